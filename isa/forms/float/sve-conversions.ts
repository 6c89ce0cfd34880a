/** SVE's conversions and roundings. The narrower of two types lies in part of a lane of the wider. */
import type { Row } from '../../row.js';
import { type Placement, zn } from '../lanes.js';
import { D, type Element, H, HSD, S, type Size } from '../shapes.js';
import { floatType, integralRoundings, signs, sizeOf } from './common.js';
import { type Conversion, floatConvert, floatRound } from './operations.js';
import { type Availability, inSve, inSve2, merging, sveRow, z } from './sve-shapes.js';

const elementOf = (size: number): Element => (size === 16 ? H : size === 32 ? S : D);

/** A result fills its whole lane, except that one written to the top half leaves the bottom half alone. */
function conversionRow(name: string, opcode: string, conversion: Conversion, availability = inSve, top = false): Row {
  const [from, to] = [sizeOf(conversion.from), sizeOf(conversion.to)];
  const size = Math.max(from, to) as Size;
  const source: Placement = from < to ? { size: from, first: Number(top), step: to / from } : {};
  const result = top && to < from ? { size: to, first: 1, step: 2, keep: true } : undefined;
  return sveRow(
    `0110010${top ? 0 : 1} ${opcode} 101 pg:3 zn:5 zd:5`,
    `${name} ${merging(elementOf(to))}, ${z('zn', elementOf(from))}`,
    floatConvert({ ...conversion, size, predication: 'merge', sources: [{ ...zn, ...source }], result, fbits: 0 }),
    availability,
  );
}

type FormatEntry = readonly [opcode: string, Conversion, name: string, Availability, topName?: string];

const betweenFormats: readonly FormatEntry[] = [
  ['10 0010 00', { from: 'f32', to: 'f16' }, 'fcvt', inSve, 'fcvtnt'],
  ['10 0010 01', { from: 'f16', to: 'f32' }, 'fcvt', inSve, 'fcvtlt'],
  ['10 0010 10', { from: 'f32', to: 'bf16' }, 'bfcvt', inSve, 'bfcvtnt'],
  ['11 0010 00', { from: 'f64', to: 'f16' }, 'fcvt', inSve],
  ['11 0010 01', { from: 'f16', to: 'f64' }, 'fcvt', inSve],
  ['11 0010 10', { from: 'f64', to: 'f32' }, 'fcvt', inSve, 'fcvtnt'],
  ['11 0010 11', { from: 'f32', to: 'f64' }, 'fcvt', inSve, 'fcvtlt'],
  ['00 0010 10', { from: 'f64', to: 'f32', rounding: 'odd' }, 'fcvtx', inSve2, 'fcvtxnt'],
];

const formatRows = ([opcode, conversion, name, availability, topName]: FormatEntry): Row[] => [
  conversionRow(name, opcode, conversion, availability),
  ...(topName ? [conversionRow(topName, opcode, conversion, conversion.to === 'bf16' ? inSve : inSve2, true)] : []),
];

const withIntegers: readonly (readonly [float: Element, integer: Element, high: string, low: string])[] = [
  [H, H, '01', '01'],
  [H, S, '01', '10'],
  [H, D, '01', '11'],
  [S, S, '10', '10'],
  [S, D, '11', '10'],
  [D, S, '11', '00'],
  [D, D, '11', '11'],
];

const integerRows = (): Row[] =>
  withIntegers.flatMap(([float, integer, high, low]) =>
    signs.flatMap(({ letter, u, integerType }) => [
      conversionRow(`${letter}cvtf`, `${high} 010 ${low} ${u}`, { from: integerType(integer), to: floatType(float) }),
      conversionRow(`fcvtz${letter}`, `${high} 011 ${low} ${u}`, {
        from: floatType(float),
        to: integerType(integer),
        rounding: 'zero',
      }),
    ]),
  );

const roundingRows = (e: Element): Row[] =>
  integralRoundings.map(([letter, opcode, , rounding]) =>
    sveRow(
      `01100101 ${e.code} 000 ${opcode} 101 pg:3 zn:5 zd:5`,
      `frint${letter} ${merging(e, 'zn')}`,
      floatRound({ ...rounding, size: e.size, predication: 'merge', sources: [zn] }),
    ),
  );

export const sveConversions = (): Row[] => [
  ...betweenFormats.flatMap(formatRows),
  ...integerRows(),
  ...HSD.flatMap(roundingRows),
];
