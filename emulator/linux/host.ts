/** What a Linux program needs of the world outside. Every method blocks, and fails by throwing a `SystemError`. */

export const fileTypes = { pipe: 1, character: 2, directory: 4, block: 6, regular: 8, link: 10, socket: 12 } as const;

/** The fields of `struct stat`. One that is left out is zero. */
export interface FileStatus
  extends Partial<
    Readonly<Record<'dev' | 'ino' | 'nlink' | 'uid' | 'gid' | 'rdev' | 'size' | 'blocks' | FileTime, bigint>>
  > {
  /** The type from bit 12 up, and the permissions below it. */
  readonly mode: bigint;
}
type FileTime = 'atimeNs' | 'mtimeNs' | 'ctimeNs';

export const typeOf = ({ mode }: FileStatus): number => Number(mode >> 12n);

export interface HostFile {
  /** Without a position, these two use and advance the file's own. Reading gives 0 at the end. */
  read(into: Uint8Array, position?: number): number;
  write(bytes: Uint8Array, position?: number): number;
  status(): FileStatus;
  close?(): void;
  isTerminal?(): boolean;
  /** These two are for regular files. `offset` is the file's own position. */
  offset?(): number;
  truncate?(length: number): void;
  /** Only a pipe within the process has this. Anything else is always ready, as the host will wait for it. */
  isReady?(): boolean;
}

export type OpenFlags = Readonly<
  Record<'read' | 'write' | 'create' | 'exclusive' | 'truncate' | 'append' | 'noFollow', boolean>
>;

/** Every path is absolute. */
export interface FileSystem {
  readonly workingDirectory: string;
  open(path: string, flags: OpenFlags, mode: number): HostFile;
  status(path: string, followsLink: boolean): FileStatus;
  /** `mode` is as for `access(2)`. */
  access(path: string, mode: number): void;
  list(path: string): string[];
  realPath(path: string): string;
  readLink(path: string): string;
  makeLink(target: string, path: string, kind: 'hard' | 'symbolic'): void;
  makeDirectory(path: string, mode: number): void;
  removeDirectory(path: string): void;
  remove(path: string): void;
  rename(from: string, to: string): void;
  changeMode(path: string, mode: number): void;
}

export type Clock = 'real' | 'monotonic' | 'cpu';

export interface Host {
  /** Standard input, output and error. */
  readonly streams: readonly [HostFile, HostFile, HostFile];
  /** Without it, no path exists. */
  readonly files?: FileSystem;
  readonly identity: { readonly pid: number; readonly uid: number; readonly gid: number };
  /** In nanoseconds. */
  now(clock: Clock): bigint;
  sleep(nanoseconds: bigint): void;
  /** Tells the user, not the program. */
  warn(message: string): void;
}
