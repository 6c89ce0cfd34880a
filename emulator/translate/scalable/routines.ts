/**
 * The shape of all scalable fast paths. An instruction becomes a call, with the places of its registers as operands,
 * of a routine that is compiled once for each mode and shape. So translations stay small, and lane loops get optimised
 * however the program that uses them is laid out. Cold code calls them too (direct.ts), if operands are integers.
 */
import { maximumVectorBytes, zOffset } from '../../layout.js';
import { Emitter, type Mode, rankOf, type Site } from '../emitter.js';
import { type Body, helper, type Routine } from '../routine.js';
import { scratch } from '../scratch.js';
import type { Local } from '../wasm/code.js';
import type { Expression, Operand, ValueType } from '../wasm/expression.js';
import { i32 } from '../wasm/scalar.js';
import { v128 } from '../wasm/vector.js';

/** Defined at the top of a file, it can depend on nothing but the mode and the shape, which is plain data. */
type Build<Shape, Result> = (e: Emitter, shape: Shape, ...parameters: Local[]) => Result;
/** Numbers among the operands are i32. */
type Call<Shape, Result> = (e: Emitter, shape: Shape, ...operands: (Expression | number)[]) => Result;
type Lookup<Shape> = (mode: Mode, shape: Shape, parameters: readonly ValueType[]) => Routine;

const fallible = new WeakSet<Routine>();

function noJump(): never {
  throw new Error('a routine cannot branch');
}

/** For code that belongs to no one address. */
export function emitterFor(code: Body, mode: Mode, fallBack: Site['fallBack']): Emitter {
  const e = new Emitter(code, mode);
  e.begin({ pc: 0, depth: code.depth, fallBack, jump: noJump, jumpToValue: noJump });
  return e;
}

const typesOf = (operands: readonly (Expression | number)[]): ValueType[] =>
  operands.map((operand) => (typeof operand === 'object' && operand.type) || 'i32');

/** The routine gives what `build` does, or 1 if it falls back. */
function routineOf<Shape>(name: string, result: ValueType, build: Build<Shape, Operand>): Lookup<Shape> {
  return (mode, shape, parameters) => {
    let fallsBack = false;
    const key = `${name} ${mode.vectorBytes} ${mode.streamingBytes} ${mode.isStreaming} ${mode.fpcr}`;
    const routine = helper(`${key} ${JSON.stringify(shape)}`, { parameters, result }, (code, ...locals) => {
      code.block((slowPath) => {
        code.return(
          build(
            emitterFor(code, mode, (test) => code.br(slowPath, test)),
            shape,
            ...locals,
          ),
        );
        fallsBack = slowPath.isUsed;
      });
      if (fallsBack) code.return(1);
    });
    if (fallsBack) fallible.add(routine);
    return routine;
  };
}

const procedureOf = <Shape>(name: string, build: Build<Shape, unknown>): Lookup<Shape> =>
  routineOf<Shape>(name, 'i32', (...all) => {
    build(...all);
    return 0;
  });

/** A routine that changes state. If it falls back, so does its caller. */
export function procedure<Shape>(name: string, build: Build<Shape, unknown>): Call<Shape, void> {
  const routineFor = procedureOf(name, build);
  return (e, shape, ...operands) => {
    const routine = routineFor(e.mode, shape, typesOf(operands));
    const call = e.code.call(routine, ...operands);
    if (fallible.has(routine)) e.fallBack(call);
    else e.code.let(call);
  };
}

/** A procedure that many runs never reach, and that is built only if one does. It gives 1 if it has fallen back. */
export function rareProcedure<Shape>(name: string, build: Build<Shape, unknown>): Call<Shape, Local> {
  const routineFor = procedureOf(name, build);
  return ({ code, mode }, shape, ...operands) => {
    const parameters = typesOf(operands);
    const make = (): Routine => routineFor(mode, shape, parameters);
    return code.let(code.call({ parameters, result: 'i32', make }, ...operands));
  };
}

