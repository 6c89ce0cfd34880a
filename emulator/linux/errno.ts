/** Linux's error numbers. */

const errorNumbers = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EIO: 5,
  ENXIO: 6,
  EBADF: 9,
  ECHILD: 10,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ETXTBSY: 26,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  EMLINK: 31,
  EPIPE: 32,
  ERANGE: 34,
  ENAMETOOLONG: 36,
  ENOSYS: 38,
  ENOTEMPTY: 39,
  ELOOP: 40,
  ENOTSUP: 95,
  ETIMEDOUT: 110,
  EDQUOT: 122,
} as const;

export type ErrorCode = keyof typeof errorNumbers;

export const isErrorCode = (code: string): code is ErrorCode => Object.hasOwn(errorNumbers, code);

/** How a system call, or the host beneath it, fails. */
export class SystemError extends Error {
  readonly number: number;

  constructor(readonly code: ErrorCode) {
    super(code);
    this.number = errorNumbers[code];
  }
}

export function fail(code: ErrorCode): never {
  throw new SystemError(code);
}

/** A wait that only another thread or process could end. */
export class Deadlock extends Error {}
