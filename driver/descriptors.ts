/** Blocking reads and writes on Node's file descriptors, even those that another process has made non-blocking. */
import { readSync, writeSync } from 'node:fs';

/** Node refuses a transfer of 2 GiB or more. */
const longestTransfer = 2 ** 30;

export const codeOf = (error: unknown): string | undefined => (error as { code?: string } | undefined)?.code;

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function whenReady(transfer: () => number): number {
  for (let pause = 0.05; ; pause = Math.min(2 * pause, 20)) {
    try {
      return transfer();
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (codeOf(error) === 'EOF') return 0;
      if (codeOf(error) !== 'EAGAIN' && codeOf(error) !== 'EINTR') throw error;
      sleep(pause);
    }
  }
}

/** Gives 0 at the end of the file. */
export function readSome(descriptor: number, into: Uint8Array, position?: number): number {
  return whenReady(() => readSync(descriptor, into, 0, Math.min(into.length, longestTransfer), position ?? null));
}

export function writeAll(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    const part = bytes.subarray(done, done + longestTransfer);
    done += whenReady(() =>
      writeSync(descriptor, part, 0, part.length, position === undefined ? null : position + done),
    );
  }
}
