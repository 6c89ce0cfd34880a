// Each floating-point primitive, beside an instruction that exposes it.
import * as fp from '../../../emulator/float/index.js';
import { float, integer, type Operand, pair, power, related } from './operands.js';

/** Operands fill every lane of z0, z1 and z2, and the first is also in x0. The result is lane 0 of z0. */
export interface Probe {
  readonly code: string;
  readonly operands: readonly Operand[];
  readonly resultBits: number;
  run(context: fp.FloatContext, a: bigint, b: bigint, c: bigint): bigint | number | boolean;
}

type Operation = (
  context: fp.FloatContext,
  format: fp.Format,
  a: bigint,
  b: bigint,
  c: bigint,
) => ReturnType<Probe['run']>;

const { f16, bf16, f32, f64 } = fp;
const formats = [f16, f32, f64];
const letter = (format: fp.Format) => ({ 16: 'h', 32: 's', 64: 'd' })[format.bits];

/** `$` in the code stands for the format's letter. */
function probe(
  code: string,
  format: fp.Format,
  operands: Operand[],
  operation: Operation,
  resultBits: number = format.bits,
): Probe {
  const run: Probe['run'] = (context, a, b, c) => operation(context, format, a, b, c);
  return { code: code.replaceAll('$', letter(format)), operands, resultBits, run };
}

function family(
  table: Record<string, Operation>,
  operands: (format: fp.Format) => Operand[],
  among = formats,
  resultBits?: number,
): Probe[] {
  return Object.entries(table).flatMap(([code, operation]) =>
    among.map((format) => probe(code, format, operands(format), operation, resultBits)),
  );
}

const one = (format: fp.Format) => [float(format)];
const two = (format: fp.Format) => [float(format), related(format)];
const three = (format: fp.Format) => [float(format), float(format), related(format)];

const roundings = { n: 'tiesEven', p: 'up', m: 'down', z: 'zero', a: 'tiesAway' } as const;

const unary = family(
  {
    'fabs $0, $0': fp.abs,
    'fneg $0, $0': fp.neg,
    'fsqrt $0, $0': fp.sqrt,
    'frecpe $0, $0': fp.recipEstimate,
    'frsqrte $0, $0': fp.rsqrtEstimate,
    'frecpx $0, $0': fp.recipExponent,
    'flogb z0.$, p0/m, z0.$': fp.logB,
    'fexpa z0.$, z0.$': fp.expA,
    'frinti $0, $0': (context, format, a) => fp.roundToIntegral(context, format, a),
    'frintx $0, $0': (context, format, a) => fp.roundToIntegral(context, format, a, fp.roundingOf(context), true),
  },
  one,
);

const directedRounding = Object.entries(roundings).flatMap(([suffix, rounding]) =>
  family({ [`frint${suffix} $0, $0`]: (context, format, a) => fp.roundToIntegral(context, format, a, rounding) }, one),
);

const boundedRounding = ([32, 64] as const).flatMap((bits) =>
  family(
    {
      [`frint${bits}x $0, $0`]: (context, format, a) => fp.roundToBoundedIntegral(context, format, a, bits),
      [`frint${bits}z $0, $0`]: (context, format, a) => fp.roundToBoundedIntegral(context, format, a, bits, 'zero'),
    },
    one,
    [f32, f64],
  ),
);

const binaryOperations = {
  fadd: fp.add,
  fsub: fp.sub,
  fmul: fp.mul,
  fmulx: fp.mulX,
  fdiv: fp.div,
  fmin: fp.min,
  fmax: fp.max,
  fminnm: fp.minNum,
  fmaxnm: fp.maxNum,
  frecps: fp.recipStep,
  frsqrts: fp.rsqrtStep,
};
const binary = Object.entries(binaryOperations).flatMap(([name, operation]) =>
  family({ [`${name} $0, $0, $1`]: operation }, two),
);

const readFlags = 'mrs x0, nzcv; lsr x0, x0, #28; fmov d0, x0';
const comparisons = [
  ...family(
    {
      [`fcmp $0, $1; ${readFlags}`]: (context, format, a, b) => fp.compare(context, format, a, b),
      [`fcmpe $0, $1; ${readFlags}`]: (context, format, a, b) => fp.compare(context, format, a, b, true),
    },
    two,
  ),
  ...Object.entries({ eq: fp.equal, gt: fp.greater, ge: fp.greaterEqual, uo: fp.unordered }).flatMap(
    ([name, operation]) => family({ [`fcm${name} p1.$, p0/z, z0.$, z1.$; mov z0.$, p1/z, #1`]: operation }, two),
  ),
];

/** Runs `code` with the addend in every element of ZA vector 0, which is also the first row of tile 0. */
const inZa = (code: string) => `mov za0h.b[w12, 0], p0/m, z2.b; ${code}; mov z0.b, p0/m, za0h.b[w12, 0]`;
const writingZa =
  (operation: Operation): Operation =>
  (context, ...rest) =>
    operation(fp.zaContext(context), ...rest);

