/** SME2's sums, multiply-adds and dot products into groups of array vectors. */
import { binary } from '../../bits.js';
import type { Feature } from '../../features.js';
import type { Row } from '../../row.js';
import { aligned, B, counts, D, type Element, H, S, zs } from '../shapes.js';
import { type ArrayProduct, addIntoArray, type Factor, multiplyIntoArray, type SecondOperand } from './operations.js';
import { arrayVectors, listBits, signMixes } from './shapes.js';

const featuresFor = (sum: Element, isFloat: boolean): Feature[] =>
  sum === D ? ['sme2', isFloat ? 'f64f64' : 'i16i64'] : ['sme2'];

/** The layout of every form whose second operand is whole vectors. `tail` is the last five bits. */
function vectorBits(second: 'group' | 'single', count: number, sz: string, opcode: string, tail: string): string {
  const isQuad = binary(count === 4);
  return second === 'single'
    ? `11000001 0 ${sz} 1 ${isQuad} zm:4 0 wv-8:2 ${opcode} zn:5 ${tail}`
    : `11000001 1 ${sz} 1 ${aligned('zm', count)} ${binary(count === 4, count / 2)} 0 wv-8:2 ${opcode} ${listBits('zn', count)} ${tail}`;
}

/** The layout of indexed forms on two or four registers. `middle` is bits 12 to 10, and `tail` the last six. */
const indexedBits = (count: number, top: string, middle: string, tail: string): string =>
  `11000001 ${top} 01 zm:4 ${binary(count === 4)} wv-8:2 ${middle} ${count === 4 ? 'zn[4:2] 0' : 'zn[4:1]'} ${tail}`;

export const arraySums = (): Row[] =>
  [S, D].flatMap((element) =>
    counts.flatMap((count) =>
      [false, true].flatMap((subtract) => {
        const sz = binary(element === D);
        const tail = (isInteger: boolean): string => `${binary(isInteger)} ${binary(subtract)} offset:3`;
        const row = (type: 'integer' | 'float', second?: 'group' | 'single'): Row => ({
          bits: second
            ? vectorBits(second, count, sz, '110', tail(true))
            : `11000001 1 ${sz} 1 0000 ${binary(count === 4)} 0 wv-8:2 111 ${listBits('zn', count)} ${tail(type === 'integer')}`,
          asm:
            `${type === 'float' ? 'f' : ''}${subtract ? 'sub' : 'add'} ${arrayVectors(element, count)}, ` +
            zs('zn', count, element) +
            (second ? `, ${zs('zm', second === 'group' ? count : 1, element)}` : ''),
          feature: featuresFor(element, type === 'float'),
          mode: 'streaming+za',
          does: addIntoArray({ size: element.size, count, type, subtract, second }),
        });
        return [row('float'), row('integer'), row('integer', 'single'), row('integer', 'group')];
      }),
    ),
  );

type Types = readonly [sum: Element, source: Element, left: Factor, right?: Factor];
type RowMaker = (count: number, second: SecondOperand, bits: string) => Row;

/** One mnemonic on one set of types: it gives the row for each choice of operands. */
function productRows(
  name: string,
  [sum, source, left, right = left]: Types,
  pairing: ArrayProduct['pairing'],
): RowMaker {
  const span = pairing === 'long' ? sum.size / source.size : 1;
  const product = { size: sum.size, sourceSize: source.size, left, right, subtract: name.includes('mls'), pairing };
  return (count, second, bits) => {
    // LLVM prints two spaces in just these forms.
    const target = arrayVectors(sum, count, span, span === 4 && second === 'single' ? '  ' : ' ');
    const last = zs('zm', second === 'group' ? count : 1, source) + (second === 'indexed' ? '[<index>]' : '');
    return {
      bits,
      asm: `${name} ${target}, ${zs('zn', count, source)}, ${last}`,
      feature: featuresFor(sum, left === 'float'),
      mode: 'streaming+za',
      does: multiplyIntoArray({ ...product, count, second }),
    };
  };
}

/** Between two groups, signed by unsigned is unsigned by signed with the operands swapped, so it has no form. */
const secondsOf = (name: string): ('single' | 'group')[] => (name.startsWith('su') ? ['single'] : ['single', 'group']);

