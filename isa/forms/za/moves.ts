/** Moves between ZA and vectors, and zeroing of tiles. */
import { binary } from '../../bits.js';
import type { OperandKind } from '../../operands.js';
import type { Alias, Row } from '../../row.js';
import { B, BHSD, counts, D, type Element, H, Q, S, zs } from '../shapes.js';
import { type Move, moveArrayVectors, moveSlices, zeroTiles } from './operations.js';
import { arrayVectors, listBits, sliceBits, slices, tileElements } from './shapes.js';

const directions: readonly Move['to'][] = ['za', 'z'];

/** Each operand list goes by `mova` and `mov`. The first prints, as `mov`. */
function spellings(to: Move['to'], operands: readonly (readonly string[])[]): Pick<Row, 'asm' | 'aliases'> {
  const [first, ...others] = operands.map((list) => (to === 'za' ? list : list.toReversed()).join(', '));
  const alternatives = others.flatMap((text) =>
    ['mov', 'mova'].map((name): Alias => ({ asm: `${name} ${text}`, when: false })),
  );
  return { asm: `mova ${first}`, aliases: [{ asm: `mov ${first}` }, ...alternatives] };
}

/** The destination lies in the last five bits, and the source before it. */
const placeBits = (to: Move['to'], count: number, inZa: string): string =>
  to === 'za' ? `${listBits('zt', count)} ${inZa}` : `${inZa} ${listBits('zt', count)}`;

function sliceMove(element: Element, count: number, to: Move['to'], vertical: boolean): Row {
  const isSingle = count === 1;
  const opcode = `${binary(!isSingle)} ${binary(to === 'z')} ${binary(element === Q)} ${binary(vertical)}`;
  const middle = isSingle ? 'pg:3' : `00 ${binary(count === 4)}`;
  const predicate = isSingle ? ['p<pg>/m'] : [];
  return {
    bits: `11000000 ${element.code} 000 ${opcode} wv-12:2 ${middle} ${placeBits(to, count, sliceBits(element, count))}`,
    ...spellings(to, [[slices(element, vertical, count), ...predicate, zs('zt', count, element)]]),
    feature: isSingle ? 'sme' : 'sme2',
    mode: 'streaming+za',
    does: moveSlices({ size: element.size, count, to, vertical }),
  };
}

export const sliceMoves = (): Row[] =>
  [1, ...counts].flatMap((count) =>
    (count === 1 ? tileElements : BHSD).flatMap((element) =>
      directions.flatMap((to) => [false, true].map((vertical) => sliceMove(element, count, to, vertical))),
    ),
  );

export const arrayMoves = (): Row[] =>
  counts.flatMap((count) =>
    directions.map((to) => ({
      bits: `11000000 000001 ${binary(to === 'z')} 0 0 wv-8:2 01 ${binary(count === 4)} ${placeBits(to, count, '00 offset:3')}`,
      ...spellings(
        to,
        [D, S, H, B].map((element) => [arrayVectors(element, count), zs('zt', count, element)]),
      ),
      feature: 'sme2',
      mode: 'streaming+za',
      does: moveArrayVectors({ count, to }),
    })),
  );

/** The 64-bit tiles that each tile of an element size is made of. */
const tileMasks = ({ size }: Element): number[] =>
  Array.from({ length: size / 8 }, (_, tile) => (0xff / (2 ** (size / 8) - 1)) << tile);

/** A set of tiles, all of one size. It prints with the largest tiles that make it up. */
const tileList: OperandKind = {
  print(mask) {
    if (mask === 0xff) return '{za}';
    const isMadeOf = (element: Element): boolean => tileMasks(element).every((tile) => [0, tile].includes(mask & tile));
    const element = [H, S].find(isMadeOf) ?? D;
    const names = tileMasks(element).flatMap((tile, number) => (mask & tile ? [`za${number}.${element.suffix}`] : []));
    return `{${names.join(element === D ? ', ' : ',')}}`;
  },
  parse(scanner) {
    const text = scanner
      .take(/\{([^{}]*)\}/y)?.[1]
      .trim()
      .toLowerCase();
    if (text === undefined) return undefined;
    if (text === '' || text === 'za') return text === '' ? 0 : 0xff;
    const element = BHSD.find(({ suffix }) => text.endsWith(suffix)) ?? D;
    const known = new Map(tileMasks(element).map((tile, number) => [`za${number}.${element.suffix}`, tile]));
    const tiles = text.split(',').map((name) => known.get(name.trim()) ?? 0);
    return tiles.includes(0) ? undefined : tiles.reduce((mask, tile) => mask | tile);
  },
};

export const zeroing = (): Row[] => [
  {
    bits: '11000000 00001000 00000000 mask:8',
    asm: 'zero <mask:tileList>',
    kinds: { tileList },
    feature: 'sme',
    mode: 'za',
    does: zeroTiles({}),
  },
];
