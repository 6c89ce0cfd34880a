/** SVE and SME loads and stores. */
import {
  loadRepeated,
  prefetchVector,
  transferRegister,
  transferScattered,
  transferSlice,
  transferVectors,
} from '../../../isa/forms/memory/operations.js';
import type { ArgumentsOf } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { counterLanes } from '../../predicates.js';
import { arrayVector, selectIndex, sliceElementOffset } from '../../za.js';
import { addressOf, indexedBase, lanePlace, listElements, loadSpeculatively, transferElements } from './elements.js';

function contiguous(cpu: Cpu, args: ArgumentsOf<typeof transferVectors>): void {
  const { size, count, interleaved, pg } = args;
  const lanes = cpu.laneCount(size);
  const base = addressOf(indexedBase(cpu, args), args, args.offset * count * lanes);
  const active = count > 1 && !interleaved ? counterLanes(cpu, pg, size, count) : cpu.activeLanes(pg, size);
  const elements = listElements(args, base, lanes, (position, lane) => active[interleaved ? lane : position]);
  if (args.traps) loadSpeculatively(cpu, args, elements, true);
  else transferElements(cpu, args, elements);
}

function scattered(cpu: Cpu, args: ArgumentsOf<typeof transferScattered>): void {
  const { size, vector, offsetSize, shift = 0 } = args;
  const scalar = vector === 'zbase' ? cpu.x(args.xm) + BigInt(args.offset) : cpu.xOrSp(args.xn);
  const extend = args.signedOffsets ? BigInt.asIntN : BigInt.asUintN;
  const elements = cpu.lanes(args[vector], size).map((value, lane) => ({
    place: lanePlace(args.zt, size, lane),
    address: scalar + (extend(offsetSize, value) << BigInt(shift)),
    isActive: cpu.isActive(args.pg, size, lane),
  }));
  if (args.traps) loadSpeculatively(cpu, args, elements, false);
  else transferElements(cpu, args, elements);
}

function repeated(cpu: Cpu, args: ArgumentsOf<typeof loadRepeated>): void {
  const { size } = args;
  const base = indexedBase(cpu, args) + BigInt(args.offset);
  const period = args.unit === 'segment' ? 128 / size : 1;
  const elements = cpu.activeLanes(args.pg, size).map((isActive, lane, active) => ({
    place: lanePlace(args.zt, size, lane),
    address: addressOf(base, args, lane % period),
    isActive: args.unit === 'segment' ? active[lane % period] : isActive,
  }));
  transferElements(cpu, args, elements);
}

function slice(cpu: Cpu, args: ArgumentsOf<typeof transferSlice>): void {
  const base = indexedBase(cpu, args);
  const index = selectIndex(cpu, args.wv, args.offset, cpu.laneCount(args.size));
  const elements = cpu.activeLanes(args.pg, args.size).map((isActive, lane) => ({
    place: sliceElementOffset(cpu, args, index, lane),
    address: addressOf(base, args, lane),
    isActive,
  }));
  transferElements(cpu, args, elements);
}

function registerBytes(cpu: Cpu, args: ArgumentsOf<typeof transferRegister>): Uint8Array {
  switch (args.register) {
    case 'z':
      return cpu.z(args.zt);
    case 'p':
      return cpu.p(args.pt);
    case 'zt0':
      return cpu.zt0;
    case 'za':
      return arrayVector(cpu, selectIndex(cpu, args.wv, args.offset, cpu.streamingBytes));
  }
}

function wholeRegister(cpu: Cpu, args: ArgumentsOf<typeof transferRegister>): void {
  const bytes = registerBytes(cpu, args);
  const address = cpu.xOrSp(args.xn) + BigInt(args.offset * bytes.length);
  if (args.direction === 'load') bytes.set(cpu.memory.read(address, bytes.length));
  else cpu.memory.write(address, bytes);
}

export const scalable: readonly Implementation[] = [
  implement(transferVectors, contiguous),
  implement(transferScattered, scattered),
  implement(loadRepeated, repeated),
  implement(transferSlice, slice),
  implement(transferRegister, wholeRegister),
  implement(prefetchVector, () => {}),
];
