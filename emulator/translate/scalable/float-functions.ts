/**
 * Floating-point lane functions for streaming mode. Entering it raises every flag in FPSR, so while they are up only
 * values matter, and those come out right here for all operands, NaNs included.
 */
import type { FloatLane } from '../../../isa/forms/float/operations.js';
import { FPCR, FPSR } from '../../float/index.js';
import { layout } from '../../layout.js';
import type { Emitter } from '../emitter.js';
import { floatsOf, widened } from '../emitters/exact-float.js';
import { constantLanes, integersOf } from '../emitters/lanes.js';
import type { FloatFunction, FloatSite } from '../emitters/neon-float.js';
import type { Expression } from '../wasm/expression.js';
import { i32 } from '../wasm/scalar.js';
import { f32x4, f64x2, i32x4, i64x2, v128 } from '../wasm/vector.js';
import { singleToHalf } from './float-formats.js';
import { addToOdd, defaultNaN, fuse, halfToSingle, isNaNIn, joinHalves, singleBits } from './quiet-float.js';
import { computation } from './routines.js';

const raisable = FPSR.IOC | FPSR.DZC | FPSR.OFC | FPSR.UFC | FPSR.IXC;

export const requireFlagsUp = (e: Emitter): void =>
  e.fallBack(i32.ne(i32.and(i32.load(0, layout.fpsr), raisable), raisable));

const quietBit = (size: number): Expression => constantLanes(size, size === 32 ? 2 ** 22 : 2 ** 51);
const isQuiet = (size: number, value: Expression): Expression =>
  integersOf(size).eq(v128.and(value, defaultNaN(size)), defaultNaN(size));

interface Choice {
  readonly size: number;
  readonly count: number;
  /** `fused` has an addend and two factors. `min` and `max` prefer a number to a quiet NaN. */
  readonly kind?: 'fused' | 'min' | 'max';
}

/** Replaces each NaN in a result with the one that Arm gives. */
const chooseNaNs = computation<Choice>('choose NaNs', 'v128', ({ code, mode }, { size, kind }, result, ...operands) => {
  const [a, b, c] = operands;
  const isNumber = (value: Expression): Expression => floatsOf(size).eq(value, value);
  if (kind === 'min' || kind === 'max') {
    code.set(a, v128.bitselect(b, a, v128.and(isQuiet(size, a), isNumber(b))));
    code.set(b, v128.bitselect(a, b, v128.and(isQuiet(size, b), isNumber(a))));
    code.set(result, floatsOf(size)[kind](a, b));
  } else if (kind === 'fused') {
    // Zero times infinity overrides a quiet addend.
    const isInvalid = v128.andnot(v128.and(isNumber(b), isNumber(c)), isNumber(code.let(floatsOf(size).mul(b, c))));
    code.set(a, v128.bitselect(defaultNaN(size), a, v128.and(isInvalid, isQuiet(size, a))));
  }
  const candidates = mode.fpcr & FPCR.DN ? [] : operands;
  const anyNaN = candidates.reduceRight(
    (later, own) => v128.bitselect(own, later, isNaNIn(size, own)),
    defaultNaN(size),
  );
  const chosen = candidates.reduceRight(
    (later, own) => v128.bitselect(own, later, v128.andnot(isNaNIn(size, own), isQuiet(size, own))),
    anyNaN,
  );
  return v128.bitselect(v128.or(chosen, quietBit(size)), result, isNaNIn(size, result));
});

function withNaNsOf(
  { e, size }: Omit<FloatSite, 'bits'>,
  value: Expression,
  operands: readonly Expression[],
  kind?: Choice['kind'],
): Expression {
  const result = e.code.let(value);
  e.code.if(v128.any_true(isNaNIn(size, result)), () =>
    e.code.set(result, chooseNaNs(e, { size, kind, count: operands.length }, result, ...operands)),
  );
  return result;
}

type Binary = (site: FloatSite, a: Expression, b: Expression) => Expression;

const binary =
  (name: 'add' | 'sub' | 'mul' | 'div' | 'min' | 'max', kind?: Choice['kind']): Binary =>
  (site, a, b) =>
    withNaNsOf(site, floatsOf(site.size)[name](a, b), [a, b], kind);
const [sub, minNum, maxNum] = [binary('sub'), binary('min', 'min'), binary('max', 'max')];

type Fuse = typeof fuse;

function fusedFunctions(fuseLanes: Fuse): Partial<Record<FloatLane, FloatFunction>> {
  const fused =
    (...negates: boolean[]): FloatFunction =>
    (site, ...operands) => {
      const { e, size } = site;
      const [addend, a, b] = operands.map((value, i) => (negates[i] ? e.code.let(floatsOf(size).neg(value)) : value));
      return withNaNsOf(site, fuseLanes(e, size, addend, a, b), [addend, a, b], 'fused');
    };
  return { mulAdd: fused(), mulSub: fused(false, true), negMulAdd: fused(true, true), negMulSub: fused(true) };
}

const common: Partial<Record<FloatLane, FloatFunction>> = {
  ...{ add: binary('add'), sub, mul: binary('mul'), div: binary('div') },
  ...{ min: binary('min'), max: binary('max'), minNum, maxNum },
  absDiff: (site, a, b) => floatsOf(site.size).abs(sub(site, a, b)),
  clamp: (site, a, low, high) => minNum(site, maxNum(site, low, a), high),
  sqrt: (site, a) => withNaNsOf(site, floatsOf(site.size).sqrt(a), [a]),
};

/** A double holds the scaled value exactly. Beyond the limit, all powers give the same. */
const scaleSingles: Binary = (site, a, powers) => {
  const limited = i32x4.max_s(i32x4.min_s(powers, singleBits(300)), singleBits(-300));
  const fields = site.e.code.let(i32x4.add(limited, singleBits(1023)));
  const factors = [i64x2.extend_low_i32x4_u, i64x2.extend_high_i32x4_u].map((half) => i64x2.shl(half(fields), 52));
  const halves = factors.map((factor, half) => f32x4.demote_f64x2_zero(f64x2.mul(widened(a, half), factor)));
  return withNaNsOf(site, joinHalves(halves), [a]);
};

/** Singles have more than twice the precision of f16, so rounding twice does no harm. A fused sum is rounded to odd. */
function throughSingles(compute: FloatFunction): FloatFunction {
  return (site, ...operands) => {
    const { e } = site;
    const [even, odd] = [0, 1].map((half) => {
      const [a, b, c] = operands.map((pairs) => pairs && e.code.let(halfToSingle(e, pairs, half)));
      return e.code.let(singleToHalf(e, e.code.let(compute({ ...site, size: 32 }, a, b, c))));
    });
    return v128.or(even, i32x4.shl(odd, 16));
  };
}

const forHalves = {
  ...common,
  ...fusedFunctions((e, _, addend, a, b) => addToOdd(e, addend, e.code.let(f32x4.mul(a, b)))[0]),
};
const forWiderLanes = { ...common, ...fusedFunctions(fuse) };

/** It needs the default modes of FPCR, and `requireFlagsUp`. */
export function quietFunctionOf(lane: FloatLane, size: number): FloatFunction | undefined {
  if (size > 16) return lane === 'scale' && size === 32 ? scaleSingles : forWiderLanes[lane];
  const compute = forHalves[lane];
  return compute && throughSingles(compute);
}
