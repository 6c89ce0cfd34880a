/**
 * What an emitter works with. To translate an operation, add `emit(operation, (e, args) => …)` to emitters/index.ts.
 *
 * - All state lies in the store, as layout.ts has it. Vectors, predicates and ZA are read and written there directly,
 *   as in `v128.load(0, zOffset(zn) + 16)`; general registers and flags go through the methods here.
 * - The instruction is legal, and `mode` is constant: other lengths, modes and FPCR get translations of their own.
 * - Returning `false` declines these arguments, and whatever was emitted is dropped: the exact path runs instead.
 * - `fallBack` and `place` hand over to the exact path at run time. It carries out the whole instruction, so they
 *   must come before the first change of state. Results can wait in locals, or in `scratch.work`.
 * - `helper` (routine.ts) makes a function that all translations share, for `e.code.call`.
 */
import type { Arguments, Operation } from '../../isa/operation.js';
import { layout, zOffset } from '../layout.js';
import { type Primitive, primitives, type ScalarMachine } from '../scalar-machine.js';
import { Flags } from './flags.js';
import type { Body } from './routine.js';
import { type DataAccess, emitLookup, slotOf, untaggedBits } from './tlb.js';
import type { Local } from './wasm/code.js';
import type { Expression, Operand } from './wasm/expression.js';
import type { Operator } from './wasm/opcodes.js';
import { i32, i64, select } from './wasm/scalar.js';
import { i64x2, v128 } from './wasm/vector.js';

/** What a translation is specialised on, beside the CPU's features. */
export interface Mode {
  readonly vectorBytes: number;
  readonly streamingBytes: number;
  readonly isStreaming: boolean;
  readonly fpcr: number;
}

export type Emit<Args = object> = (e: Emitter, args: Args) => unknown;

export interface Emission {
  readonly operation: string;
  readonly emit: Emit;
}

/** An operation may have several emitters. The first that does not decline is used. */
export function emit<Fixed, FieldName extends string>(
  operation: Operation<Fixed, FieldName>,
  emitter: Emit<Arguments<Fixed, FieldName>>,
): Emission {
  return { operation: operation.id, emit: emitter as Emit };
}

/** The instruction that is being translated, and the ways out of it. */
export interface Site {
  readonly pc: number;
  /** Of the code that surrounds it. */
  readonly depth: number;
  fallBack(test?: Expression): void;
  jump(target: number): void;
  jumpToValue(target: Expression): void;
}

const instructions: Readonly<Record<Primitive, Operator>> = {
  ...{ add: i64.add, sub: i64.sub, mul: i64.mul, udiv: i64.div_u, sdiv: i64.div_s },
  ...{ and: i64.and, or: i64.or, xor: i64.xor, lsl: i64.shl, lsr: i64.shr_u, asr: i64.shr_s, ror: i64.rotr },
  ...{ eq: i64.eq, ne: i64.ne, below: i64.lt_u, less: i64.lt_s },
};
const unchangedByZero = new Set<Primitive>(['add', 'sub', 'or', 'xor', 'lsl', 'lsr', 'asr', 'ror']);

/** By the logarithm of the size in bytes. */
const unsignedLoads = [i64.load8_u, i64.load16_u, i64.load32_u, i64.load];
const signedLoads = [i64.load8_s, i64.load16_s, i64.load32_s, i64.load];
const stores = [i64.store8, i64.store16, i64.store32, i64.store];
const signExtensions = [i64.extend8_s, i64.extend16_s, i64.extend32_s];
export const rankOf = (size: number): number => Math.log2(size / 8);

const wide = (value: Expression): Expression => (value.type === 'i32' ? i64.extend_i32_u(value) : value);
const narrow = (value: Expression): Expression => (value.type === 'i32' ? value : i32.wrap_i64(value));

/**
 * The scalar primitives, as WebAssembly. Values are i64, except that tests, flags and places are i32; the methods take
 * either. What they give is a constant or a local, and stays valid to the end of the instruction.
 */
export class Emitter implements ScalarMachine<Expression, Expression> {
  private site!: Site;
  private readonly nzcv: Flags;
  /** Every write of a general register reaches the store at once. These are copies that save reading it back. */
  private readonly copies = new Map<number, Expression>();
  private readonly homes: Local[] = [];

  constructor(
    readonly code: Body,
    readonly mode: Mode,
  ) {
    this.nzcv = new Flags(code);
  }

  /** For the translator: the next instruction starts. */
  begin(site: Site): void {
    this.site = site;
  }

  /** For the translator: control may arrive here from elsewhere. */
  forget(): void {
    this.copies.clear();
    this.nzcv.forget();
  }

  get pc(): number {
    return this.site.pc;
  }

  /** Leaves the instruction to the exact path: always, or if an i32 is not 0. */
  fallBack(test?: Expression): void {
    this.site.fallBack(test);
  }

  constant(value: bigint | number): Expression {
    return i64.const(value);
  }

