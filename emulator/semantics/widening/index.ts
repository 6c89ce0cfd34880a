/** The widening instructions that `integerLanes` does not cover. */
import { narrowGroup } from '../../../isa/forms/widening/operations.js';
import type { ArgumentsOf } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { onElements } from '../integer/arithmetic.js';
import { complex } from './complex.js';
import { dots } from './dots.js';

function narrow(cpu: Cpu, args: ArgumentsOf<typeof narrowGroup>): void {
  const { size, count } = args;
  const lanes = cpu.laneCount(size);
  const compute = onElements(cpu, args, size / count);
  const results = Array.from({ length: count * lanes }, (_, index) => {
    const [member, lane] = args.interleave
      ? [index % count, Math.floor(index / count)]
      : [Math.floor(index / lanes), index % lanes];
    return compute(cpu.lane(args.zn + member, size, lane), BigInt(args.imm), 0n);
  });
  cpu.setLanes(args.zd, size / count, results);
}

export const widening: readonly Implementation[] = [...dots, ...complex, implement(narrowGroup, narrow)];
