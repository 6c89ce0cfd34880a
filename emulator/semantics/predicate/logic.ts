/** Predicates from constants and from other predicates. */
import * as op from '../../../isa/forms/predicate/operations.js';
import { patternCount } from '../../../isa/forms/predicate/patterns.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { ffr } from '../../layout.js';
import { counterLanes, predicateFlags, setCounter } from '../../predicates.js';
import { leadingLanes, setPredicates, setTested } from './results.js';

const logicFunctions: Record<op.Logic, (n: boolean, m: boolean, isActive: boolean) => boolean> = {
  and: (n, m, isActive) => isActive && n && m,
  bic: (n, m, isActive) => isActive && n && !m,
  eor: (n, m, isActive) => isActive && n !== m,
  orr: (n, m, isActive) => isActive && (n || m),
  orn: (n, m, isActive) => isActive && (n || !m),
  nor: (n, m, isActive) => isActive && !(n || m),
  nand: (n, m, isActive) => isActive && !(n && m),
  sel: (n, m, isActive) => (isActive ? n : m),
};

const bitsOf = (cpu: Cpu, predicate: number): boolean[] => cpu.activeLanes(predicate, 8);

/** Whether the predicate has the last lane that `pg` makes active. */
const reachesEnd = (cpu: Cpu, predicate: number, pg: number): boolean =>
  bitsOf(cpu, predicate)[bitsOf(cpu, pg).lastIndexOf(true)] ?? false;

export const logic: readonly Implementation[] = [
  implement(op.predicateTrue, (cpu, args) => {
    const lanes = cpu.laneCount(args.size);
    const result = leadingLanes(patternCount(args.pattern, lanes), lanes);
    setTested(cpu, args, result, result);
  }),
  implement(op.predicateFalse, (cpu, { pd }) => cpu.p(pd).fill(0)),
  implement(op.counterTrue, (cpu, { pd, size }) => setCounter(cpu, pd, size, cpu.laneCount(size), cpu.laneCount(size))),

  implement(op.predicateLogic, (cpu, args) => {
    const [mask, n, m] = [args.pg, args.pn, args.pm].map((predicate) => bitsOf(cpu, predicate));
    const result = mask.map((isActive, lane) => logicFunctions[args.logic](n[lane], m[lane], isActive));
    setTested(cpu, args, result, mask);
  }),
  implement(op.predicateTest, (cpu, { pg, pn }) => {
    cpu.nzcv = predicateFlags(bitsOf(cpu, pn), bitsOf(cpu, pg));
  }),
  implement(op.predicateSelect, (cpu, { pd, pn, pm, wv, index, size }) => {
    const lane = (Number(cpu.x(wv, 32)) + index) % cpu.laneCount(size);
    if (cpu.isActive(pm, size, lane)) cpu.p(pd).set(cpu.p(pn));
    else cpu.p(pd).fill(0);
  }),
  implement(op.expandCounter, (cpu, { pd, pn, index, size, count }) => {
    const part = counterLanes(cpu, pn, size, 4).slice(index * count * cpu.laneCount(size));
    setPredicates(cpu, pd, size, count, part);
  }),

  implement(op.predicateBreak, (cpu, args) => {
    const { pd, pg, pn, pm, inclusive, predication, continues } = args;
    const mask = bitsOf(cpu, pg);
    const stops = bitsOf(cpu, continues ? pm : pn);
    const stop = stops.findIndex((isStop, lane) => isStop && mask[lane]);
    const end = stop < 0 ? mask.length : stop + Number(inclusive);
    const starts = !continues || reachesEnd(cpu, pn, pg);
    const result = bitsOf(cpu, pd).map((old, lane) =>
      mask[lane] ? starts && lane < end : predication === 'merge' && old,
    );
    setTested(cpu, args, result, mask);
  }),
  implement(op.propagateBreak, (cpu, args) => {
    const keeps = reachesEnd(cpu, args.pn, args.pg);
    const result = bitsOf(cpu, args.pd).map((old) => keeps && old);
    setTested(cpu, args, result);
  }),
  implement(op.predicateFirst, (cpu, args) => {
    const mask = bitsOf(cpu, args.pg);
    const first = mask.indexOf(true);
    const result = bitsOf(cpu, args.pd).map((old, lane) => old || lane === first);
    setTested(cpu, args, result, mask);
  }),
  implement(op.predicateNext, (cpu, args) => {
    const mask = cpu.activeLanes(args.pg, args.size);
    const next = mask.indexOf(true, cpu.activeLanes(args.pd, args.size).lastIndexOf(true) + 1);
    const result = mask.map((_, lane) => lane === next);
    setTested(cpu, args, result, mask);
  }),

  implement(op.setFirstFault, (cpu) => cpu.p(ffr).fill(0xff)),
  implement(op.writeFirstFault, (cpu, { pn }) => cpu.p(ffr).set(cpu.p(pn))),
  implement(op.readFirstFault, (cpu, args) => {
    const mask = args.predicated ? bitsOf(cpu, args.pg) : undefined;
    const result = bitsOf(cpu, ffr).map((isLoaded, lane) => isLoaded && (mask?.[lane] ?? true));
    setTested(cpu, args, result, mask);
  }),
];
