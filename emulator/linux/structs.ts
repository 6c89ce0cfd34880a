/** C structures and strings as bytes. */

export const pageBytes = 4096;
/** Addresses pass 32 bits, so masks will not do. */
export const alignDown = (value: number, multiple: number = pageBytes): number => value - (value % multiple);
export const alignUp = (value: number, multiple: number = pageBytes): number => Math.ceil(value / multiple) * multiple;

/** An offset, a length in bytes and a value. */
export type Field = readonly [number, 1 | 2 | 4 | 8, number | bigint];

/** What no field covers is zero. */
export function struct(length: number, ...fields: readonly Field[]): Uint8Array {
  const bytes = new Uint8Array(length);
  const word = new DataView(new ArrayBuffer(8));
  for (const [offset, size, value] of fields) {
    word.setBigUint64(0, BigInt(value), true);
    bytes.set(new Uint8Array(word.buffer, 0, size), offset);
  }
  return bytes;
}

/** 64 bits each. */
export function words(values: readonly (number | bigint)[]): Uint8Array {
  return new Uint8Array(BigUint64Array.from(values, BigInt).buffer);
}

export function joined(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(lengthOf(parts));
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

export const lengthOf = (parts: readonly Uint8Array[]): number => parts.reduce((sum, part) => sum + part.length, 0);

export const cString = (text: string): Uint8Array => new TextEncoder().encode(`${text}\0`);

export const second = 1_000_000_000n;
export const timespec = (nanoseconds: bigint): bigint[] => [nanoseconds / second, nanoseconds % second];

export function fillRandom(bytes: Uint8Array): Uint8Array {
  // It is not for keys, and loading Web Crypto would slow every start.
  for (let index = 0; index < bytes.length; index++) bytes[index] = Math.random() * 256;
  return bytes;
}
