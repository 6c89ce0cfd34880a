// Arm's floating point, bit for bit, flags included.
//
// Values are unsigned bit patterns, no wider than their format. An operation takes a context (FPCR and FPSR),
// the format of its operands, and the operands. It unpacks them (value.ts), works out the unrounded result
// (exact.ts) and rounds that once (round.ts), unless JavaScript's doubles give the same answer (shortcut.ts).
export { add, div, logB, mul, mulX, scale, sqrt, sub } from './arithmetic.js';
export { clamp, compare, equal, greater, greaterEqual, max, maxNum, min, minNum, unordered } from './compare.js';
export { type FloatContext, FPCR, FPSR, type Rounding, roundingOf, zaContext } from './context.js';
export { convert, convertSve } from './convert.js';
export {
  recipEstimate,
  recipExponent,
  recipStep,
  rsqrtEstimate,
  rsqrtStep,
  unsignedRecipEstimate,
  unsignedRsqrtEstimate,
} from './estimate.js';
export { abs, bf16, defaultNaN, type Format, f16, f32, f64, formatOf, infinity, neg, one, zero } from './format.js';
export { dotAdd, mulAdd, mulAddWide } from './fused.js';
export {
  fromInteger,
  type IntegerType,
  roundToBoundedIntegral,
  roundToIntegral,
  toInteger,
  toJavaScriptInt32,
} from './integer.js';
export { fromNumber, toNumber } from './number.js';
export { expA, trigMulAdd, trigSelect, trigStartingValue } from './series.js';
