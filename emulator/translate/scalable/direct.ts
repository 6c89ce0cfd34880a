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
    if (callee) {
      return (frame) => {
        const values = operands.map((value, i) =>
          callee.parameters[i] === 'i32' ? Number(value(frame)) : value(frame),
        );
        const result = (frame.instances.of(callee) as (...all: unknown[]) => number | bigint)(...values);
        return BigInt.asUintN(width, BigInt(result));
      };
    }
    const [a, b = () => 0n, c = () => 0n] = operands;
    const compute = arithmetic.get(bytes[0]);
    if (compute) return (frame) => BigInt.asUintN(width, compute(a(frame), b(frame), c(frame)));
    const [size, offset] = [loadSizes.get(bytes[0]) ?? this.giveUp(), numberIn(bytes, 2)];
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
    return (store, instances) => {
      const frame = { store, instances, locals: [] };
      return !code.statements.some((statement) => statement(frame));
    };
  }
  return undefined;
}