  apply(primitive: Primitive, a: Expression, b: Expression | number): Expression {
    const second = typeof b === 'number' ? i64.const(b) : b;
    if (second.constant === 0n && unchangedByZero.has(primitive)) return a;
    if (a.constant === 0n && primitive === 'or') return second;
    if (a.constant === undefined || second.constant === undefined) {
      return this.code.let(instructions[primitive](wide(a), wide(second)));
    }
    return i64.const(primitives[primitive](a.constant, second.constant));
  }

  extend(value: Expression, size: number, isSigned = false): Expression {
    if (size === 64) return wide(value);
    if (value.constant !== undefined) return i64.const(BigInt[isSigned ? 'asIntN' : 'asUintN'](size, value.constant));
    if (isSigned) return this.code.let(signExtensions[rankOf(size)](wide(value)));
    return this.code.let(size === 32 ? wide(narrow(value)) : i64.and(wide(value), 2 ** size - 1));
  }

  leadingZeros(value: Expression): Expression {
    return this.code.let(i64.clz(wide(value)));
  }

  select(test: Expression, ifSet: Expression, ifClear: Expression): Expression {
    if (test.constant !== undefined) return test.constant ? ifSet : ifClear;
    return this.code.let(select(narrow(test), wide(ifSet), wide(ifClear)));
  }

  x(register: number, size = 64): Expression {
    return register === 31 ? i64.const(0) : this.xOrSp(register, size);
  }

  xOrSp(register: number, size = 64): Expression {
    const value = this.copies.get(register) ?? this.remember(register, i64.load(0, layout.x + 8 * register));
    return size === 64 && value.constant === undefined ? this.code.let(value) : this.extend(value, size);
  }

  setX(register: number, value: Expression, size = 64): void {
    if (register !== 31) this.setXOrSp(register, value, size);
  }

  setXOrSp(register: number, value: Expression, size = 64): void {
    this.code.do(i64.store(0, layout.x + 8 * register, this.remember(register, this.extend(value, size))));
  }

  flags(): Expression {
    return this.code.let(this.nzcv.get());
  }

  setFlags(nzcv: Expression): void {
    this.nzcv.set(narrow(nzcv));
    if (this.isConditional) this.nzcv.forget();
  }

  compare(a: Expression, b: Expression, size: number): void {
    this.nzcv.compare(wide(this.apply('lsl', a, 64 - size)), wide(this.apply('lsl', b, 64 - size)));
    if (this.isConditional) this.nzcv.forget();
  }

  holds(condition: number): Expression {
    return this.code.let(this.nzcv.holds(condition));
  }

  /** The store offset of a range of bytes, whose length may be an i32. Falls back unless they lie in one mapping. */
  place(address: Expression, length: Expression | number, access: DataAccess, indivisible = false): Expression {
    const bytes = typeof length === 'number' ? length : this.code.let(wide(length));
    const start = address.operands.length > 0 ? this.code.let(address) : address;
    if (indivisible) this.fallBack(i64.gt_u(i64.add(i64.and(start, 15), bytes), 16));
    return emitLookup(this.code, { slot: slotOf(this.pc, access), address: start, length: bytes, access }, (test) =>
      this.fallBack(test),
    );
  }

  /** These take any place in the store: an element of a vector is at place 0, with an offset from `zOffset`. */
  load(place: Operand, offset: number, size: number, isSigned = false): Expression {
    return this.code.let((isSigned ? signedLoads : unsignedLoads)[rankOf(size)](place, offset));
  }

  store(place: Operand, offset: number, size: number, value: Expression): void {
    this.code.do(stores[rankOf(size)](place, offset, wide(value)));
  }

  loadVector(place: Operand, offset: number, size: number, register: number): void {
    if (size >= 32)
      this.setVector(register, [v128.load32_zero, v128.load64_zero, v128.load][rankOf(size) - 2](place, offset));
    else this.setVector(register, i64x2.replace_lane(v128.zero, 0, this.load(place, offset, size)));
  }

  storeVector(place: Operand, offset: number, size: number, register: number): void {
    if (size === 128) this.code.do(v128.store(place, offset, v128.load(0, zOffset(register))));
    else this.store(place, offset, size, this.load(0, zOffset(register), size));
  }

  /** Writes a V register, and clears the rest of its Z register. */
  setVector(register: number, value: Expression): void {
    for (let byte = 0; byte < this.mode.vectorBytes; byte += 16) {
      this.code.do(v128.store(0, zOffset(register) + byte, byte === 0 ? value : v128.zero));
    }
  }

  branch(target: number, test?: Expression): void {
    if (test) this.code.if(narrow(test), () => this.site.jump(target));
    else this.site.jump(target);
  }

  branchToValue(target: Expression): void {
    this.site.jumpToValue(this.apply('and', target, i64.const(untaggedBits)));
  }

  /** Inside an emitter's own `if` or loop, nothing learnt holds afterwards. */
  private get isConditional(): boolean {
    return this.code.depth > this.site.depth;
  }

  private remember(register: number, value: Expression): Expression {
    let copy = value;
    if (value.constant === undefined) {
      this.homes[register] ??= this.code.local('i64');
      copy = this.homes[register];
      this.code.set(this.homes[register], value);
    }
    if (this.isConditional) this.copies.delete(register);
    else this.copies.set(register, copy);
    return copy;
  }
}
