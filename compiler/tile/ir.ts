/**
 * Tile IR: structured loops over virtual vectors, predicates and ZA. Each value has one definition, and each
 * size, position and address is a polynomial in the vector length, the parameters and the loops' variables.
 */
import type { Comparison } from '../../dsl/program.js';
import type { Signature } from '../interface.js';
import type { MatrixInstruction } from '../matrix-instructions.js';
import type { Scalar } from '../scalar.js';

export interface Value {
  readonly id: number;
  /** A `counter` is one predicate for several vectors. */
  readonly kind: 'vector' | 'predicate' | 'counter';
}

type FloatOperator =
  'add' | 'sub' | 'mul' | 'div' | 'neg' | 'abs' | 'sqrt' | 'min' | 'max' | 'clamp' | 'mulAdd' | 'round' | 'scale';
type IntegerOperator = 'add' | 'sub' | 'mul' | 'neg' | 'abs' | 'min' | 'max' | 'umin' | 'umax' | 'clamp' | 'mulAdd';

/** `clamp` takes (x, low, high), `mulAdd` (addend, a, b), `pick` (table, places) and `pickInto` (fallback, table, places). */
export type LaneOperator =
  | `float.${FloatOperator}`
  | `integer.${IntegerOperator}`
  | ('and' | 'or' | 'andNot' | 'shiftLeft' | 'shiftRight' | 'shiftRightSigned' | 'pick' | 'pickInto');

export type Conversion = 'float' | 'bfloat' | 'floatToOdd' | 'toInteger' | 'fromInteger' | 'signExtend';
export type Narrowing = 'truncate' | 'float' | 'bfloat' | 'saturate' | 'saturateUnsigned';

/** `one` promises at most one. Out of a loop with `few`, hoisting would only keep registers busy. */
export type Turns = 'one' | 'few' | 'many';

interface Transfer {
  readonly memoryBits: number;
  readonly laneBits: number;
}

interface Load extends Transfer {
  readonly isSigned?: boolean;
  /** Nothing in the stage writes what it reads, so it may move and be shared. */
  readonly isStable: boolean;
}

/** The comments give `inputs; scalars`. A mask that is left out is all true. */
export type Detail =
  /** ; first, end. Lane `i` is active if `first + i < end`. */
  | { readonly kind: 'mask'; readonly bits: number; readonly vectors: number }
  /** mask; address */
  | (Load & { readonly kind: 'load' })
  /** mask; address. One element, or one 128-bit segment, in every lane. */
  | (Load & { readonly kind: 'loadRepeated' })
  /** vectors, mask; address */
  | (Transfer & { readonly kind: 'store' })
  | { readonly kind: 'constant'; readonly bits: number; readonly pattern: bigint }
  /** ; value */
  | { readonly kind: 'splat'; readonly bits: number }
  /** ; first, step */
  | { readonly kind: 'iota'; readonly bits: number }
  /** One list for each operand, as long as the results. A shift may have a fixed amount instead. */
  | { readonly kind: 'compute'; readonly operator: LaneOperator; readonly bits: number; readonly amount?: number }
  /** In place: lanes are as wide as the wider type. */
  | { readonly kind: 'convert'; readonly how: Conversion; readonly from: number; readonly to: number }
  /** a, b */
  | { readonly kind: 'compare'; readonly relation: Comparison; readonly isFloat: boolean; readonly bits: number }
  /** predicate, chosen, otherwise */
  | { readonly kind: 'select'; readonly bits: number }
  /** Two or four vectors, one after the other in a single one. */
  | { readonly kind: 'narrow'; readonly how: Narrowing; readonly from: number }
  /** Two or four vectors, element by element. */
  | { readonly kind: 'interleave'; readonly bits: number }
  /** Vectors that repeat, each in a register of its own, for an instruction that takes a group. */
  | { readonly kind: 'repeat' }
  /** One bit for each 64-bit tile. */
  | { readonly kind: 'zero'; readonly tiles: number }
  /** rows, columns */
  | { readonly kind: 'outer'; readonly instruction: MatrixInstruction; readonly tile: number }
  /** Adds a vector to each row of a tile. */
  | { readonly kind: 'addToRows'; readonly bits: number; readonly tile: number }
  /** Four vectors, then four more, or one that they all take, or only its `word`; group */
  | { readonly kind: 'dot'; readonly instruction: MatrixInstruction; readonly word?: number }
  /** ; first. Consecutive array vectors: the same row of neighbouring tiles. */
  | { readonly kind: 'readArray' | 'writeArray' }
  /** ; first */
  | { readonly kind: 'readColumns' | 'writeColumns'; readonly bits: number; readonly tile: number }
  /** ; group. The four vectors that a dot adds to. */
  | { readonly kind: 'readGroup' | 'writeGroup' }
  /** four vectors of 32-bit lanes; group */
  | { readonly kind: 'addToGroup'; readonly isFloat: boolean }
  /** ; address */
  | { readonly kind: 'loadTable' }
  /** codes. Looks them up in the table; `segment` counts the results' worth of codes to skip. */
  | { readonly kind: 'expand'; readonly codeBits: number; readonly bits: number; readonly segment: number }
  /** initial; start, end, step. Its results are the carried values: in the body the current ones, and after it the last. */
  | {
      readonly kind: 'loop';
      readonly variable: string;
      readonly body: Body;
      readonly next: readonly Value[];
      readonly turns: Turns;
      /** Whether it surely makes a turn. */
      readonly isEntered: boolean;
    }
  /** ; a, b. Runs its body if `a < b`. */
  | { readonly kind: 'branch'; readonly body: Body; readonly otherwise: Body }
  /** One stage's code. Nothing moves out of it. */
  | { readonly kind: 'section'; readonly title: string; readonly body: Body }
  /** ; values. Computes them here, once for the loops and branches that follow. */
  | { readonly kind: 'share' }
  /** ; value */
  | { readonly kind: 'return' };

