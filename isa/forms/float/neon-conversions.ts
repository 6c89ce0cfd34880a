/** Neon's conversions and roundings. */
import type { Row } from '../../row.js';
import { zn } from '../lanes.js';
import { type Arrangement, arrangement, arrangements, type Element, H, HSD, S, v, wider } from '../shapes.js';
import { boundedRoundings, floatType, integerRoundings, integralRoundings, packedConversion, signs } from './common.js';
import { head, neonRow, registers, shapeOf, twoRegister, vectorsAndScalars } from './neon-shapes.js';
import { type Conversion, floatConvert, floatRound } from './operations.js';

const roundingRows = (a: Arrangement): Row[] =>
  [...integralRoundings, ...(a.size === 16 ? [] : boundedRoundings)].map(([name, , opcode, rounding]) =>
    neonRow(
      twoRegister(a, opcode),
      `frint${name} ${registers(a, 'zd', 'zn')}`,
      floatRound({ ...shapeOf(a, [zn]), ...rounding }),
    ),
  );

function integerRows(a: Arrangement): Row[] {
  const shape = shapeOf(a, [zn], 'zd');
  const operands = registers(a, 'zd', 'zn');
  const fractionBits = `${'1'.padStart(4 - a.log2, '0')} ${a.size}-fbits:${a.log2 + 3}`;
  return signs.flatMap(({ letter, u, integerType }) => {
    const whole = (name: string, opcode: string, conversion: Conversion): Row =>
      neonRow(
        twoRegister(a, `${u} ${opcode}`),
        `${name} ${operands}`,
        floatConvert({ ...shape, ...conversion, fbits: 0 }),
      );
    const fixedPoint = (name: string, opcode: string, conversion: Conversion): Row =>
      neonRow(
        `${head(a, u)} 10 ${fractionBits} ${opcode} 1 zn:5 zd:5`,
        `${name} ${operands}, #<fbits>`,
        floatConvert({ ...shape, ...conversion }),
      );
    const toInteger = { from: floatType(a), to: integerType(a) };
    const toFloat = { from: integerType(a), to: floatType(a) };
    return [
      ...integerRoundings.map(([mode, , opcode, rounding]) =>
        whole(`fcvt${mode}${letter}`, opcode, { ...toInteger, rounding }),
      ),
      fixedPoint(`fcvtz${letter}`, '11111', { ...toInteger, rounding: 'zero' }),
      whole(`${letter}cvtf`, '0 11101', toFloat),
      fixedPoint(`${letter}cvtf`, '11100', toFloat),
    ];
  });
}

type FormatEntry = readonly [name: string, opcode: string, narrow: Element, Conversion];

const toOdd: Conversion = { from: 'f64', to: 'f32', rounding: 'odd' };

const betweenFormats: readonly FormatEntry[] = [
  ['fcvtn', '0 01110 00 10000 10110', H, { from: 'f32', to: 'f16' }],
  ['fcvtn', '0 01110 01 10000 10110', S, { from: 'f64', to: 'f32' }],
  ['bfcvtn', '0 01110 10 10000 10110', H, { from: 'f32', to: 'bf16' }],
  ['fcvtxn', '1 01110 01 10000 10110', S, toOdd],
  ['fcvtl', '0 01110 00 10000 10111', H, { from: 'f16', to: 'f32' }],
  ['fcvtl', '0 01110 01 10000 10111', S, { from: 'f32', to: 'f64' }],
];

/** The forms whose names end in `2` use the upper half of the register with the narrow lanes. */
const formatRows = ([name, opcode, element, conversion]: FormatEntry): Row[] =>
  arrangements([element]).map((narrow) => {
    const wide = arrangement(wider(element), 128);
    const isUpper = narrow.q === '1';
    const half = { size: narrow.size, first: isUpper ? wide.lanes : 0 };
    const widens = conversion.to === floatType(wide);
    const placement = widens
      ? { sources: [{ ...zn, ...half }] }
      : { sources: [zn], result: { ...half, keep: isUpper } };
    return neonRow(
      `0 ${narrow.q} ${opcode} 10 zn:5 zd:5`,
      `${name}${isUpper ? '2' : ''} ${v('zd', widens ? wide : narrow)}, ${v('zn', widens ? narrow : wide)}`,
      floatConvert({ ...conversion, size: wide.size, lanes: wide.lanes, ...placement, fbits: 0 }),
    );
  });

export const neonConversions = (): Row[] => [
  ...arrangements(HSD).flatMap(roundingRows),
  ...vectorsAndScalars(HSD).flatMap(integerRows),
  ...betweenFormats.flatMap(formatRows),
  neonRow(
    '01111110 01 10000 10110 10 zn:5 zd:5',
    'fcvtxn s<zd>, d<zn>',
    floatConvert({ ...packedConversion(toOdd, 1), upperFrom: 'zd', fbits: 0 }),
  ),
];
