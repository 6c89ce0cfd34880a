/** Rearrangements of the lanes of vectors and predicates. */
import * as op from '../../../isa/forms/permute/operations.js';
import type { Arguments } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { mapLanes } from '../../lanewise.js';
import { Trap } from '../../trap.js';
import { readGroup, segmentOf, writeGroup, writePredicated } from './vectors.js';

/** Where a lane of result number `part` lies among `count` joined sources of `lanes` lanes each. */
export const origins: Record<op.Order, (lane: number, part: number, lanes: number, count: number) => number> = {
  zip: (lane, part, lanes, count) => (lane % count) * lanes + Math.floor((part * lanes + lane) / count),
  uzp: (lane, part, _lanes, count) => lane * count + part,
  trn: (lane, part, lanes) => (lane % 2) * lanes + (lane & ~1) + part,
};

function interleaved<Lane>(sources: readonly Lane[][], order: op.Order, part: number): Lane[] {
  const joined = sources.flat();
  return sources[0].map((_, lane) => joined[origins[order](lane, part, sources[0].length, sources.length)]);
}

/** A predicate's lanes with all their bits, since permutations move the insignificant ones too. */
function predicateLanes(cpu: Cpu, predicate: number, size: number): boolean[][] {
  const bits = cpu.activeLanes(predicate, 8);
  const width = size / 8;
  return Array.from({ length: cpu.laneCount(size) }, (_, lane) => bits.slice(lane * width, (lane + 1) * width));
}

function readPair(cpu: Cpu, { pair, zd, zn, zm, size, lanes }: Arguments<op.Joined, op.JoinedField>): bigint[][] {
  return [pair === 'zd, zm' ? zd : zn, pair === 'zn, zn+1' ? zn + 1 : zm].map((register) =>
    cpu.lanes(register, size, lanes),
  );
}

function reverseUnits(value: bigint, size: number, unit: number): bigint {
  let reversed = 0n;
  for (let bit = 0; bit < size; bit += unit) {
    reversed = (reversed << BigInt(unit)) | BigInt.asUintN(unit, value >> BigInt(bit));
  }
  return reversed;
}

export const shuffles: readonly Implementation[] = [
  implement(op.interleave, (cpu, { zd, zn, zm, size, lanes, order, part }) => {
    cpu.setLanes(zd, size, interleaved([cpu.lanes(zn, size, lanes), cpu.lanes(zm, size, lanes)], order, part));
  }),
  implement(op.interleavePredicates, (cpu, { pd, pn, pm, size, order, part }) => {
    const sources = [predicateLanes(cpu, pn, size), predicateLanes(cpu, pm, size)];
    cpu.setActiveLanes(pd, 8, interleaved(sources, order, part).flat());
  }),
  implement(op.interleaveGroup, (cpu, { zd, zn, zm, size, order, count }) => {
    if (cpu.laneCount(size) < count) {
      throw new Trap('undefined', `it needs a vector length of at least ${size * count} bits`);
    }
    const registers = count === 2 ? [zn, zm] : [zn, zn + 1, zn + 2, zn + 3];
    const sources = registers.map((register) => cpu.lanes(register, size));
    for (let part = 0; part < count; part++) cpu.setLanes(zd + part, size, interleaved(sources, order, part));
  }),

  implement(op.reverseVector, (cpu, { zd, zn, size }) => cpu.setLanes(zd, size, cpu.lanes(zn, size).reverse())),
  implement(op.reversePredicate, (cpu, { pd, pn, size }) => {
    cpu.setActiveLanes(pd, 8, predicateLanes(cpu, pn, size).reverse().flat());
  }),
  implement(op.reverseInLanes, (cpu, args) => {
    const { zn, size, unit } = args;
    writePredicated(cpu, args, (lane) => reverseUnits(cpu.lane(zn, size, lane), size, unit));
  }),

  implement(op.unpack, (cpu, { zd, zn, size, signed, count, half }) => {
    const lanes = cpu.laneCount(size);
    const narrow = readGroup(cpu, zn, size / 2, Math.ceil(count / 2)).slice(half * lanes, (half + count) * lanes);
    writeGroup(cpu, zd, size, signed ? narrow.map((value) => BigInt.asIntN(size / 2, value)) : narrow);
  }),
  implement(op.unpackPredicate, (cpu, { pd, pn, half }) => {
    const lanes = cpu.laneCount(16);
    cpu.setActiveLanes(pd, 16, cpu.activeLanes(pn, 8).slice(half * lanes, (half + 1) * lanes));
  }),

  implement(op.tableLookup, (cpu, { zd, zn, zm, size, lanes, count, keep }) => {
    // Neon's tables are whole 128-bit registers, however many lanes look them up.
    const table = readGroup(cpu, zn, size, count, lanes && 128 / size);
    const result = cpu
      .lanes(zm, size, lanes)
      .map((index, lane) => table[Number(index)] ?? (keep ? cpu.lane(zd, size, lane) : 0n));
    cpu.setLanes(zd, size, result);
  }),
  implement(op.extractVector, (cpu, args) => {
    const [first, second] = readPair(cpu, args);
    const start = args.imm < first.length ? args.imm : 0;
    cpu.setLanes(args.zd, args.size, [...first.slice(start), ...second.slice(0, start)]);
  }),
  implement(op.spliceVectors, (cpu, args) => {
    const [first, second] = readPair(cpu, args);
    const mask = cpu.activeLanes(args.pg, args.size);
    const span = first.slice(mask.indexOf(true), mask.lastIndexOf(true) + 1);
    cpu.setLanes(args.zd, args.size, [...span, ...second].slice(0, mask.length));
  }),
  implement(op.compactLanes, (cpu, { zd, pg, zn, size }) => {
    const active = cpu.lanes(zn, size).filter((_, lane) => cpu.isActive(pg, size, lane));
    cpu.setLanes(zd, size, active);
  }),

  implement(op.xorInterleaved, (cpu, args) => mapLanes(cpu, args, (a, b) => a ^ b)),
  implement(op.histogramPrefix, (cpu, { zd, pg, zn, zm, size }) => {
    const mask = cpu.activeLanes(pg, size);
    const others = cpu.lanes(zm, size);
    const result = cpu.lanes(zn, size).map((value, lane) => {
      return BigInt(mask[lane] ? others.filter((other, i) => i <= lane && mask[i] && other === value).length : 0);
    });
    cpu.setLanes(zd, size, result);
  }),
  implement(op.histogramSegment, (cpu, { zd, zn, zm }) => {
    const others = cpu.lanes(zm, 8);
    const result = cpu
      .lanes(zn, 8)
      .map((value, lane) => BigInt(segmentOf(others, 8, lane).filter((other) => other === value).length));
    cpu.setLanes(zd, 8, result);
  }),
];
