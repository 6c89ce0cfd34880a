/** Counts of lanes and lengths of registers, and arithmetic with them. */
import * as op from '../../../isa/forms/predicate/operations.js';
import { patternCount } from '../../../isa/forms/predicate/patterns.js';
import type { Arguments } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { counterLanes } from '../../predicates.js';

const countTrue = (lanes: readonly boolean[]): bigint => BigInt(lanes.filter(Boolean).length);

const countPattern = (cpu: Cpu, args: Arguments<{ size: number }, 'pattern' | 'multiplier'>): bigint =>
  BigInt(patternCount(args.pattern, cpu.laneCount(args.size)) * args.multiplier);

/** What the instruction does to a value of `width` bits. A signed result is negative, so it extends when stored. */
function stepper(cpu: Cpu, args: Arguments<op.Increment, op.IncrementField>, width: number): (value: bigint) => bigint {
  const count = args.by === 'pattern' ? countPattern(cpu, args) : countTrue(cpu.activeLanes(args.pm, args.size));
  const step = args.subtract ? -count : count;
  if (args.overflow === 'wrap') return (value) => value + step;
  const signed = args.overflow === 'signed';
  const lowest = signed ? -(1n << BigInt(width - 1)) : 0n;
  const highest = lowest + (1n << BigInt(width)) - 1n;
  return (value) => {
    const sum = (signed ? BigInt.asIntN(width, value) : value) + step;
    return sum < lowest ? lowest : sum > highest ? highest : sum;
  };
}

function scaledLength(cpu: Cpu, { of, streaming, imm }: Arguments<op.Length, 'imm'>): bigint {
  const vectorBytes = streaming ? cpu.streamingBytes : cpu.vectorBytes;
  return BigInt(imm * (of === 'vector' ? vectorBytes : vectorBytes / 8));
}

export const counts: readonly Implementation[] = [
  implement(op.countElements, (cpu, args) => cpu.setX(args.rd, countPattern(cpu, args))),
  implement(op.countActive, (cpu, { rd, pg, pn, size }) => {
    const lanes = cpu.activeLanes(pn, size).filter((_, lane) => cpu.isActive(pg, size, lane));
    cpu.setX(rd, countTrue(lanes));
  }),
  implement(op.countCounter, (cpu, { rd, pn, size, count }) =>
    cpu.setX(rd, countTrue(counterLanes(cpu, pn, size, count))),
  ),
  implement(op.incrementScalar, (cpu, args) =>
    cpu.setX(args.rd, stepper(cpu, args, args.width)(cpu.x(args.rd, args.width))),
  ),
  implement(op.incrementVector, (cpu, args) => {
    const { zd, size } = args;
    cpu.setLanes(zd, size, cpu.lanes(zd, size).map(stepper(cpu, args, size)));
  }),
  implement(op.readLength, (cpu, args) => cpu.setX(args.rd, scaledLength(cpu, args))),
  implement(op.addLength, (cpu, args) => cpu.setXOrSp(args.rd, cpu.xOrSp(args.rn) + scaledLength(cpu, args))),
];
