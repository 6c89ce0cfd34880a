/** The three views of ZA (array vectors, tiles and slices) as offsets into the store. */
import type { Cpu } from './cpu.js';
import { layout } from './layout.js';

export const arrayVectorOffset = (cpu: Cpu, vector: number): number => layout.za + vector * cpu.streamingBytes;

/** A live view. */
export const arrayVector = (cpu: Cpu, vector: number): Uint8Array =>
  cpu.store.bytes.subarray(arrayVectorOffset(cpu, vector), arrayVectorOffset(cpu, vector + 1));

/** Tiles of one element size interleave their rows. */
export function tileElementOffset(cpu: Cpu, size: number, tile: number, row: number, column: number): number {
  return arrayVectorOffset(cpu, (row * size) / 8 + tile) + (column * size) / 8;
}

export interface Slice {
  readonly size: number;
  readonly tile: number;
  readonly vertical: boolean;
}

export function sliceElementOffset(cpu: Cpu, { size, tile, vertical }: Slice, slice: number, lane: number): number {
  return vertical ? tileElementOffset(cpu, size, tile, lane, slice) : tileElementOffset(cpu, size, tile, slice, lane);
}

/** `Wn + offset`, wrapped to `limit` and rounded down to a multiple of `multiple`: how slices and vectors are chosen. */
export function selectIndex(cpu: Cpu, register: number, offset: number, limit: number, multiple = 1): number {
  const index = (Number(cpu.x(register, 32)) + offset) % limit;
  return index - (index % multiple);
}
