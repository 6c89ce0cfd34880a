/** The driver behind every instruction that maps lanes to lanes. */
import type { LaneField, LaneShape, LaneSource } from '../isa/forms/lanes.js';
import type { Arguments } from '../isa/operation.js';
import type { Cpu } from './cpu.js';

export type LaneArguments = Arguments<LaneShape, LaneField>;

/** Takes the sources in their order, unsigned. Only the low bits of the result are kept. */
export type LaneFunction = (a: bigint, b: bigint, c: bigint) => bigint;

export function readSource(cpu: Cpu, args: LaneArguments, source: LaneSource, member: number, lane: number): bigint {
  const { from, size = args.size, first = 0, step = 1 } = source;
  if (from === 'imm') return BigInt.asUintN(size, BigInt(args.imm));
  const element = source.indexed
    ? Math.floor((lane * args.size) / 128) * (128 / size) + args.index
    : first + Math.floor(step * lane);
  return cpu.lane(args[from] + (source.single ? 0 : member), size, element);
}

export function mapLanes(cpu: Cpu, args: LaneArguments, compute: LaneFunction): void {
  const { lanes = cpu.laneCount(args.size), count = 1, predication, sources } = args;
  const { size = args.size, first = 0, step = 1, keep = false } = args.result ?? {};
  // Every result is computed before any is written, since the destination may also be a source.
  const results: bigint[] = [];
  for (let member = 0; member < count; member++) {
    for (let lane = 0; lane < lanes; lane++) {
      if (predication && !cpu.isActive(args.pg, args.size, lane)) continue;
      const a = sources.length > 0 ? readSource(cpu, args, sources[0], member, lane) : 0n;
      const b = sources.length > 1 ? readSource(cpu, args, sources[1], member, lane) : 0n;
      const c = sources.length > 2 ? readSource(cpu, args, sources[2], member, lane) : 0n;
      results[member * lanes + lane] = compute(a, b, c);
    }
  }
  for (let member = 0; member < count; member++) {
    const register = args.zd + member;
    if (args.lanes !== undefined) cpu.clearVectorFrom(register, keep ? 16 : 0);
    for (let lane = 0; lane < lanes; lane++) {
      const result = results[member * lanes + lane];
      if (result === undefined && predication === 'merge') continue;
      if (step > 1 && !keep) cpu.setLane(register, args.size, lane, 0n);
      cpu.setLane(register, size, first + step * lane, result ?? 0n);
    }
  }
}