const mulAdd: Operation = (context, format, a, b, c) => fp.mulAdd(context, format, c, a, b);
const ternary = [
  ...family(
    {
      'fmadd $0, $0, $1, $2': mulAdd,
      'fmsub $0, $0, $1, $2': (context, format, a, b, c) => mulAdd(context, format, fp.neg(context, format, a), b, c),
      'fclamp z0.$, z1.$, z2.$': fp.clamp,
    },
    three,
  ),
  ...family({ [inZa('fmopa za0.$, p0/m, p0/m, z0.$, z1.$')]: writingZa(mulAdd) }, three, [f32, f64]),
];

const halves = (word: bigint) => [word & 0xffffn, word >> 16n] as const;
const mulAddWide: Operation = (context, format, a, b, c) => fp.mulAddWide(context, format, c, a, b);
const dotAdd: Operation = (context, format, a, b, c) => fp.dotAdd(context, format, c, halves(a), halves(b));

const widening = Object.entries({ f: f16, bf: bf16 }).flatMap(([prefix, format]) => {
  const factors = [float(format), float(format), related(f32, format)];
  const pairs = [pair(format), pair(format), float(f32)];
  return [
    probe(`${prefix}mlalb z2.s, z0.h, z1.h; fmov s0, s2`, format, factors, mulAddWide, 32),
    probe(inZa(`${prefix}mlal za.s[w8, 0:1], z0.h, z1.h`), format, factors, writingZa(mulAddWide), 32),
    probe(`${prefix}dot z2.s, z0.h, z1.h; fmov s0, s2`, format, pairs, dotAdd, 32),
    probe(inZa(`${prefix}mopa za0.s, p0/m, p0/m, z0.h, z1.h`), format, pairs, writingZa(dotAdd), 32),
  ];
});

const series = [
  ...family({ 'fscale z0.$, p0/m, z0.$, z1.$': fp.scale }, (format) => [float(format), power(format)]),
  ...family({ 'ftsmul z0.$, z0.$, z1.$': fp.trigStartingValue, 'ftssel z0.$, z0.$, z1.$': fp.trigSelect }, two),
  ...[0, 1, 2, 3, 4, 5, 6, 7].flatMap((term) =>
    family(
      { [`ftmad z0.$, z0.$, z1.$, #${term}`]: (context, format, a, b) => fp.trigMulAdd(context, format, a, b, term) },
      two,
    ),
  ),
];

const conversion = (code: string, from: fp.Format, to: fp.Format, convert: typeof fp.convert, rounding?: fp.Rounding) =>
  probe(code, from, one(from), (context, _, a) => convert(context, from, to, a, rounding), to.bits);

const conversions = [
  ...formats.flatMap((from) =>
    formats
      .filter((to) => to !== from)
      .flatMap((to) => [
        conversion(`fcvt ${letter(to)}0, $0`, from, to, fp.convert),
        conversion(`fcvt z0.${letter(to)}, p0/m, z0.$`, from, to, fp.convertSve),
      ]),
  ),
  conversion('fcvtxn s0, d0', f64, f32, fp.convert, 'odd'),
  conversion('bfcvt h0, s0', f32, bf16, fp.convert),
  conversion('bfcvt z0.h, p0/m, z0.s', f32, bf16, fp.convertSve),
];

function integerProbes(type: fp.IntegerType): Probe[] {
  const sign = type.signed ? 's' : 'u';
  const register = { 16: 'h0', 32: 'w0', 64: 'x0' }[type.bits];
  const [among, moveResult] = type.bits === 16 ? [[f16], ''] : [formats, '; fmov d0, x0'];
  const to = (code: string, rounding: fp.Rounding, fractionBits?: number) =>
    family(
      { [code + moveResult]: (context, format, a) => fp.toInteger(context, format, a, type, rounding, fractionBits) },
      one,
      among,
      type.bits,
    );
  const from = (code: string, fractionBits?: number) =>
    family(
      { [code]: (context, format, a) => fp.fromInteger(context, format, a, type, fractionBits) },
      () => [integer(type.bits)],
      among,
    );
  return [
    ...Object.entries(roundings).flatMap(([suffix, rounding]) => to(`fcvt${suffix}${sign} ${register}, $0`, rounding)),
    ...from(`${sign}cvtf $0, ${register}`),
    ...[7, type.bits].flatMap((fractionBits) => [
      ...to(`fcvtz${sign} ${register}, $0, #${fractionBits}`, 'zero', fractionBits),
      ...from(`${sign}cvtf $0, ${register}, #${fractionBits}`, fractionBits),
    ]),
  ];
}

const integers = [
  ...[16, 32, 64].flatMap((bits) => [true, false].flatMap((signed) => integerProbes({ bits, signed }))),
  probe('urecpe v0.4s, v0.4s', f32, [integer(32)], (_context, _format, a) => fp.unsignedRecipEstimate(a)),
  probe('ursqrte v0.4s, v0.4s', f32, [integer(32)], (_context, _format, a) => fp.unsignedRsqrtEstimate(a)),
  probe('fjcvtzs w0, d0; cset x1, eq; orr x0, x0, x1, lsl #32; fmov d0, x0', f64, one(f64), (context, _, a) => {
    const { value, exact } = fp.toJavaScriptInt32(context, a);
    return value | (BigInt(exact) << 32n);
  }),
];

export const probes = [
  unary,
  directedRounding,
  boundedRounding,
  binary,
  comparisons,
  ternary,
  widening,
  series,
  conversions,
  integers,
].flat();
