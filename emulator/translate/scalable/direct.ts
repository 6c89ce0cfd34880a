/**
 * Scalable instructions in code that is too cold to translate. Their emitters only work out a few operands and call
 * routines, so JavaScript can do that part. It is many times quicker than the exact path, and needs no new module.
 */
import type { Cpu } from '../../cpu.js';
import { illegality } from '../../legality.js';
import type { Decoded } from '../../step.js';
import type { Store } from '../../store.js';
import { emittersOf } from '../emitters/index.js';
import type { Instances, Routine } from '../routine.js';
import { Code, Linkage, type Local } from '../wasm/code.js';
import { type Expression, expressionOf, type Operand } from '../wasm/expression.js';
import type { Load, Operator, Store as StoreBuilder } from '../wasm/opcodes.js';
import { i32, i64, select } from '../wasm/scalar.js';
import { emitterFor } from './routines.js';

/** Unsigned, as all values here are. */
type Value = (store: Store, instances: Instances) => bigint;
/** Gives a value other than 0 to fall back. */
type Statement = (store: Store, instances: Instances) => unknown;
type Arithmetic = (a: bigint, b: bigint, c: bigint) => bigint;

const opcodeOf = ({ bytes }: Expression): number => bytes[0];
const zero = i32.const(0);

function arithmeticOf(lanes: typeof i32 | typeof i64): [Operator, Arithmetic][] {
  const places = lanes === i32 ? 31n : 63n;
  return [
    [lanes.add, (a, b) => a + b],
    [lanes.sub, (a, b) => a - b],
    [lanes.mul, (a, b) => a * b],
    [lanes.and, (a, b) => a & b],
    [lanes.or, (a, b) => a | b],
    [lanes.xor, (a, b) => a ^ b],
    [lanes.shl, (a, b) => a << (b & places)],
    [lanes.shr_u, (a, b) => a >> (b & places)],
  ];
}

const others: [Operator, Arithmetic][] = [
  [i32.wrap_i64, (a) => a],
  [i64.extend_i32_u, (a) => a],
  [i64.extend32_s, (a) => BigInt.asIntN(32, a)],
  [() => select(zero, zero, zero), (a, b, test) => (test ? a : b)],
];

const arithmetic = new Map(
  [...arithmeticOf(i32), ...arithmeticOf(i64), ...others].map(([build, compute]) => [opcodeOf(build(zero)), compute]),
);

/** Sizes by opcode, from lists that start with bytes. */
const sizesOf = (...lists: (Load | StoreBuilder)[][]): ReadonlyMap<number, number> =>
  new Map(lists.flatMap((list) => list.map((build, rank) => [opcodeOf(build(0, 0, 0)), 8 << rank] as const)));
const loadSizes = sizesOf([i32.load8_u, i32.load16_u, i32.load], [i64.load8_u, i64.load16_u, i64.load32_u, i64.load]);
const storeSizes = sizesOf([i32.store8, i32.store16, i32.store], [i64.store8, i64.store16, i64.store32, i64.store]);

/** One instruction runs at a time, so all share these. */
const locals: bigint[] = [];

// A closure keeps alive all that any closure of its maker uses, so each kind has a maker of its own.
const constantOf =
  (value: bigint): Value =>
  () =>
    value;
const localAt =
  (index: number): Value =>
  () =>
    locals[index];
const nothing = constantOf(0n);

const resultOf =
  (compute: Arithmetic, width: number, a: Value, b = nothing, c = nothing): Value =>
  (store, instances) =>
    BigInt.asUintN(width, compute(a(store, instances), b(store, instances), c(store, instances)));

const loadOf =
  (size: number, offset: number, place: Value): Value =>
  (store, instances) =>
    store.read(Number(place(store, instances)) + offset, size);

const storeOf =
  (size: number, offset: number, place: Value, value: Value): Statement =>
  (store, instances) =>
    store.write(Number(place(store, instances)) + offset, size, value(store, instances));

const assignmentOf =
  (index: number, value: Value): Statement =>
  (store, instances) => {
    locals[index] = value(store, instances);
  };

