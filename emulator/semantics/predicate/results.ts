/** Building and writing the predicates that instructions give. */
import type { Cpu } from '../../cpu.js';
import { predicateFlags } from '../../predicates.js';

export const leadingLanes = (active: number, total: number): boolean[] =>
  Array.from({ length: total }, (_, lane) => lane < active);

interface Destination {
  readonly pd: number;
  readonly size?: number;
  readonly setsFlags?: boolean;
}

/** Writes a predicate, of bytes unless it has a size, and tests it under the mask unless it leaves the flags alone. */
export function setTested(
  cpu: Cpu,
  { pd, size = 8, setsFlags = true }: Destination,
  result: readonly boolean[],
  mask?: readonly boolean[],
): void {
  cpu.setActiveLanes(pd, size, result);
  if (setsFlags) cpu.nzcv = predicateFlags(result, mask);
}

/** Spreads lanes over consecutive predicates, whose numbers wrap round. */
export function setPredicates(cpu: Cpu, first: number, size: number, count: number, active: readonly boolean[]): void {
  const lanes = cpu.laneCount(size);
  for (let member = 0; member < count; member++) {
    cpu.setActiveLanes((first + member) % 16, size, active.slice(member * lanes, (member + 1) * lanes));
  }
}
