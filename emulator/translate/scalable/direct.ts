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
import { Code, type Label, type Local } from '../wasm/code.js';
import { type Expression, expressionOf, type Operand } from '../wasm/expression.js';
import type { Load, Operator, Store as StoreBuilder } from '../wasm/opcodes.js';
import { i32, i64, select } from '../wasm/scalar.js';
import { emitterFor } from './routines.js';

interface Frame {
  readonly store: Store;
  readonly instances: Instances;
  /** Unsigned, as all values here are. */
  readonly locals: bigint[];
}

type Value = (frame: Frame) => bigint;
/** Gives true to fall back. */
type Statement = (frame: Frame) => unknown;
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
  [...arithmeticOf(i32), ...arithmeticOf(i64), ...others].map(([build, compute]) => [opcodeOf(build()), compute]),
);

/** Sizes by opcode, from lists that start with bytes. */
const sizesOf = (...lists: (Load | StoreBuilder)[][]): ReadonlyMap<number, number> =>
  new Map(lists.flatMap((list) => list.map((build, rank) => [opcodeOf(build(0, 0, 0)), 8 << rank] as const)));
const loadSizes = sizesOf([i32.load8_u, i32.load16_u, i32.load], [i64.load8_u, i64.load16_u, i64.load32_u, i64.load]);
const storeSizes = sizesOf([i32.store8, i32.store16, i32.store], [i64.store8, i64.store16, i64.store32, i64.store]);

const nothing: Value = () => 0n;

/** Most operands are places of registers, which are the same in every call. */
function callOf(callee: Routine, operands: readonly Expression[], values: readonly Value[]): Value {
  const { parameters } = callee;
  const passed = operands.map(({ constant = 0n }, index) =>
    parameters[index] === 'i32' ? Number(constant) : constant,
  );
  const varying = operands.map((_, index) => index).filter((index) => operands[index].constant === undefined);
  return (frame) => {
    for (let next = 0; next < varying.length; next++) {
      const index = varying[next];
      const value = values[index](frame);
      passed[index] = parameters[index] === 'i32' ? Number(value) : value;
    }
    const result: number | bigint = Reflect.apply(frame.instances.of(callee), undefined, passed);
    if (typeof result === 'bigint') return BigInt.asUintN(64, result);
    return result === 0 ? 0n : BigInt(result >>> 0);
  };
}

const numberIn = (bytes: readonly number[], from: number): number =>
  bytes.slice(from).reduceRight((high, byte) => high * 128 + (byte & 127), 0);

/** Takes down straight-line integer code as closures. Anything else makes it incomplete. */
class Recording extends Code<Routine> {
  readonly statements: Statement[] = [];
  isComplete = true;
  private readonly calls = new Map<Expression, Routine>();

  override call(callee: Routine, ...operands: Operand[]): Expression {
    const call = super.call(callee, ...operands);
    this.calls.set(call, callee);
    return call;
  }

  override set(local: Local, operand: Operand): void {
    const value = this.valueFor(expressionOf(operand, local.type));
    this.statements.push((frame) => {
      frame.locals[local.index] = value(frame);
    });
  }

  override do(expression: Expression): void {
    const size = storeSizes.get(opcodeOf(expression)) ?? this.giveUp();
    const [place, value] = expression.operands.map((operand) => this.valueFor(operand));
    const offset = numberIn(expression.bytes, 2);
    this.statements.push((frame) => frame.store.write(Number(place(frame)) + offset, size, value(frame)));
  }

  /** With no block open but the instruction's own, this can only fall back. */
  override br(label: Label, test: Expression = i32.const(1)): void {
    label.isUsed = true;
    const value = this.valueFor(test);
    this.statements.push((frame) => value(frame) !== 0n);
  }

  private giveUp(): number {
    this.isComplete = false;
    return 0;
  }

  private valueFor(expression: Expression): Value {
    const { constant, type, bytes } = expression;
    if (constant !== undefined) return () => constant;
    if ('index' in expression) return ({ locals }) => locals[(expression as Local).index];
    const operands = expression.operands.map((operand) => this.valueFor(operand));
    const width = type === 'i64' ? 64 : 32;
    const callee = this.calls.get(expression);
    if (callee) return callOf(callee, expression.operands, operands);
    const a = operands[0];
    const b = operands[1] ?? nothing;
    const c = operands[2] ?? nothing;
    const compute = arithmetic.get(bytes[0]);
    if (compute) return (frame) => BigInt.asUintN(width, compute(a(frame), b(frame), c(frame)));
    const size = loadSizes.get(bytes[0]) ?? this.giveUp();
    const offset = numberIn(bytes, 2);
    return (frame) => frame.store.read(Number(a(frame)) + offset, size);
  }
}

/** Carries out the instruction but for its PC, or gives false and leaves it to the exact path. Spans must be loaded. */
export type DirectCall = (store: Store, instances: Instances) => boolean;

/** For the mode that the Cpu is in. */
export function directCallOf(cpu: Cpu, { form, args }: Decoded): DirectCall | undefined {
  if (illegality(cpu, form)) return undefined;
  const { vectorBytes, streamingBytes, isStreaming, fpcr } = cpu;
  for (const emit of emittersOf(form.row.does.operation)) {
    const code = new Recording({ parameters: [] });
    const e = emitterFor(code, { vectorBytes, streamingBytes, isStreaming, fpcr }, { depth: 0, isUsed: false });
    if (emit(e, args) === false) continue;
    // Blocks, loops and ifs are all that leave bytes behind.
    if (!code.isComplete || code.bytes.length > 0) return undefined;
    const { statements } = code;
    const locals = code.locals.map(() => 0n);
    return (store, instances) => {
      const frame = { store, instances, locals };
      for (let index = 0; index < statements.length; index++) if (statements[index](frame)) return false;
      return true;
    };
  }
  return undefined;
}
