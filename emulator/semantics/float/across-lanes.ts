/** Instructions that join different lanes: pairwise operations, reductions and complex arithmetic. */
import {
  type Combination,
  type Destination,
  floatComplexAdd,
  floatComplexMulAdd,
  floatOrderedSum,
  floatPairwise,
  floatReduce,
} from '../../../isa/forms/float/operations.js';
import type { Cpu } from '../../cpu.js';
import { add, defaultNaN, type Format, infinity, mulAdd, neg } from '../../float/index.js';
import { implement } from '../../implement.js';
import { formatOfSize, laneFunctions } from './lane-functions.js';

/** Sets each active lane of `zd`. All are computed first, as `zd` may also be a source. */
export function generateLanes(
  cpu: Cpu,
  args: Destination & { zd: number; pg: number },
  compute: (lane: number) => bigint,
): void {
  const { zd, pg, size, lanes, predication } = args;
  const results = cpu
    .lanes(zd, size, lanes)
    .map((old, lane) => (predication && !cpu.isActive(pg, size, lane) ? old : compute(lane)));
  cpu.setLanes(zd, size, results);
}

/** What an inactive lane counts as in a reduction. */
function identity(cpu: Cpu, format: Format, combination: Combination): bigint {
  if (combination === 'add') return 0n;
  return combination === 'max' || combination === 'min'
    ? infinity(format, combination === 'max')
    : defaultNaN(cpu, format);
}

/** Part 0 (real) or 1 (imaginary) of pair number `pair`, multiplied by i `turns` times. */
function turned(cpu: Cpu, format: Format, register: number, pair: number, part: number, turns: number): bigint {
  const position = (part - turns) & 3;
  const value = cpu.lane(register, format.bits, 2 * pair + (position & 1));
  return position < 2 ? value : neg(cpu, format, value);
}

export const acrossLanes = [
  implement(floatPairwise, (cpu, args) => {
    const { size, lanes, zd, zn, zm } = args;
    const format = formatOfSize(size);
    generateLanes(cpu, args, (lane) => {
      const [register, first] =
        lanes === undefined ? [lane & 1 ? zm : zd, lane & ~1] : [2 * lane < lanes ? zn : zm, (2 * lane) % lanes];
      return laneFunctions[args.lane](
        cpu,
        format,
        cpu.lane(register, size, first),
        cpu.lane(register, size, first + 1),
        0n,
      );
    });
  }),

  implement(floatReduce, (cpu, { size, lanes, lane: combination, zd, zn, pg }) => {
    const format = formatOfSize(size);
    const reduce = (first: number, count: number): bigint => {
      if (count > 1) {
        return laneFunctions[combination](
          cpu,
          format,
          reduce(first, count / 2),
          reduce(first + count / 2, count / 2),
          0n,
        );
      }
      return lanes !== undefined || cpu.isActive(pg, size, first)
        ? cpu.lane(zn, size, first)
        : identity(cpu, format, combination);
    };
    cpu.setLanes(zd, size, [reduce(0, lanes ?? cpu.laneCount(size))]);
  }),

  implement(floatOrderedSum, (cpu, { size, zd, zm, pg }) => {
    const terms = cpu.lanes(zm, size).filter((_, lane) => cpu.isActive(pg, size, lane));
    cpu.setLanes(zd, size, [
      terms.reduce((sum, term) => add(cpu, formatOfSize(size), sum, term), cpu.lane(zd, size, 0)),
    ]);
  }),

  implement(floatComplexAdd, (cpu, args) => {
    const { size, zm, turns } = args;
    const format = formatOfSize(size);
    generateLanes(cpu, args, (lane) =>
      add(
        cpu,
        format,
        cpu.lane(args[args.first], size, lane),
        turned(cpu, format, zm, lane >> 1, lane & 1, 1 + 2 * turns),
      ),
    );
  }),

  implement(floatComplexMulAdd, (cpu, args) => {
    const { size, zd, zn, zm, turns } = args;
    const format = formatOfSize(size);
    generateLanes(cpu, args, (lane) => {
      const pair = lane >> 1;
      const chosen = args.indexed ? pair - (pair % (64 / size)) + args.index : pair;
      const factor = cpu.lane(zn, size, 2 * pair + (turns & 1));
      return mulAdd(cpu, format, cpu.lane(zd, size, lane), factor, turned(cpu, format, zm, chosen, lane & 1, turns));
    });
  }),
];
