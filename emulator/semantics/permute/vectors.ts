/** Reading and writing the lists of lanes that permutations work on. */
import type { Predicated } from '../../../isa/forms/permute/operations.js';
import type { Arguments } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';

/** The lanes of consecutive registers, as one list. */
export const readGroup = (cpu: Cpu, first: number, size: number, count: number, lanes?: number): bigint[] =>
  Array.from({ length: count }, (_, member) => cpu.lanes(first + member, size, lanes)).flat();

export function writeGroup(cpu: Cpu, first: number, size: number, values: readonly bigint[]): void {
  const lanes = cpu.laneCount(size);
  for (let member = 0; member * lanes < values.length; member++) {
    cpu.setLanes(first + member, size, values.slice(member * lanes, (member + 1) * lanes));
  }
}

export function writePredicated(
  cpu: Cpu,
  { zd, pg, size, lanes, predication }: Arguments<Predicated, 'zd' | 'pg'>,
  valueAt: (lane: number) => bigint,
): void {
  const result = cpu.lanes(zd, size, lanes).map((old, lane) => {
    if (!predication || cpu.isActive(pg, size, lane)) return valueAt(lane);
    return predication === 'merge' ? old : 0n;
  });
  cpu.setLanes(zd, size, result);
}

/** The values in the same 128 bits as a lane. */
export function segmentOf(values: readonly bigint[], size: number, lane: number): bigint[] {
  const length = 128 / size;
  const start = lane - (lane % length);
  return values.slice(start, start + length);
}
