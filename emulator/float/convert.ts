// Conversions between floating-point formats.
import { type FloatContext, FPCR, type Rounding, relaxedIfAlternate } from './context.js';
import { alternativeHalf, bf16, convertedHalf, type Format, f16 } from './format.js';
import { packResult } from './round.js';
import { deliver, ordinary } from './shortcut.js';
import { unpack } from './value.js';

type Conversion = (context: FloatContext, from: Format, to: Format, a: bigint, rounding?: Rounding) => bigint;

function conversion(halfFormat: (context: FloatContext) => Format): Conversion {
  return (original, from, to, a, rounding) => {
    const quick = rounding === undefined ? deliver(original, to, ordinary(from, a), false) : undefined;
    if (quick !== undefined) return quick;
    const context = to === bf16 ? relaxedIfAlternate(original) : original;
    const x = unpack(context, from === f16 ? halfFormat(context) : from, a);
    return packResult(context, to === f16 ? halfFormat(context) : to, x, [x], rounding);
  };
}

/** Scalar and Neon FCVT, and BFCVT. FPCR.RMode applies unless `rounding` is given: FCVTXN passes `odd`. */
export const convert = conversion((context) => (context.fpcr & FPCR.AHP ? alternativeHalf : convertedHalf));

/** The same for SVE and SME, which ignore FPCR.AHP. */
export const convertSve = conversion(() => convertedHalf);