/** A routine with a result. It must not fall back. */
export function computation<Shape>(name: string, type: ValueType, build: Build<Shape, Operand>): Call<Shape, Local> {
  const routineFor = routineOf(name, type, build);
  return (e, shape, ...operands) => e.code.let(e.code.call(routineFor(e.mode, shape, typesOf(operands)), ...operands));
}

/** Room for predicate bits that belong to no register, for four vectors, and for the factors of an outer product. */
export const work = {
  predicate: scratch.work,
  vectors: scratch.work + maximumVectorBytes,
  factors: scratch.work + 5 * maximumVectorBytes,
} as const;

/** A place in the store, or a distance between two: a number, or an i32. */
export type Place = Expression | number;

export const registersFrom = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, member) => zOffset(first + member));

export function plus(a: Place, b: Place): Place {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  return a === 0 ? b : b === 0 ? a : i32.add(a, b);
}

/** By a power of two, which may be a fraction. */
export function times(value: Place, factor: number): Place {
  if (typeof value === 'number') return Math.floor(value * factor);
  if (factor === 1) return value;
  return factor > 1 ? i32.shl(value, Math.log2(factor)) : i32.shr_u(value, -Math.log2(factor));
}

/** The two operands of a load or store, with what is constant as its offset. */
export const address = (base: Place, at: Place): [Place, number] =>
  typeof at === 'number' ? [base, at] : typeof base === 'number' ? [at, base] : [i32.add(base, at), 0];

export const read = (e: Emitter, base: Place, at: Place = 0): Local => e.code.let(v128.load(...address(base, at)));

export const write = (e: Emitter, base: Place, at: Place, value: Expression): void =>
  e.code.do(v128.store(...address(base, at), value));

const repeatingLoads = [v128.load8_splat, v128.load16_splat, v128.load32_splat, v128.load64_splat, v128.load];

/** One element, in every lane. */
export const readRepeated = (e: Emitter, size: number, base: Place, at: Place = 0): Local =>
  e.code.let(repeatingLoads[rankOf(size)](...address(base, at)));

/** Emits the body for 0, `step`, … below `end`: as a loop, unless there are at most `unrolled` turns. */
export function repeat(e: Emitter, end: number, step: number, body: (at: Place) => void, unrolled = 1): void {
  if (end > unrolled * step) e.code.count(end, step, body);
  else for (let at = 0; at < end; at += step) e.code.scope(() => body(at));
}

/** For each 16 bytes of a vector. */
export const eachSegment = (e: Emitter, body: (at: Place) => void, unrolled = 1): void =>
  repeat(e, e.mode.vectorBytes, 16, body, unrolled);

export function copy(e: Emitter, to: Place, from: Place, bytes: number): void {
  if (bytes < 16) e.store(to, 0, 8 * bytes, e.load(from, 0, 8 * bytes));
  else repeat(e, bytes, 16, (at) => write(e, to, at, read(e, from, at)), 16);
}

interface Copies {
  readonly bytes: number;
  readonly count: number;
  /** Between the pieces. */
  readonly toStride: number;
  readonly fromStride: number;
}

export const copyPieces = procedure<Copies>('copy', (e, { bytes, count, toStride, fromStride }, to, from) =>
  repeat(e, count, 1, () => {
    copy(e, to, from, bytes);
    e.code.set(to, i32.add(to, toStride));
    e.code.set(from, i32.add(from, fromStride));
  }),
);

/** Writes results that have waited one after another in `work.vectors` to consecutive registers. */
export function commit(e: Emitter, to: Place, count: number): void {
  const bytes = e.mode.vectorBytes;
  copyPieces(e, { bytes, count, toStride: maximumVectorBytes, fromStride: bytes }, to, work.vectors);
}

/** The properties of an instruction's arguments that make up a shape. */
export function pick<Args, Key extends keyof Args>(args: Args, ...keys: Key[]): Pick<Args, Key> {
  const picked = {} as Pick<Args, Key>;
  for (let index = 0; index < keys.length; index++) picked[keys[index]] = args[keys[index]];
  return picked;
}