/** Opcodes of indexed forms are the bit before the index and bits 5 to 3; of the others, bits 22, 12 to 10, 4 and 3. */
const dots: readonly (readonly [name: string, Types, indexed: string, vectors?: string])[] = [
  ['fmla', [S, S, 'float'], '0 000', '0 110 00'],
  ['fmls', [S, S, 'float'], '0 010', '0 110 01'],
  ['fmla', [D, D, 'float'], '0 000', '1 110 00'],
  ['fmls', [D, D, 'float'], '0 010', '1 110 01'],
  ['fdot', [S, H, 'float'], '1 001', '0 100 00'],
  ['bfdot', [S, H, 'bfloat'], '1 011', '0 100 10'],
  ['sdot', [S, B, 'signed'], '1 100', '0 101 00'],
  ['usdot', [S, B, 'unsigned', 'signed'], '1 101', '0 101 01'],
  ['udot', [S, B, 'unsigned'], '1 110', '0 101 10'],
  ['sudot', [S, B, 'signed', 'unsigned'], '1 111', '0 101 11'],
  ['sdot', [S, H, 'signed'], '1 000', '1 101 01'],
  ['udot', [S, H, 'unsigned'], '1 010', '1 101 11'],
  ['sdot', [D, H, 'signed'], '0 001', '1 101 00'],
  ['udot', [D, H, 'unsigned'], '0 011', '1 101 10'],
  ['fvdot', [S, H, 'float'], '0 001'],
  ['bfvdot', [S, H, 'bfloat'], '0 011'],
  ['svdot', [S, H, 'signed'], '0 100'],
  ['uvdot', [S, H, 'unsigned'], '0 110'],
  ['svdot', [S, B, 'signed'], '0 100'],
  ['usvdot', [S, B, 'unsigned', 'signed'], '0 101'],
  ['uvdot', [S, B, 'unsigned'], '0 110'],
  ['suvdot', [S, B, 'signed', 'unsigned'], '0 111'],
  ['svdot', [D, H, 'signed'], '1 001'],
  ['uvdot', [D, H, 'unsigned'], '1 011'],
];

export const arrayDots = (): Row[] =>
  dots.flatMap(([name, types, indexed, vectors]) => {
    const [sum, source] = types;
    const row = productRows(name, types, vectors ? 'dot' : 'vertical');
    const [flag, tail] = indexed.split(' ');
    const [top, middle] = sum === D ? ['11', `0 ${flag} index:1`] : ['01', `${flag} index:2`];
    const indexedRow = (count: number): Row =>
      row(count, 'indexed', indexedBits(count, top, middle, `${tail} offset:3`));
    if (!vectors) return [indexedRow(sum.size / source.size)];
    const [sz, opcode, last] = vectors.split(' ');
    return counts.flatMap((count) => [
      indexedRow(count),
      ...secondsOf(name).map((second) => row(count, second, vectorBits(second, count, sz, opcode, `${last} offset:3`))),
    ]);
  });

const longs = [
  ['f', 'float', '0', '0'],
  ['bf', 'bfloat', '0', '1'],
  ['s', 'signed', '1', '0'],
  ['u', 'unsigned', '1', '1'],
] as const;

/** Halfwords into pairs of array vectors. */
export const arrayLongs = (): Row[] =>
  longs.flatMap(([prefix, factor, sz, variant]) =>
    ['mlal', 'mlsl'].flatMap((stem, subtract) => {
      const row = productRows(prefix + stem, [S, H, factor], 'long');
      const code = variant + binary(subtract);
      return [
        row(1, 'single', vectorBits('single', 1, sz, '011', `${code} offset[3:1]`)),
        row(1, 'indexed', `11000001 1 ${sz} 00 zm:4 index[2] wv-8:2 1 index[1:0] zn:5 ${code} offset[3:1]`),
        ...counts.flatMap((count) => [
          row(count, 'indexed', indexedBits(count, `1 ${sz}`, '1 index[2:1]', `0 ${code} index[0] offset[2:1]`)),
          ...secondsOf(prefix).map((second) =>
            row(count, second, vectorBits(second, count, sz, '010', `${code} 0 offset[2:1]`)),
          ),
        ]),
      ];
    }),
  );

function longLongRows(name: string, types: Types): Row[] {
  const [sum, , left, right] = types;
  const row = productRows(name, types, 'long');
  const sz = binary(sum === D);
  const isMixed = binary(left !== right);
  const code = binary(right === 'unsigned') + binary(name.includes('mls'));
  const index = sum === D ? 'index[2] wv-8:2 0 index[1:0]' : 'index[3] wv-8:2 index[2:0]';
  const middle = sum === D ? '00 index[2]' : '0 index[3:2]';
  const rows = counts.flatMap((count) => [
    row(count, 'indexed', indexedBits(count, `${sz} 0`, middle, `${isMixed} ${code} index[1:0] offset[2]`)),
    ...secondsOf(name).map((second) =>
      row(count, second, vectorBits(second, count, sz, '000', `${code} ${isMixed} 0 offset[2]`)),
    ),
  ]);
  const tail = `${code} ${isMixed} offset[3:2]`;
  rows.push(row(1, 'indexed', `11000001 ${sz} 000 zm:4 ${index} zn:5 ${tail}`));
  if (name !== 'sumlall') rows.push(row(1, 'single', vectorBits('single', 1, sz, '001', tail)));
  return rows;
}

/** Bytes or halfwords into fours of array vectors. Operands of mixed signs are only bytes, and only add. */
export const arrayLongLongs = (): Row[] =>
  signMixes.flatMap(([prefix, left, right]) =>
    left === right
      ? ['mlall', 'mlsll'].flatMap((stem) => [
          ...longLongRows(prefix + stem, [S, B, left, right]),
          ...longLongRows(prefix + stem, [D, H, left, right]),
        ])
      : longLongRows(`${prefix}mlall`, [S, B, left, right]),
  );
