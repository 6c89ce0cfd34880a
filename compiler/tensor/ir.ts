/** Tensor IR: typed expressions over named indices, and the stages that a kernel's statements become. */
import type { Operator, Statement, Reduction as WrittenReduction } from '../../dsl/program.js';
import type { ElementType } from '../../dsl/types.js';
import type { MatrixInstruction } from '../matrix-instructions.js';
import type { Scalar } from '../scalar.js';
import type { Arrangement } from '../schedule.js';

/** Told apart by `id`: inlining can bring two indices of one name together. */
export interface Index {
  readonly id: number;
  readonly name: string;
  readonly extent: Scalar;
  /** Those that were merged into it, outermost first. */
  readonly parts?: readonly Index[];
  /** Whether a loop around whole stages sets it, so that within a stage it is as good as a number. */
  readonly isFixed?: boolean;
}

export interface Buffer {
  readonly name: string;
  readonly type: ElementType;
  readonly shape: readonly Scalar[];
  /** A `register` is a scalar that is passed by value. */
  readonly home: 'argument' | 'register' | 'packed' | 'workspace';
  readonly isConst: boolean;
  /** Of a view's leading axes, in elements. */
  readonly strides?: readonly Scalar[];
}

interface Node<Kind, Operands = readonly []> {
  readonly kind: Kind;
  readonly type: ElementType;
  readonly operands: Operands;
}

export interface Element extends Node<'element'> {
  readonly buffer: Buffer;
  readonly subscripts: readonly (Index | number)[];
}

/** `umin` and `umax` compare integers without their sign. */
export type Reduction = WrittenReduction | 'umin' | 'umax';

export interface Reduce extends Node<'reduce', readonly [Expr]> {
  readonly reduction: Reduction;
  readonly indices: readonly Index[];
  /** The statement that it was written in. */
  readonly owner: string;
}

/** A sum of products whose operands have exactly the types of a matrix instruction. */
export interface Product extends Node<'product', readonly [Expr, Expr]> {
  readonly indices: readonly Index[];
  readonly owner: string;
}

export type Expr =
  | Element
  | Reduce
  | Product
  | (Node<'literal'> & { readonly value: number | bigint })
  | (Node<'size'> & { readonly value: Scalar })
  /** An index's own value. */
  | (Node<'position'> & { readonly index: Index })
  | (Node<'lookup', readonly [Expr]> & { readonly table: Buffer })
  | Node<'convert', readonly [Expr]>
  /** The operand's bits, in the low bits of another type. */
  | Node<'bits', readonly [Expr]>
  | (Node<'apply', readonly Expr[]> & { readonly operator: Operator })
  /** The result of the stage's own product or reduction. */
  | Node<'total'>;

/** An operand of a product, laid out in words as the matrix instructions read it. */
export interface Packing {
  readonly buffer: Buffer;
  /** What is stored: elements of the instruction's type, or 2- or 4-bit codes. */
  readonly value: Expr;
  /** The index that `value` is computed along. Along `depth`, panels are transposed through ZA. */
  readonly along: 'lane' | 'depth';
  readonly layout: Layout;
  /** What a word's unused bits hold. */
  readonly padding: 'zeros' | 'ones';
}

/** From slowest to fastest: `batch`, panels, `groups`, words along `depth`, the panel's vectors, lanes. */
export interface Layout {
  readonly batch: readonly Index[];
  /** Without it, a word stands alone instead of in a vector: one row, as dots read it. */
  readonly lane?: Index;
  /** Vectors in a panel. */
  readonly width: number;
  readonly groups: readonly Index[];
  readonly depth: Index;
  readonly wordBits: number;
  readonly elementBits: number;
  /** Of an element in memory: less than `elementBits` for codes. */
  readonly storedBits: number;
}

export type Operand =
  | { readonly kind: 'inPlace'; readonly element: Element }
  /** `ahead` is packed once, by the pack function, and `live` on each call. `table` expands codes. */
  | { readonly kind: 'ahead' | 'live'; readonly packing: Packing; readonly table?: Table; readonly unless?: Shortcut };

/** Where `test` is positive, a live operand is not packed after all, and the same code reads it in place. */
export interface Shortcut {
  readonly test: Scalar;
  readonly element: Element;
}

export interface Table {
  readonly buffer: Buffer;
  /** If not, a padding code could turn a sum into NaN. */
  readonly isFinite: boolean;
}

export interface Assignment {
  readonly target: Element;
  readonly indices: readonly Index[];
  readonly value: Expr;
}

/** Vector loops with lanes along `lane`. If that is not the last index, results are transposed through ZA. */
export interface MapStage extends Assignment {
  readonly kind: 'map';
  readonly lane?: Index;
}

/** A reduction with lanes along `lane`, one of its own indices. */
export interface ReduceStage extends Assignment {
  readonly kind: 'reduce';
  readonly total: Reduce | Product;
  readonly lane: Index;
}

/** A schedule with every choice made. */
export interface ProductSchedule {
  readonly strategy: 'outer' | 'dot';
  readonly tiles: Arrangement;
  /** Steps in one turn of the inner loop. */
  readonly unroll: number;
  /** Rows and columns in a cache block. */
  readonly rowBlock: Scalar;
  readonly columnBlock: Scalar;
  readonly outermost: 'row' | 'column';
  /** Whether a block's epilogue may wait, to run among the next block's outer products. */
  readonly overlaps: boolean;
}

export interface Scales {
  readonly blocks: readonly Index[];
  readonly row: Expr;
  readonly column: Expr;
  /** Whether a block's sums are integers that stay below 2^22. */
  readonly hasSmallSums: boolean;
}

export interface ProductStage extends Assignment {
  readonly kind: 'product';
  readonly instruction: MatrixInstruction;
  readonly batch: readonly Index[];
  readonly row: Index;
  readonly column: Index;
  /** The reduced index that runs inside words, and the others. */
  readonly depth: Index;
  readonly outerDepth: readonly Index[];
  readonly left: Operand;
  readonly right: Operand;
  /** The sums' first value, the same for every row. */
  readonly start?: Expr;
  /** A reduction around the product, whose body reads the product as `total`. */
  readonly around?: Reduce;
  /** In its place, where it only scales each block's sums and adds them up. */
  readonly scales?: Scales;
  /** Room for a copy of ZA: the partial results of `around`, or sums whose epilogue waits or needs ZA. */
  readonly scratch?: Buffer;
  readonly schedule: ProductSchedule;
}

export interface PackStage {
  readonly kind: 'pack';
  readonly packing: Packing;
}

/** Chooses at run time. */
export interface ChoiceStage {
  readonly kind: 'choice';
  readonly extent: Scalar;
  readonly limit: Scalar;
  readonly upToLimit: readonly Stage[];
  readonly pastLimit: readonly Stage[];
}

/** Runs its stages once for each position of a fixed index. */
export interface RepeatStage {
  readonly kind: 'repeat';
  readonly index: Index;
  readonly body: readonly Stage[];
}

export type Work = MapStage | ReduceStage | ProductStage | PackStage | ChoiceStage | RepeatStage;

export type Stage = Work & {
  readonly statement: Statement;
  /** Whether it is a map that runs in the loops of the stage before it. */
  readonly isJoined: boolean;
};

/** One that holds no others. */
export type LeafStage = Exclude<Stage, { kind: 'choice' | 'repeat' }>;

/** The stages of the pack function and of the kernel itself. */
export interface Plan {
  readonly pack: readonly Stage[];
  readonly call: readonly Stage[];
  /** Those that every output has. If one is 0, a call has nothing to do. */
  readonly extents: readonly Scalar[];
}
