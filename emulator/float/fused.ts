// Multiply-adds and two-way dot products. The addend comes first, as in Arm's pseudocode.
import { add } from './arithmetic.js';
import { type FloatContext, FPCR, isAlternate, relaxedIfAlternate, roundingOf } from './context.js';
import { product, sum } from './exact.js';
import { bf16, type Format, f32 } from './format.js';
import { pack, packResult } from './round.js';
import { ordinary, quickMulAdd } from './shortcut.js';
import { chooseNaN, invalid, signallingFirst, unpack, type Value } from './value.js';

/** addend + a × b, rounded once. The subtracting forms pass operands through `neg` first. */
export function mulAdd(context: FloatContext, format: Format, addend: bigint, a: bigint, b: bigint): bigint {
  return (
    quickMulAdd(context, format, ordinary(format, addend), ordinary(format, a), ordinary(format, b)) ??
    fuse(context, format, addend, unpack(context, format, a), unpack(context, format, b))
  );
}

/** FMLAL and BFMLAL: an f32 addend, and factors in `format`, which is f16 or bf16. */
export function mulAddWide(context: FloatContext, format: Format, addend: bigint, a: bigint, b: bigint): bigint {
  if (format !== bf16) return fuse(context, f32, addend, unpack(context, format, a), unpack(context, format, b));
  return mulAdd(context.writesZa ? context : relaxedIfAlternate(context), f32, addend, a << 16n, b << 16n);
}

function fuse(context: FloatContext, format: Format, addend: bigint, x: Value, y: Value): bigint {
  const z = unpack(context, format, addend);
  const term = product(x, y);
  // Zero times infinity overrides a quiet NaN addend, except under FPCR.AH.
  if (term.kind === 'invalid' && z.kind === 'quiet' && !isAlternate(context)) return pack(context, format, invalid);
  const operands = [z, x, y];
  const result = chooseNaN(context, operands, [x, y, z]) ?? sum(z, term, roundingOf(context));
  return packResult(context, format, result, operands);
}

type Pair = readonly [bigint, bigint];

/** FDOT, BFDOT and their matrix forms: an f32 addend + (a[0] × b[0] + a[1] × b[1]), with factors in `format`. */
export function dotAdd(context: FloatContext, format: Format, addend: bigint, a: Pair, b: Pair): bigint {
  if (format !== bf16) return fusedDotAdd(context, format, addend, a, b);
  if (context.fpcr & FPCR.EBF) return fusedDotAdd({ fpcr: context.fpcr | FPCR.DN, fpsr: 0 }, bf16, addend, a, b);
  return standardBfloatDotAdd(context, addend, a, b);
}

/** Two roundings: the dot product as a whole, then the addition. */
function fusedDotAdd(context: FloatContext, format: Format, addend: bigint, a: Pair, b: Pair): bigint {
  const factors = [a[0], a[1], b[0], b[1]].map((bits) => unpack(context, format, bits));
  const [x0, x1, y0, y1] = factors;
  const dot = signallingFirst(factors) ?? sum(product(x0, y0), product(x1, y1), roundingOf(context));
  return add(context, f32, addend, pack(context, f32, dot));
}

/** Without FPCR.EBF each of the four steps flushes and rounds to odd. FPCR only signs the default NaN. */
function standardBfloatDotAdd({ fpcr }: FloatContext, addend: bigint, a: Pair, b: Pair): bigint {
  const context = { fpcr: (fpcr & FPCR.AH) | FPCR.DN | FPCR.FZ | FPCR.FIZ, fpsr: 0 };
  const step = (operation: typeof sum, format: Format, left: bigint, right: bigint): bigint => {
    const x = unpack(context, format, left);
    const y = unpack(context, format, right);
    return pack(context, f32, signallingFirst([x, y]) ?? operation(x, y, 'oddToInfinity'), 'oddToInfinity');
  };
  const dot = step(sum, f32, step(product, bf16, a[0], b[0]), step(product, bf16, a[1], b[1]));
  return step(sum, f32, addend, dot);
}
