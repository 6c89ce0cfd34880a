/** Moves between scalars and vectors, and of whole vectors. */
import * as op from '../../../isa/forms/permute/operations.js';
import type { Arguments } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { counterLanes } from '../../predicates.js';
import { readGroup, writeGroup, writePredicated } from './vectors.js';

function readScalar(cpu: Cpu, { from, size, imm, shift, rn, zn, index }: Arguments<op.Scalar, op.ScalarField>): bigint {
  if (from === 'imm') return BigInt(imm << shift);
  if (from === 'element') return index < cpu.laneCount(size) ? cpu.lane(zn, size, index) : 0n;
  return from === 'general' ? cpu.x(rn) : cpu.xOrSp(rn);
}

export const moves: readonly Implementation[] = [
  implement(op.broadcast, (cpu, args) => {
    const value = readScalar(cpu, args);
    writePredicated(cpu, args, () => value);
  }),
  implement(op.insertElement, (cpu, args) => {
    cpu.setLane(args.zd, args.size, args.position, readScalar(cpu, args));
    cpu.clearVectorFrom(args.zd, 16);
  }),
  implement(op.shiftIn, (cpu, args) => {
    const { zd, size } = args;
    cpu.setLanes(zd, size, [readScalar(cpu, args), ...cpu.lanes(zd, size).slice(0, -1)]);
  }),
  implement(op.extractElement, (cpu, { rd, zn, index, size, signed, width }) => {
    const value = cpu.lane(zn, size, index);
    cpu.setX(rd, signed ? BigInt.asIntN(size, value) : value, width);
  }),
  implement(op.extractLast, (cpu, args) => {
    const { rd, zd, pg, zn, size, after, conditional, to } = args;
    const lanes = cpu.laneCount(size);
    const last = cpu.activeLanes(pg, size).lastIndexOf(true);
    const value = cpu.lane(zn, size, (last + Number(after) + lanes) % lanes);
    const keeps = conditional && last < 0;
    if (to === 'general') cpu.setX(rd, keeps ? cpu.x(rd) : value, size);
    else if (to === 'scalar') cpu.setLanes(zd, size, [keeps ? cpu.lane(zd, size, 0) : value]);
    else if (!keeps) writePredicated(cpu, args, () => value);
  }),
  implement(op.laneIndices, (cpu, args) => {
    const start = args.startFrom === 'imm' ? BigInt(args.start) : cpu.x(args.rn);
    const step = args.stepFrom === 'imm' ? BigInt(args.step) : cpu.x(args.rm);
    const result = Array.from({ length: cpu.laneCount(args.size) }, (_, lane) => start + BigInt(lane) * step);
    cpu.setLanes(args.zd, args.size, result);
  }),
  implement(op.copyVector, (cpu, args) => writePredicated(cpu, args, (lane) => cpu.lane(args.zn, args.size, lane))),
  implement(op.selectLanes, (cpu, { zd, pg, zn, zm, size, count }) => {
    const mask = count === 1 ? cpu.activeLanes(pg, size) : counterLanes(cpu, pg, size, count);
    const others = readGroup(cpu, zm, size, count);
    const result = readGroup(cpu, zn, size, count).map((value, lane) => (mask[lane] ? value : others[lane]));
    writeGroup(cpu, zd, size, result);
  }),
];
