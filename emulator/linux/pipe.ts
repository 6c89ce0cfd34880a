/** A pipe in memory. */
import { fail } from './errno.js';
import { type FileStatus, fileTypes, type HostFile } from './host.js';
import { joined } from './structs.js';

const status = (): FileStatus => ({ mode: BigInt((fileTypes.pipe << 12) | 0o600), nlink: 1n });

export class Pipe {
  private readonly pieces: Uint8Array[] = [];
  private length = 0;
  private hasReader = true;
  private hasWriter = true;

  constructor(private readonly capacity: number = Number.POSITIVE_INFINITY) {}

  readonly readEnd: HostFile = {
    status,
    read: (into) => this.take(into),
    write: () => fail('EBADF'),
    isReady: () => this.length > 0 || !this.hasWriter,
    close: () => {
      this.hasReader = false;
    },
  };

  readonly writeEnd: HostFile = {
    status,
    read: () => fail('EBADF'),
    write: (bytes) => this.give(bytes),
    isReady: () => this.length < this.capacity || !this.hasReader,
    close: () => {
      this.hasWriter = false;
    },
  };

  /** All that has been written and not read. */
  get contents(): Uint8Array {
    return joined(this.pieces);
  }

  private give(bytes: Uint8Array): number {
    if (!this.hasReader) fail('EPIPE');
    const piece = new Uint8Array(bytes.subarray(0, this.capacity - this.length));
    this.pieces.push(piece);
    this.length += piece.length;
    return piece.length;
  }

  private take(into: Uint8Array): number {
    let done = 0;
    while (done < into.length && this.pieces.length > 0) {
      const part = this.pieces[0].subarray(0, into.length - done);
      into.set(part, done);
      done += part.length;
      if (part.length === this.pieces[0].length) this.pieces.shift();
      else this.pieces[0] = this.pieces[0].subarray(part.length);
    }
    this.length -= done;
    return done;
  }
}
