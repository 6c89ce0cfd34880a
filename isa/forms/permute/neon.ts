/** Neon's moves of elements and rearrangements of lanes. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { neon } from '../modes.js';
import { arrangements, B, BHSD, D, type Element, H, S, scalar, v } from '../shapes.js';
import { asMove, general, indexAndSize, sizeMark } from './elements.js';
import * as op from './operations.js';

const indexed = (register: string, index: string, { suffix }: Element): string =>
  `v<${register}>.${suffix}[<${index}>]`;
const ignored = (width: number): string => (width > 0 ? `(${binary(0, width)})` : '');

export const duplicates = (): Row[] =>
  arrangements(BHSD).flatMap((shape) => {
    const { size, lanes, q, log2 } = shape;
    return [
      {
        bits: `0 ${q} 001110000 ${indexAndSize('index', shape)} 000001 zn:5 zd:5`,
        asm: `dup ${v('zd', shape)}, ${indexed('zn', 'index', shape)}`,
        ...neon,
        does: op.broadcast({ size, lanes, from: 'element' }),
      },
      {
        bits: `0 ${q} 001110000 ${ignored(4 - log2)} ${sizeMark(shape)} 000011 rn:5 zd:5`,
        asm: `dup ${v('zd', shape)}, ${general('rn', shape)}`,
        ...neon,
        does: op.broadcast({ size, lanes, from: 'general' }),
      },
    ];
  });

export const elementMoves = (): Row[] =>
  BHSD.flatMap((element) => {
    const { size, log2 } = element;
    const target = indexed('zd', 'position', element);
    const source = indexed('zn', 'index', element);
    return [
      {
        bits: `01011110000 ${indexAndSize('index', element)} 000001 zn:5 zd:5`,
        ...asMove('dup', `${scalar('zd', element)}, ${source}`),
        ...neon,
        does: op.broadcast({ size, lanes: 1, from: 'element' }),
      },
      {
        bits: `01001110000 ${indexAndSize('position', element)} 000111 rn:5 zd:5`,
        ...asMove('ins', `${target}, ${general('rn', element)}`),
        ...neon,
        does: op.insertElement({ size, from: 'general' }),
      },
      {
        bits: `01101110000 ${indexAndSize('position', element)} 0 index:${4 - log2} ${ignored(log2)} 1 zn:5 zd:5`,
        ...asMove('ins', `${target}, ${source}`),
        ...neon,
        does: op.insertElement({ size, from: 'element' }),
      },
    ];
  });

const extractions = [
  ['smov', 32, [B, H]],
  ['smov', 64, [B, H, S]],
  ['umov', 32, [B, H, S]],
  ['umov', 64, [D]],
] as const;

/** Element 0 has a row of its own, as it alone is legal in streaming mode. */
export const generalMoves = (): Row[] =>
  extractions.flatMap(([name, width, elements]) =>
    elements.flatMap((element) => {
      const { size, log2 } = element;
      const signed = name === 'smov';
      const row = (index: string): Row => {
        const operands = `<rd:${width === 64 ? 'x' : 'w'}>, ${indexed('zn', 'index', element)}`;
        return {
          bits: `0 ${binary(width === 64)} 001110000 ${index} 001 ${binary(!signed)} 11 zn:5 rd:5`,
          ...(size === width ? asMove(name, operands) : { asm: `${name} ${operands}` }),
          ...neon,
          does: op.extractElement({ size, signed, width, index: 0 }),
        };
      };
      const first = row(`${binary(0, 4 - log2)} ${sizeMark(element)}`);
      const atZero = (asm: string): string => asm.replace('<index>', '0');
      const aliases = first.aliases?.map(({ asm }) => ({ asm: atZero(asm) }));
      return [{ ...first, asm: atZero(first.asm), aliases, mode: 'fp' as const }, row(indexAndSize('index', element))];
    }),
  );

/** In the order of their opcodes, which start at 1. */
const orders: readonly op.Order[] = ['uzp', 'trn', 'zip'];

export const interleaves = (): Row[] =>
  orders.flatMap((order, opcode) =>
    [0, 1].flatMap((part) =>
      arrangements(BHSD).map((shape) => ({
        bits: `0 ${shape.q} 001110 ${shape.code} 0 zm:5 0 ${part} ${binary(opcode + 1, 2)} 10 zn:5 zd:5`,
        asm: `${order}${part + 1} ${v('zd', shape)}, ${v('zn', shape)}, ${v('zm', shape)}`,
        ...neon,
        does: op.interleave({ size: shape.size, lanes: shape.lanes, order, part }),
      })),
    ),
  );

const containers = [
  [H, '0', '1'],
  [S, '1', '0'],
  [D, '0', '0'],
] as const;

export const reversals = (): Row[] =>
  containers.flatMap(([{ size, log2 }, high, low]) =>
    arrangements(BHSD.slice(0, log2)).map((shape) => ({
      bits: `0 ${shape.q} ${high} 01110 ${shape.code} 10000 0000 ${low} 10 zn:5 zd:5`,
      asm: `rev${size} ${v('zd', shape)}, ${v('zn', shape)}`,
      ...neon,
      does: op.reverseInLanes({ size, lanes: (shape.lanes * shape.size) / size, unit: shape.size }),
    })),
  );

export const byteShuffles = (): Row[] =>
  arrangements([B]).flatMap((shape) => {
    const { size, lanes, q } = shape;
    return [
      {
        bits: `0 ${q} 101110 000 zm:5 0 ${lanes === 8 ? '0 imm:3' : 'imm:4'} 0 zn:5 zd:5`,
        asm: `ext ${v('zd', shape)}, ${v('zn', shape)}, ${v('zm', shape)}, #<imm>`,
        ...neon,
        does: op.extractVector({ size, lanes, pair: 'zn, zm' }),
      },
      ...['tbl', 'tbx'].flatMap((name, opcode) =>
        [1, 2, 3, 4].map((count) => ({
          bits: `0 ${q} 001110 000 zm:5 0 ${binary(count - 1, 2)} ${opcode} 00 zn:5 zd:5`,
          asm: `${name} ${v('zd', shape)}, <zn:list v ${count} 16b>, ${v('zm', shape)}`,
          ...neon,
          does: op.tableLookup({ size, lanes, count, keep: name === 'tbx' }),
        })),
      ),
    ];
  });
