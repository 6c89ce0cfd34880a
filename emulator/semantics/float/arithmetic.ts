/** Lane-by-lane arithmetic, and comparisons into predicates and flags. */
import { floatCompare, floatCompareLanes, floatLanes, floatSelect } from '../../../isa/forms/float/operations.js';
import { expandFloatImmediate } from '../../../isa/operands.js';
import { compare, fromNumber } from '../../float/index.js';
import { implement } from '../../implement.js';
import { readSource } from '../../lanewise.js';
import { conditionHolds } from '../../scalar-machine.js';
import { formatOfSize, laneFunctions } from './lane-functions.js';
import { mapFloatLanes } from './scalar-result.js';

export const arithmetic = [
  implement(floatLanes, (cpu, args) => {
    const { immediate, imm } = args;
    const format = formatOfSize(args.size);
    const compute = laneFunctions[args.lane];
    const constant = immediate === 'float8' ? expandFloatImmediate(imm) : immediate?.[imm];
    // These constants have so few significant bits that a number holds even a double's pattern exactly.
    const expanded = constant === undefined ? args : { ...args, imm: Number(fromNumber(format, constant)) };
    mapFloatLanes(cpu, expanded, (a, b, c) => compute(cpu, format, a, b, c));
  }),

  implement(floatCompareLanes, (cpu, args) => {
    const { size, sources } = args;
    const format = formatOfSize(size);
    const holds = (lane: number): boolean => {
      const [a, b] = sources.map((source) => readSource(cpu, args, source, 0, lane));
      return laneFunctions[args.lane](cpu, format, a, b, 0n) !== 0n;
    };
    const results = cpu.activeLanes(args.pg, size).map((isActive, lane) => isActive && holds(lane));
    cpu.setActiveLanes(args.pd, size, results);
  }),

  implement(floatCompare, (cpu, { size, zn, zm, withZero, signalling, cond, nzcv }) => {
    cpu.nzcv = conditionHolds(cond, cpu.nzcv)
      ? compare(cpu, formatOfSize(size), cpu.lane(zn, size, 0), withZero ? 0n : cpu.lane(zm, size, 0), signalling)
      : nzcv;
  }),

  implement(floatSelect, (cpu, { size, zd, zn, zm, cond }) => {
    cpu.setLanes(zd, size, cpu.lanes(conditionHolds(cond, cpu.nzcv) ? zn : zm, size, 1));
  }),
];