export type Op = Detail & {
  readonly results: readonly Value[];
  readonly inputs: readonly (readonly Value[])[];
  readonly scalars: readonly Scalar[];
};

export type OpOf<Kind extends Op['kind']> = Op & { readonly kind: Kind };
export type Body = readonly Op[];

export interface TileFunction {
  readonly signature: Signature;
  readonly body: Body;
}

const pureKinds = new Set<Op['kind']>([
  'mask',
  'constant',
  'splat',
  'iota',
  'compute',
  'convert',
  'compare',
  'select',
  'narrow',
  'interleave',
  'repeat',
]);

/** Whether its results follow from its operands alone. */
export const isPure = (op: Detail): boolean => ('isStable' in op ? op.isStable : pureKinds.has(op.kind));

const noBodies: readonly Body[] = [];

export function bodiesOf(op: Op): readonly Body[] {
  if (op.kind === 'branch') return [op.body, op.otherwise];
  return op.kind === 'loop' || op.kind === 'section' ? [op.body] : noBodies;
}

export function mapBodies(op: Op, change: (body: Body) => Body): Op {
  if (op.kind === 'branch') return { ...op, body: change(op.body), otherwise: change(op.otherwise) };
  return 'body' in op ? { ...op, body: change(op.body) } : op;
}

export function usesOf(op: Op): readonly Value[] {
  const { inputs } = op;
  if (op.kind === 'loop') return op.next.concat(...inputs);
  return inputs.length === 1 ? inputs[0] : ([] as Value[]).concat(...inputs);
}

export function forEachOp(body: Body, visit: (op: Op) => void): void {
  const enter = (op: Op): void => {
    visit(op);
    if ('body' in op) for (const inner of bodiesOf(op)) inner.forEach(enter);
  };
  body.forEach(enter);
}

const structural = new Set(['kind', 'results', 'inputs', 'scalars', 'body', 'otherwise', 'next']);

export const attributesOf = (op: Detail): [name: string, value: unknown][] =>
  Object.entries(op).filter(([name, value]) => value !== undefined && !structural.has(name));

/** Equal for pure operations that give equal results. */
export function keyOfOp(op: Op): string {
  let key = `${op.kind} ${op.results.length}`;
  for (const name in op) if (!structural.has(name)) key += ` ${op[name as keyof Op]}`;
  for (const values of op.inputs) for (const { id } of values) key += ` %${id}`;
  for (const value of op.scalars) key += `;${value.key}`;
  return key;
}

/** The values and the variables that an operation itself reads. */
export function needsOf({ inputs, scalars }: Op): (Value | string)[] {
  const needs: (Value | string)[] = [];
  for (const values of inputs) needs.push(...values);
  for (const { variables } of scalars) needs.push(...variables);
  return needs;
}
