/**
 * A checked program. Names are resolved, every conversion is written out, and whole-tensor statements
 * (`@`, `.T`, broadcasting) are spelt with indices. The compiler and the reference evaluator both start here.
 */
import type { Source, Span } from './source.js';
import type { ElementType } from './types.js';

/** A number, or the name of a run-time size. */
export type Extent = number | string;

export interface TensorDeclaration {
  readonly name: string;
  readonly type: ElementType;
  /** Empty for a scalar. */
  readonly shape: readonly Extent[];
  readonly role: 'input' | 'output' | 'intermediate';
  readonly isConst: boolean;
  readonly isStrided: boolean;
  readonly isInout: boolean;
  readonly span: Span;
}

/** No two indices of one statement share a name, even in sibling reductions. */
export interface Index {
  readonly name: string;
  readonly extent: Extent;
}

/** An index's name, or a fixed position, such as 0 along a broadcast axis of extent 1. */
export type Subscript = string | number;

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type MathFunction = 'exp' | 'tanh' | 'sigmoid' | 'silu' | 'gelu';
export type Operator =
  | ('+' | '-' | '*' | '/' | 'neg')
  | ('abs' | 'sqrt' | 'min' | 'max' | 'relu' | 'clamp' | 'select')
  | Comparison
  | MathFunction;
export type Reduction = 'sum' | 'max' | 'min';

interface Typed {
  readonly type: ElementType;
  readonly span: Span;
}

/** Already rounded to its type. An `i64` is a bigint, everything else a number. */
export interface Literal extends Typed {
  readonly kind: 'literal';
  readonly value: number | bigint;
}

/** A run-time size as an `i32` value. */
export interface DimensionValue extends Typed {
  readonly kind: 'dimension';
  readonly name: string;
}

/** One element, in the tensor's own type. A scalar has no subscripts. */
export interface Element extends Typed {
  readonly kind: 'element';
  readonly tensor: string;
  readonly subscripts: readonly Subscript[];
}

/** `table[code]`: a tensor of 4 or 16 entries, indexed by a `u2` or `u4` value. */
export interface Lookup extends Typed {
  readonly kind: 'lookup';
  readonly table: string;
  readonly code: Expression;
}

/** A written conversion or an implied widening. Never from a type to itself. */
export interface Conversion extends Typed {
  readonly kind: 'convert';
  readonly operand: Expression;
}

/**
 * Operands share one arithmetic type, which is also the result's, with two exceptions:
 * a comparison gives `i32`, and the first operand of `select` is an `i32` that is true when it is not 0.
 */
export interface Application extends Typed {
  readonly kind: 'apply';
  readonly operator: Operator;
  readonly operands: readonly Expression[];
}

/** The body has the result's arithmetic type. Over no elements, the result is the reduction's identity. */
export interface Reduce extends Typed {
  readonly kind: 'reduce';
  readonly reduction: Reduction;
  readonly indices: readonly Index[];
  readonly body: Expression;
}

export type Expression = Literal | DimensionValue | Element | Lookup | Conversion | Application | Reduce;

/** `target[indices] = value`, with one index per axis and a value of exactly the target's type. */
export interface Statement {
  readonly target: string;
  readonly indices: readonly Index[];
  readonly value: Expression;
  readonly span: Span;
}

/** A schedule's entry as written, such as `block m 256`. The compiler gives it meaning and checks it. */
export interface Directive {
  readonly name: string;
  readonly words: readonly { readonly text: string; readonly span: Span }[];
  /** The statement that it is limited to, when it stands inside `for TARGET { … }`. */
  readonly target?: string;
  readonly targetSpan?: Span;
  readonly span: Span;
}

export interface Kernel {
  readonly name: string;
  /** Inputs, then outputs, each in declared order, then intermediates. */
  readonly tensors: ReadonlyMap<string, TensorDeclaration>;
  /** The run-time sizes, in order of first appearance in the signature. */
  readonly dimensions: readonly string[];
  readonly statements: readonly Statement[];
  readonly schedule: readonly Directive[];
  /** The kernel's schedule as written, from `schedule` to its closing brace. */
  readonly scheduleBlock?: Span;
  /** Of the name. */
  readonly span: Span;
  /** The whole definition, from `kernel` to its closing brace. */
  readonly definition: Span;
}

export interface Program {
  readonly source: Source;
  readonly kernels: readonly Kernel[];
}
