/** Makes `.npy` files by hand. */

/** Version 1, with any header at all. */
export function npyWithHeader(header: string, data: Uint8Array = new Uint8Array()): Uint8Array {
  const start = Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length, 0)}${header}`, 'latin1');
  return Buffer.concat([start, data]);
}
