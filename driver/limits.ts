/** The sizes past which running and verifying are refused. docs/commands.md states them. */
import { InputError } from './errors.js';

export const limits = {
  tensorBytes: 2 ** 30,
  /** All buffers of one call together. */
  guestBytes: 3 * 2 ** 30,
  stackBytes: 64 * 2 ** 10,
  /** Of the kernel as written, in one call. */
  operations: 2 ** 44,
  /** The reference evaluator keeps a range for every element of every tensor, and is slower than the emulator. */
  verifiedElements: 2 ** 27,
  verifiedOperations: 2 ** 39,
  /** Of one output. */
  jsonValues: 2 ** 24,
} as const;

export function formatBytes(count: number): string {
  const units = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
  const step = Math.min(Math.floor(Math.log2(Math.max(count, 1)) / 10), units.length - 1);
  return `${Number((count / 1024 ** step).toPrecision(4))} ${units[step]}`;
}

export function checkBytes(what: string, count: number, limit: number): void {
  if (count > limit)
    throw new InputError(`${what} takes ${formatBytes(count)}, over the limit of ${formatBytes(limit)}`);
}
