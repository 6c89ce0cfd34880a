/** Operands and opcode tables that the scalar, Neon, SVE and SME2 floating-point rows share. */
import type { OperandKind } from '../../operands.js';
import type { Alias } from '../../row.js';
import { OperandError } from '../../scanner.js';
import { type LaneShape, type LaneSource, zn } from '../lanes.js';
import type { Element, Size } from '../shapes.js';
import type { Conversion, FloatType, IntegralRounding, MultiplyAdd, NumberType } from './operations.js';

/** `<imm:constant 0.5 1.0>`: the field chooses one of the values. */
const constant: OperandKind = {
  print: (choice, values) => values[choice],
  parse(scanner, values) {
    const written = scanner.float();
    if (written === undefined) return undefined;
    const choice = values.findIndex((value) => Object.is(Number(value), written));
    if (choice < 0) throw new OperandError(`expected ${values.join(' or ')}`);
    return choice;
  },
};

/** `<turns:angle 90 180>`: degrees from the first number, in steps of the second. */
const angle: OperandKind = {
  print: (turns, [start, step]) => String(+start + turns * +step),
  parse(scanner, [start, step]) {
    const degrees = scanner.integer();
    return degrees === undefined ? undefined : (degrees - +start) / +step;
  },
};

export const kinds = { constant, angle };
/** A constant with no choice, whose field is `imm:0`. */
export const zeroOperand = '#<imm:constant 0.0>';
export const anyAngle = '#<turns:angle 0 90>';
export const oddAngle = '#<turns:angle 90 180>';

/** "Less than" is read as "greater than" with the last two operands swapped. */
export const swappedComparison = (name: string, operands: string): Alias[] =>
  /^f(cm|ac)g/.test(name) ? [{ asm: `${name.replace('g', 'l')} ${operands}`, when: false }] : [];

export const floatType = ({ size }: Element): FloatType => `f${size}` as FloatType;

/** `u` is the bit that most encodings set for unsigned integers, and `letter` is as in `scvtf` and `fcvtzs`. */
export const signs = [
  { letter: 's', u: '0', integerType: ({ size }: Element): NumberType => `i${size}` as NumberType },
  { letter: 'u', u: '1', integerType: ({ size }: Element): NumberType => `u${size}` as NumberType },
] as const;

export const sizeOf = (type: NumberType): Size => Number(type.slice(-2)) as Size;

/** A Neon or scalar conversion, whose source and result lanes are both packed. */
export function packedConversion(conversion: Conversion, lanes: number): LaneShape & Conversion {
  const [from, to] = [sizeOf(conversion.from), sizeOf(conversion.to)];
  return {
    ...conversion,
    size: Math.max(from, to) as Size,
    lanes,
    sources: [{ ...zn, size: from }],
    result: { size: to },
  };
}

/** The low or the high 16 bits of each 32-bit lane. */
export const halfOf = (source: LaneSource, top: number): LaneSource => ({ ...source, size: 16, first: top, step: 2 });

/** By the two opcode bits of the scalar and SVE forms. */
export const multiplyAdds: readonly MultiplyAdd[] = ['mulAdd', 'mulSub', 'negMulAdd', 'negMulSub'];

/** FRINT's letter, its opcode in scalar, SVE and SME2 forms, and its opcode in Neon ones. */
export const integralRoundings: readonly (readonly [string, string, string, IntegralRounding])[] = [
  ['n', '000', '0 0 11000', { rounding: 'tiesEven' }],
  ['p', '001', '0 1 11000', { rounding: 'up' }],
  ['m', '010', '0 0 11001', { rounding: 'down' }],
  ['z', '011', '0 1 11001', { rounding: 'zero' }],
  ['a', '100', '1 0 11000', { rounding: 'tiesAway' }],
  ['x', '110', '1 0 11001', { raisesInexact: true }],
  ['i', '111', '1 1 11001', {}],
];

/** The same for the roundings that must fit an integer, which only scalar and Neon instructions have. */
export const boundedRoundings: typeof integralRoundings = [
  ['32z', '000', '0 0 11110', { integerSize: 32, rounding: 'zero' }],
  ['32x', '001', '1 0 11110', { integerSize: 32 }],
  ['64z', '010', '0 0 11111', { integerSize: 64, rounding: 'zero' }],
  ['64x', '011', '1 0 11111', { integerSize: 64 }],
];

/** FCVT's letter for conversions to integers, then the scalar and the Neon opcode. */
export const integerRoundings = [
  ['n', '00 00', '0 11010', 'tiesEven'],
  ['p', '01 00', '1 11010', 'up'],
  ['m', '10 00', '0 11011', 'down'],
  ['z', '11 00', '1 11011', 'zero'],
  ['a', '00 10', '0 11100', 'tiesAway'],
] as const;

/** The name after `f`, the opcode in SVE forms, and the function. */
export const extrema = [
  ['maxnm', '100', 'maxNum'],
  ['minnm', '101', 'minNum'],
  ['max', '110', 'max'],
  ['min', '111', 'min'],
] as const;
