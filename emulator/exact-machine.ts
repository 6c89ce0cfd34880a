/** The scalar primitives, carried out at once on a Cpu. */
import type { Cpu } from './cpu.js';
import { conditionHolds, type Primitive, primitives, type ScalarMachine } from './scalar-machine.js';
import { type Access, hex, Trap } from './trap.js';

/** With FEAT_LSE2, an atomic or ordered access may be unaligned as long as it stays inside 16 aligned bytes. */
export function requireIndivisible(address: bigint, length: number, access: Access): void {
  if (Number(address & 15n) + length <= 16) return;
  throw new Trap('alignment', `${length} bytes at ${hex(address)} straddle a multiple of 16`, { address, access });
}

/** The flags of `a - b`, for unsigned values of `size` bits. */
function flagsOfDifference(a: bigint, b: bigint, size: number): number {
  const isNegative = BigInt.asIntN(size, a - b) < 0n;
  const isLess = BigInt.asIntN(size, a) < BigInt.asIntN(size, b);
  return (isNegative ? 8 : 0) | (a === b ? 4 : 0) | (a >= b ? 2 : 0) | (isNegative === isLess ? 0 : 1);
}

/** Code addresses ignore their top byte, as data addresses do. */
export const codeAddress = (target: bigint): number => Number(BigInt.asUintN(56, target));

/** Making a BigInt from a number takes a call into the engine's runtime, and most constants are small. */
const smallConstants: bigint[] = Array(256);

/** An offset in the store. An access that spans mappings, or that a monitor must see, keeps its address. */
type Place = number | bigint;

export class ExactMachine implements ScalarMachine<bigint, Place> {
  constructor(private readonly cpu: Cpu) {}

  get pc(): number {
    return this.cpu.pc;
  }

  constant(value: bigint | number): bigint {
    if (typeof value === 'bigint' || value < 0 || value >= smallConstants.length)
      return BigInt.asUintN(64, BigInt(value));
    smallConstants[value] ??= BigInt(value);
    return smallConstants[value];
  }
  apply(primitive: Primitive, a: bigint, b: bigint | number): bigint {
    return primitives[primitive](a, typeof b === 'number' ? this.constant(b) : b);
  }
  extend(value: bigint, size: number, isSigned = false): bigint {
    if (size === 64) return value;
    return isSigned ? BigInt.asUintN(64, BigInt.asIntN(size, value)) : BigInt.asUintN(size, value);
  }
  leadingZeros(value: bigint): bigint {
    const high = Number(value >> 32n);
    return BigInt(high === 0 ? 32 + Math.clz32(Number(value)) : Math.clz32(high));
  }
  select(test: bigint, ifSet: bigint, ifClear: bigint): bigint {
    return test ? ifSet : ifClear;
  }

  x(register: number, size?: number): bigint {
    return this.cpu.x(register, size);
  }
  xOrSp(register: number, size?: number): bigint {
    return this.cpu.xOrSp(register, size);
  }
  setX(register: number, value: bigint, size?: number): void {
    this.cpu.setX(register, value, size);
  }
  setXOrSp(register: number, value: bigint, size?: number): void {
    this.cpu.setXOrSp(register, value, size);
  }

  flags(): bigint {
    return this.constant(this.cpu.nzcv);
  }
  setFlags(nzcv: bigint): void {
    this.cpu.nzcv = Number(nzcv);
  }
  compare(a: bigint, b: bigint, size: number): void {
    this.cpu.nzcv = flagsOfDifference(this.extend(a, size), this.extend(b, size), size);
  }
  holds(condition: number): bigint {
    return conditionHolds(condition, this.cpu.nzcv) ? 1n : 0n;
  }

  place(address: bigint, length: number, access: Access, indivisible = false): Place {
    if (indivisible) requireIndivisible(address, length, access);
    const { memory } = this.cpu;
    const offset = memory.monitor ? -1 : memory.translate(address, length, access);
    if (offset >= 0) return offset;
    memory.check(address, length, access);
    return address;
  }
  load(place: Place, offset: number, size: number, isSigned = false): bigint {
    const { memory, store } = this.cpu;
    const value =
      typeof place === 'number' ? store.read(place + offset, size) : memory.load(place + BigInt(offset), size);
    return isSigned ? this.extend(value, size, true) : value;
  }
  store(place: Place, offset: number, size: number, value: bigint): void {
    if (typeof place === 'number') this.cpu.store.write(place + offset, size, value);
    else this.cpu.memory.save(place + BigInt(offset), size, value);
  }
  loadVector(place: Place, offset: number, size: number, register: number): void {
    this.cpu.setLanes(register, size, [this.load(place, offset, size)]);
  }
  storeVector(place: Place, offset: number, size: number, register: number): void {
    this.store(place, offset, size, this.cpu.lane(register, size, 0));
  }

  branch(target: number, test = 1n): void {
    if (test) this.cpu.nextPc = target;
  }
  branchToValue(target: bigint): void {
    this.cpu.nextPc = codeAddress(target);
  }
}
