/** Open files, and the descriptors that name them. */
import { Deadlock, fail } from './errno.js';
import { fileTypes, type HostFile, typeOf } from './host.js';

/** Linux's O_ flags on AArch64. */
export const openFlags = {
  readOnly: 0,
  writeOnly: 1,
  readWrite: 2,
  create: 0x40,
  exclusive: 0x80,
  truncate: 0x200,
  append: 0x400,
  nonBlocking: 0x800,
  directory: 0x4000,
  noFollow: 0x8000,
  closeOnExec: 0x80000,
  temporary: 0x400000,
} as const;

export const mostDescriptors = 1024;

/** What duplicates of a descriptor share. */
export class OpenFile {
  /** For a directory: its names when reading began. */
  entries?: readonly string[];
  private references = 0;
  private knownType?: number;
  /** The host cannot seek. Until the program does, the host's own position serves, which other processes may share. */
  private position?: number;

  constructor(
    readonly host: HostFile,
    public flags: number,
    readonly path?: string,
  ) {}

  get type(): number {
    this.knownType ??= typeOf(this.host.status());
    return this.knownType;
  }

  get size(): number {
    return Number(this.host.status().size ?? 0);
  }

  get canRead(): boolean {
    return (this.flags & 3) !== openFlags.writeOnly;
  }

  get canWrite(): boolean {
    return (this.flags & 3) !== openFlags.readOnly;
  }

  get isReady(): boolean {
    return this.host.isReady?.() ?? true;
  }

  /** With `at`, the position stays where it is. */
  read(into: Uint8Array, at?: number): number {
    if (!this.canRead) fail('EBADF');
    if (into.length === 0) return 0;
    this.waitUntilReady('a read of an empty pipe');
    const start = at ?? this.position;
    let done = 0;
    for (let count = 1; count > 0 && done < into.length && (done === 0 || this.type === fileTypes.regular); ) {
      count = this.host.read(into.subarray(done), start === undefined ? undefined : start + done);
      done += count;
    }
    if (at === undefined && this.position !== undefined) this.position += done;
    return done;
  }

  write(bytes: Uint8Array, at?: number): number {
    if (!this.canWrite) fail('EBADF');
    if (at !== undefined) return this.host.write(bytes, at);
    if (this.flags & openFlags.append && this.type === fileTypes.regular) this.position = this.size;
    let done = 0;
    do {
      if (done > 0 && this.flags & openFlags.nonBlocking) break;
      this.waitUntilReady('a write to a full pipe');
      const count = this.host.write(bytes.subarray(done), this.position);
      if (this.position !== undefined) this.position += count;
      done += count;
    } while (done < bytes.length);
    return done;
  }

  /** `whence` is 0 for the start, 1 for the position and 2 for the end. */
  seek(offset: number, whence: number): number {
    if (this.type === fileTypes.character && !this.host.isTerminal?.()) return 0;
    if (this.type !== fileTypes.regular && this.type !== fileTypes.directory) fail('ESPIPE');
    const current = this.position ?? this.host.offset?.() ?? 0;
    const target = offset + (whence === 2 ? this.size : ([0, current][whence] ?? fail('EINVAL')));
    if (target < 0 || !Number.isSafeInteger(target)) fail('EINVAL');
    if (target !== current) this.position = target;
    return target;
  }

  retain(): this {
    this.references++;
    return this;
  }

  release(): void {
    if (--this.references === 0) this.host.close?.();
  }

  private waitUntilReady(wait: string): void {
    if (this.isReady) return;
    if (this.flags & openFlags.nonBlocking) fail('EAGAIN');
    throw new Deadlock(wait);
  }
}

export class Descriptors {
  private readonly files = new Map<number, OpenFile>();
  /** It only has to be remembered, as no other program is ever started. */
  readonly closedOnExec = new Set<number>();

  constructor(streams: readonly HostFile[]) {
    for (const [descriptor, stream] of streams.entries()) {
      this.put(descriptor, new OpenFile(stream, descriptor === 0 ? openFlags.readOnly : openFlags.writeOnly));
    }
  }

  find(descriptor: number): OpenFile | undefined {
    return this.files.get(descriptor);
  }

  get(descriptor: number): OpenFile {
    return this.find(descriptor) ?? fail('EBADF');
  }

  lowestFree(from = 0): number {
    let descriptor = from;
    while (this.files.has(descriptor)) descriptor++;
    return descriptor < mostDescriptors ? descriptor : fail('EMFILE');
  }

  /** Replaces whatever the descriptor named. */
  put(descriptor: number, file: OpenFile, flags = 0): number {
    if (descriptor < 0 || descriptor >= mostDescriptors) fail('EBADF');
    file.retain();
    if (this.files.has(descriptor)) this.close(descriptor);
    this.files.set(descriptor, file);
    if (flags & openFlags.closeOnExec) this.closedOnExec.add(descriptor);
    return descriptor;
  }

  close(descriptor: number): void {
    const file = this.get(descriptor);
    this.files.delete(descriptor);
    this.closedOnExec.delete(descriptor);
    file.release();
  }

  closeAll(): void {
    for (const descriptor of this.files.keys()) this.close(descriptor);
  }
}
