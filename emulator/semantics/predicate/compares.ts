/** Predicates and flags from comparisons of scalars and of lanes. */
import * as op from '../../../isa/forms/predicate/operations.js';
import { type Implementation, implement } from '../../implement.js';
import { predicateFlags, setCounter } from '../../predicates.js';
import { segmentOf } from '../permute/vectors.js';
import { leadingLanes, setPredicates, setTested } from './results.js';

const relations: Record<op.Relation, (a: bigint, b: bigint) => boolean> = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

const interpret = (value: bigint, size: number, signed: boolean): bigint =>
  signed ? BigInt.asIntN(size, value) : BigInt.asUintN(size, value);

const flag = { n: 8, z: 4, c: 2, v: 1 };

export const compares: readonly Implementation[] = [
  implement(op.whileCompare, (cpu, { pd, rn, rm, size, width, relation, signed, count, asCounter }) => {
    const total = count * cpu.laneCount(size);
    const fromTop = relation === 'gt' || relation === 'ge';
    const limit = interpret(cpu.x(rm), width, signed);
    // The counter wraps, so a limit at the very end of its range is never passed.
    const holds = (steps: number): boolean =>
      relations[relation](interpret(cpu.x(rn) + BigInt(fromTop ? -steps : steps), width, signed), limit);
    let active = 0;
    while (active < total && holds(active)) active++;
    const result = leadingLanes(active, total);
    if (fromTop) result.reverse();
    if (asCounter) setCounter(cpu, pd, size, active, total, fromTop);
    else setPredicates(cpu, pd, size, count, result);
    cpu.nzcv = predicateFlags(result);
  }),
  implement(op.whileNoConflict, (cpu, args) => {
    const bytes = cpu.x(args.rm) - cpu.x(args.rn);
    const distance = (args.hazard === 'read-after-write' && bytes < 0n ? -bytes : bytes) / BigInt(args.size / 8);
    const total = cpu.laneCount(args.size);
    setTested(cpu, args, leadingLanes(distance > 0n ? Number(distance) : total, total));
  }),
  implement(op.compareTerminate, (cpu, { rn, rm, relation, width }) => {
    const kept = cpu.nzcv & (flag.z | flag.c);
    if (relations[relation](cpu.x(rn, width), cpu.x(rm, width))) cpu.nzcv = kept | flag.n;
    else cpu.nzcv = kept & flag.c ? kept : kept | flag.v;
  }),

  implement(op.compareLanes, (cpu, args) => {
    const { pg, zn, zm, imm, size, relation, signed, against } = args;
    const read = (register: number, width: number, lane: number): bigint =>
      interpret(cpu.lane(register, width, Math.floor((lane * size) / width)), width, signed);
    const right = (lane: number): bigint =>
      against === 'imm' ? BigInt(imm) : read(zm, against === 'wide' ? 64 : size, lane);
    const mask = cpu.activeLanes(pg, size);
    const result = mask.map((isActive, lane) => isActive && relations[relation](read(zn, size, lane), right(lane)));
    setTested(cpu, args, result, mask);
  }),
  implement(op.matchLanes, (cpu, args) => {
    const { pg, zn, zm, size, negated } = args;
    const mask = cpu.activeLanes(pg, size);
    const candidates = cpu.lanes(zm, size);
    const result = cpu
      .lanes(zn, size)
      .map((value, lane) => mask[lane] && segmentOf(candidates, size, lane).includes(value) !== negated);
    setTested(cpu, args, result, mask);
  }),
];
