/** Loads and stores of whole registers, and of ZA's slices. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { Q } from '../shapes.js';
import { sliceBits, slices, tileElements } from '../za/shapes.js';
import { transferRegister, transferSlice } from './operations.js';
import {
  directions,
  governor,
  plain,
  plusOptionalIndex,
  plusVectors,
  transferOf,
  typeLetters,
  verb,
} from './shapes.js';

export const sveRegisters = (): Row[] =>
  directions.flatMap((direction): Row[] => {
    const head = `1 ${direction === 'load' ? '00' : '11'} 0010110 offset[8:3]s`;
    const asm = (register: string): string => `${verb(direction)}r ${register}, ${plusVectors()}`;
    return [
      {
        bits: `${head} 010 offset[2:0] xn:5 zt:5`,
        asm: asm('z<zt>'),
        feature: 'sve',
        mode: 'sve',
        does: transferRegister({ direction, register: 'z' }),
      },
      {
        bits: `${head} 000 offset[2:0] xn:5 0 pt:4`,
        asm: asm('p<pt>'),
        aliases: [{ asm: asm('pn<pt>'), when: false }],
        feature: 'sve',
        mode: 'sve',
        does: transferRegister({ direction, register: 'p' }),
      },
    ];
  });

export const smeRegisters = (): Row[] =>
  directions.flatMap((direction): Row[] => {
    const head = `11100001 00 ${binary(direction === 'store')}`;
    return [
      {
        bits: `${head} 00000 0 wv-12:2 000 xn:5 0 offset:4`,
        asm: `${verb(direction)}r za[w<wv>, <offset>], ${plusVectors()}`,
        feature: 'sme',
        mode: 'za',
        does: transferRegister({ direction, register: 'za' }),
      },
      {
        bits: `${head} 11111 100000 xn:5 00000`,
        asm: `${verb(direction)}r zt0, [<xn:xsp>]`,
        feature: 'sme2',
        mode: 'zt0',
        does: transferRegister({ direction, register: 'zt0', offset: 0 }),
      },
    ];
  });

export const tileSlices = (): Row[] =>
  directions.flatMap((direction) =>
    tileElements.flatMap((element) =>
      [false, true].map((vertical): Row => {
        const opcode = `${binary(element === Q)} ${element.code} ${binary(direction === 'store')}`;
        const name = `${verb(direction)}1${typeLetters(plain(element))}`;
        const rest = `${governor(direction)}, ${plusOptionalIndex(element)}`;
        return {
          bits: `1110000 ${opcode} xm:5 ${binary(vertical)} wv-12:2 pg:3 xn:5 ${sliceBits(element)}`,
          asm: `${name} {${slices(element, vertical)}}, ${rest}`,
          aliases: [{ asm: `${name} ${slices(element, vertical)}, ${rest}`, when: false }],
          feature: 'sme',
          mode: 'streaming+za',
          does: transferSlice({ ...transferOf(direction, plain(element)), vertical }),
        };
      }),
    ),
  );