/** Most operands are places of registers, which `passed` holds once and for all. The others have `values`. */
const callOf =
  (callee: Routine, passed: (number | bigint)[], values: readonly (Value | undefined)[]): Value =>
  (store, instances) => {
    for (let index = 0; index < values.length; index++) {
      const value = values[index]?.(store, instances);
      if (value !== undefined) passed[index] = callee.parameters[index] === 'i32' ? Number(value) : value;
    }
    const result: number | bigint = Reflect.apply(instances.of(callee), undefined, passed);
    if (typeof result === 'bigint') return BigInt.asUintN(64, result);
    return result === 0 ? 0n : BigInt(result >>> 0);
  };

const sequenceOf =
  (statements: readonly Statement[]): DirectCall =>
  (store, instances) => {
    for (let index = 0; index < statements.length; index++) if (statements[index](store, instances)) return false;
    return true;
  };

const numberIn = (bytes: readonly number[], from: number): number =>
  bytes.slice(from).reduceRight((high, byte) => high * 128 + (byte & 127), 0);

interface Call extends Expression {
  readonly callee: Routine;
}

const noParameters = { parameters: [] };
/** A recording goes into no module. */
const unusedLinkage = new Linkage<Routine>();

/** Takes down straight-line integer code as closures. Anything else makes it incomplete. */
class Recording extends Code<Routine> {
  readonly statements: Statement[] = [];
  isComplete = true;

  override call(callee: Routine, ...given: Operand[]): Call {
    const operands = given.map((operand, index) => expressionOf(operand, callee.parameters[index]));
    return { type: callee.result, operands, bytes: [], callee };
  }

  override set(local: Local, operand: Operand): void {
    this.statements.push(assignmentOf(local.index, this.valueFor(expressionOf(operand, local.type))));
  }

  override do(expression: Expression): void {
    const size = storeSizes.get(opcodeOf(expression));
    const { bytes, operands } = expression;
    if (!size) this.giveUp();
    else
      this.statements.push(storeOf(size, numberIn(bytes, 2), this.valueFor(operands[0]), this.valueFor(operands[1])));
  }

  fallBack(test: Expression = i32.const(1)): void {
    this.statements.push(this.valueFor(test));
  }

  private giveUp(): Value {
    this.isComplete = false;
    return nothing;
  }

  private valueFor(expression: Expression): Value {
    const { constant, type, bytes, operands } = expression;
    if (constant !== undefined) return constantOf(constant);
    if ('index' in expression) return localAt((expression as Local).index);
    if ('callee' in expression) return this.valueOfCall(expression as Call);
    const values = operands.map((operand) => this.valueFor(operand));
    const compute = arithmetic.get(bytes[0]);
    if (compute) return resultOf(compute, type === 'i64' ? 64 : 32, values[0], values[1], values[2]);
    const size = loadSizes.get(bytes[0]);
    return size ? loadOf(size, numberIn(bytes, 2), values[0]) : this.giveUp();
  }

  private valueOfCall({ callee, operands }: Call): Value {
    return callOf(
      callee,
      operands.map(({ constant = 0n }, index) => (callee.parameters[index] === 'i32' ? Number(constant) : constant)),
      operands.map((operand) => (operand.constant === undefined ? this.valueFor(operand) : undefined)),
    );
  }
}

/** Carries out the instruction but for its PC, or gives false and leaves it to the exact path. Spans must be loaded. */
export type DirectCall = (store: Store, instances: Instances) => boolean;

/** For the mode that the Cpu is in. */
export function directCallOf(cpu: Cpu, { form, args }: Decoded): DirectCall | undefined {
  if (illegality(cpu, form)) return undefined;
  const { vectorBytes, streamingBytes, isStreaming, fpcr } = cpu;
  const emitters = emittersOf(form.does.operation);
  for (let index = 0; index < emitters.length; index++) {
    const code = new Recording(noParameters, unusedLinkage);
    const e = emitterFor(code, { vectorBytes, streamingBytes, isStreaming, fpcr }, (test) => code.fallBack(test));
    if (emitters[index](e, args) === false) continue;
    // Blocks, loops and ifs are all that leave bytes behind.
    return code.isComplete && code.bytes.length === 0 ? sequenceOf(code.statements.slice()) : undefined;
  }
  return undefined;
}
