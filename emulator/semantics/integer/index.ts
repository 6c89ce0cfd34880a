/** Integer instructions on vectors: lane by lane, in pairs, across lanes, and with patterns. */
import { decodeBitmask } from '../../../isa/forms/bitmask.js';
import { expandByteMask } from '../../../isa/forms/integer/neon-immediates.js';
import {
  type Arithmetic,
  type Expansion,
  integerLanes,
  integerPairs,
  integerPattern,
  integerReduce,
} from '../../../isa/forms/integer/operations.js';
import type { ArgumentsOf } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { mapLanes, readSource } from '../../lanewise.js';
import { extend, onElements, onNumbers, rangeOf } from './arithmetic.js';

function joinPairs(cpu: Cpu, args: ArgumentsOf<typeof integerPairs>): void {
  const { size, sources, lanes = cpu.laneCount(size) } = args;
  const compute = onElements(cpu, args);
  const results = Array.from({ length: lanes }, (_, lane) => {
    if (args.predication && !cpu.isActive(args.pg, size, lane)) return cpu.lane(args.zd, size, lane);
    const [source, first] = args.lanes ? [Math.floor((2 * lane) / lanes), (2 * lane) % lanes] : [lane & 1, lane & ~1];
    const element = (index: number): bigint => readSource(cpu, args, sources[source], 0, index);
    return compute(element(first), element(first + 1), 0n);
  });
  cpu.setLanes(args.zd, size, results);
}

/** What a reduction gives when no lane is active. */
export function identity({ lane, signed }: Arithmetic, size: number): bigint {
  const [least, greatest] = rangeOf(size, signed);
  if (lane === 'maximum') return least;
  return lane === 'minimum' || lane === 'and' ? greatest : 0n;
}

function reduce(cpu: Cpu, args: ArgumentsOf<typeof integerReduce>): void {
  const { size, lanes, signed } = args;
  const compute = onNumbers(cpu, args);
  const result = cpu
    .lanes(args.zn, size, lanes)
    .filter((_, lane) => lanes !== undefined || cpu.isActive(args.pg, size, lane))
    .reduce((partial, element) => compute(partial, extend(element, size, signed), 0n), identity(args, size));
  cpu.setLanes(args.zd, args.resultSize, [result]);
}

export const expansions: Readonly<Record<Expansion, (imm: number, shift: number) => bigint>> = {
  lsl: (imm, shift) => BigInt(imm) << BigInt(shift),
  msl: (imm, shift) => (BigInt(imm + 1) << BigInt(shift)) - 1n,
  bytes: expandByteMask,
  bitmask: decodeBitmask,
};

function applyPattern(cpu: Cpu, args: ArgumentsOf<typeof integerPattern>): void {
  const pattern = expansions[args.expansion](args.imm, args.shift);
  const compute = onNumbers(cpu, args);
  mapLanes(cpu, args, (old) => (args.sources.length > 0 ? compute(old, pattern, 0n) : compute(pattern, 0n, 0n)));
}

export const integer: readonly Implementation[] = [
  implement(integerLanes, (cpu, args) => mapLanes(cpu, args, onElements(cpu, args, args.result?.size))),
  implement(integerPairs, joinPairs),
  implement(integerReduce, reduce),
  implement(integerPattern, applyPattern),
];
