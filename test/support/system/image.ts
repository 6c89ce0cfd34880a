/** Makes bare-metal ELF files from assembly, without a linker. */
import { assemble } from '../../../isa/assembler/index.js';

export const imageBase = 0x40200000;

export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

/** It starts at the first segment. */
export function elfOf(segments: readonly Segment[]): Buffer {
  const headers = Buffer.alloc(64 + 56 * segments.length);
  headers.write('\x7fELF\x02\x01\x01', 'latin1');
  for (const [at, value] of Object.entries({ 16: 2, 18: 183, 20: 1, 32: 64, 52: 64, 54: 56, 56: segments.length })) {
    headers.writeUInt16LE(value, Number(at));
  }
  headers.writeUInt32LE(segments[0].address, 24);
  let offset = headers.length;
  for (const [index, { address, bytes }] of segments.entries()) {
    const loadAnyAccess = 7 * 2 ** 32 + 1;
    for (const [field, value] of [loadAnyAccess, offset, address, address, bytes.length, bytes.length].entries()) {
      headers.writeBigUInt64LE(BigInt(value), 64 + 56 * index + 8 * field);
    }
    offset += bytes.length;
  }
  return Buffer.concat([headers, ...segments.map(({ bytes }) => bytes)]);
}

export const imageOf = (source: string, address = imageBase): Buffer =>
  elfOf([{ address, bytes: assemble(source, { address }).bytes }]);

/** Assembly that exits with the status in X0. */
export const exitWithX0 = `
  ldr x2, =0x20026; mov x1, #0x47000000; stp x2, x0, [x1]
  mov x0, #0x18; hlt #0xf000`;
