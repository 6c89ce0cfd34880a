/** A file that is read a piece at a time, so that one tensor can be taken from a model of any size. */
import type { GivenTensor } from '../conversion.js';
import { InputError } from '../errors.js';

export interface ByteFile {
  /** What errors call it. */
  readonly name: string;
  readonly size: number;
  /** A fresh copy of a range that lies inside the file. */
  read(offset: number, length: number): Uint8Array<ArrayBuffer>;
}

/** The tensors of a file that names them, each read when it is asked for. */
export type Archive = ReadonlyMap<string, () => GivenTensor>;

export const fileOf = (name: string, bytes: Uint8Array): ByteFile => ({
  name,
  size: bytes.length,
  read: (offset, length) => new Uint8Array(bytes.subarray(offset, offset + length)),
});

export function refuse(file: ByteFile, problem: string): never {
  throw new InputError(`${file.name} ${problem}`);
}

/** Call it before allocating for a length that the file itself states. */
export function checkRange(file: ByteFile, offset: number, length: number, what: string): void {
  if (offset + length <= file.size) return;
  refuse(file, `is cut short: ${what} takes ${length} bytes, but ${Math.max(file.size - offset, 0)} are left`);
}

export function readRange(file: ByteFile, offset: number, length: number, what: string): Uint8Array<ArrayBuffer> {
  checkRange(file, offset, length, what);
  return file.read(offset, length);
}

/** An unsigned little-endian integer. */
export const integerAt = (bytes: Uint8Array, offset: number, length: number): number =>
  bytes.subarray(offset, offset + length).reduceRight((value, byte) => value * 256 + byte, 0);

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Text from a file, made safe to show. */
export const quoted = (text: string): string => `'${text.slice(0, 60).replace(/\p{C}/gu, '?')}'`;
