/** Outer products and other sums into a whole tile. */
import { binary } from '../../bits.js';
import type { Feature } from '../../features.js';
import type { Row } from '../../row.js';
import { B, D, type Element, H, S } from '../shapes.js';
import { addToTile, type Factor, outerProduct } from './operations.js';
import { signMixes } from './shapes.js';

type Entry = readonly [
  name: string,
  opcode: string,
  tail: string,
  Element,
  Element,
  Factor,
  Factor,
  Feature | Feature[],
];

const entries = (): Entry[] => [
  ['f', '0 00000 100', '00', S, S, 'float', 'float', 'sme'],
  ['f', '0 00000 110', '0', D, D, 'float', 'float', 'f64f64'],
  ['f', '0 00001 101', '00', S, H, 'float', 'float', 'sme'],
  ['bf', '0 00001 100', '00', S, H, 'bfloat', 'bfloat', 'sme'],
  ['b', '0 00000 100', '10', S, S, 'bits', 'bits', 'sme2'],
  ['s', '1 00000 100', '10', S, H, 'signed', 'signed', 'sme2'],
  ['u', '1 00001 100', '10', S, H, 'unsigned', 'unsigned', 'sme2'],
  ...signMixes.flatMap(([name, left, right]): Entry[] => {
    const opcode = (wide: number): string =>
      `1 0000${binary(left === 'unsigned')} 1${wide}${binary(right === 'unsigned')}`;
    return [
      [name, opcode(0), '00', S, B, left, right, 'sme'],
      [name, opcode(1), '0', D, H, left, right, 'i16i64'],
    ];
  }),
];

export const outerProducts = (): Row[] =>
  entries().flatMap(([name, opcode, tail, sum, source, left, right, feature]) =>
    [false, true].map((subtract) => ({
      bits: `10 ${opcode} zm:5 pm:3 pn:3 zn:5 ${binary(subtract)} ${tail} tile:${sum.log2}`,
      asm: `${name}mop${subtract ? 's' : 'a'} za<tile>.${sum.suffix}, p<pn>/m, p<pm>/m, z<zn>.${source.suffix}, z<zm>.${source.suffix}`,
      feature,
      mode: 'streaming+za',
      does: outerProduct({ size: sum.size, sourceSize: source.size, left, right, subtract }),
    })),
  );

export const tileSums = (): Row[] =>
  [S, D].flatMap(({ size, suffix, code, log2 }) =>
    [false, true].map((vertical) => ({
      bits: `11000000 ${code} 01000 ${binary(vertical)} pm:3 pn:3 zn:5 ${'0'.repeat(5 - log2)} tile:${log2}`,
      asm: `add${vertical ? 'v' : 'h'}a za<tile>.${suffix}, p<pn>/m, p<pm>/m, z<zn>.${suffix}`,
      feature: size === 64 ? 'i16i64' : 'sme',
      mode: 'streaming+za',
      does: addToTile({ size, vertical }),
    })),
  );
