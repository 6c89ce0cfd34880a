/** SVE and SME2 loads and stores of elements that lie side by side. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { aligned, BHSD, counts, type Element } from '../shapes.js';
import { type Direction, loadRepeated, type RegisterList, transferVectors } from './operations.js';
import {
  type DataType,
  dataTypes,
  directions,
  governor,
  list,
  plain,
  plusIndex,
  plusOptionalIndex,
  plusVectors,
  rejectZeroIndex,
  transferOf,
  typeCode,
  typeLetters,
  verb,
} from './shapes.js';

const registers = 'pg:3 xn:5 zt:5';
const inSve = { feature: 'sve', mode: 'sve' } as const;

/** With an index, then with an immediate. `opcodes` are bits 15 to 13 of the first, and bit 20 and those of the second. */
function bothAddressings(
  direction: Direction,
  stem: string,
  type: DataType,
  code: string,
  opcodes: string,
  shape: RegisterList & { nonTemporal?: boolean },
): Row[] {
  const [indexed, flag, immediate] = opcodes.split(' ');
  const head = `1 ${binary(direction === 'store')} 10010 ${code}`;
  const asm = `${verb(direction)}${stem}${typeLetters(type)} ${list(shape.count, type.element)}, ${governor(direction)}`;
  const args = { ...transferOf(direction, type), ...shape };
  return [
    {
      ...inSve,
      bits: `${head} xm:5 ${indexed} ${registers}`,
      asm: `${asm}, ${plusIndex(type.memory)}`,
      reject: rejectZeroIndex,
      does: transferVectors({ ...args, offset: 0 }),
    },
    {
      ...inSve,
      bits: `${head} ${flag} offset:4s ${immediate} ${registers}`,
      asm: `${asm}, ${plusVectors(shape.count)}`,
      does: transferVectors({ ...args, xm: 31 }),
    },
  ];
}

export const singleVectors = (): Row[] =>
  directions.flatMap((direction) =>
    dataTypes(direction).flatMap((type) =>
      bothAddressings(direction, '1', type, typeCode(type), `010 0 ${direction === 'load' ? '101' : '111'}`, {
        count: 1,
      }),
    ),
  );

/** Structures of two to four elements. The non-temporal forms take the place of structures of one. */
export const structures = (): Row[] =>
  directions.flatMap((direction) =>
    BHSD.flatMap((element) =>
      [1, 2, 3, 4].flatMap((count) =>
        bothAddressings(
          direction,
          count === 1 ? 'nt1' : String(count),
          plain(element),
          element.code + binary(count - 1, 2),
          direction === 'load' ? '110 0 111' : '011 1 111',
          count === 1 ? { count, nonTemporal: true } : { count, interleaved: true },
        ),
      ),
    ),
  );

export const speculativeLoads = (): Row[] =>
  dataTypes('load').flatMap((type) => {
    const operands = `${typeLetters(type)} ${list(1, type.element)}, p<pg>/z`;
    const args = { ...transferOf('load', type), count: 1 };
    const outsideStreaming = { feature: 'sve', mode: 'sve-only' } as const;
    return [
      {
        ...outsideStreaming,
        bits: `1010010 ${typeCode(type)} xm:5 011 ${registers}`,
        asm: `ldff1${operands}, ${plusOptionalIndex(type.memory)}`,
        does: transferVectors({ ...args, traps: 'first', offset: 0 }),
      },
      {
        ...outsideStreaming,
        bits: `1010010 ${typeCode(type)} 1 offset:4s 101 ${registers}`,
        asm: `ldnf1${operands}, ${plusVectors()}`,
        does: transferVectors({ ...args, traps: 'none', xm: 31 }),
      },
    ];
  });

const plusBytes = '[<xn:xsp>(, #<offset>)]';

export const repeatedElements = (): Row[] =>
  dataTypes('load').map((type) => {
    const code = typeCode(type);
    const { log2 } = type.memory;
    return {
      ...inSve,
      bits: `1000010 ${code.slice(0, 2)} 1 offset[${log2 + 5}:${log2}] 1 ${code.slice(2)} ${registers}`,
      asm: `ld1r${typeLetters(type)} ${list(1, type.element)}, p<pg>/z, ${plusBytes}`,
      does: loadRepeated({ ...transferOf('load', type), unit: 'element', xm: 31 }),
    };
  });

export const repeatedSegments = (): Row[] =>
  BHSD.flatMap((element) => {
    const asm = `ld1rq${typeLetters(plain(element))} ${list(1, element)}, p<pg>/z`;
    const args = { ...transferOf('load', plain(element)), unit: 'segment' } as const;
    return [
      {
        ...inSve,
        bits: `1010010 ${element.code} 00 xm:5 000 ${registers}`,
        asm: `${asm}, ${plusIndex(element)}`,
        reject: rejectZeroIndex,
        does: loadRepeated({ ...args, offset: 0 }),
      },
      {
        ...inSve,
        bits: `1010010 ${element.code} 00 0 offset[7:4]s 001 ${registers}`,
        asm: `${asm}, ${plusBytes}`,
        does: loadRepeated({ ...args, xm: 31 }),
      },
    ];
  });

function multiVectorRows(direction: Direction, element: Element, count: number, stride: number): Row[] {
  const isStrided = stride > 1;
  const isStore = binary(direction === 'store');
  const padding = count === 4 ? '0' : '';
  return [false, true].flatMap((nonTemporal) => {
    const first = isStrided
      ? `zt[4] ${binary(nonTemporal)} ${padding} zt[${Math.log2(stride) - 1}:0]`
      : `${aligned('zt', count)} ${padding} ${binary(nonTemporal)}`;
    const bits = (addressing: string): string =>
      `1010000 ${binary(isStrided)} 0 ${addressing} ${binary(count === 4)} ${element.code} pg-8:3 xn:5 ${first}`;
    const name = `${verb(direction)}${nonTemporal ? 'nt' : ''}1${typeLetters(plain(element))}`;
    const asm = `${name} ${list(count, element, stride)}, ${governor(direction, 'pn')}`;
    const args = { ...transferOf(direction, plain(element)), count, stride, nonTemporal };
    const needs = { feature: 'sme2', mode: isStrided ? 'streaming' : 'sve' } as const;
    return [
      {
        ...needs,
        bits: bits(`0 ${isStore} xm:5`),
        asm: `${asm}, ${plusIndex(element)}`,
        does: transferVectors({ ...args, offset: 0 }),
      },
      {
        ...needs,
        bits: bits(`1 ${isStore} 0 offset:4s`),
        asm: `${asm}, ${plusVectors(count)}`,
        does: transferVectors({ ...args, xm: 31 }),
      },
    ];
  });
}

/** Two or four registers under a counter: consecutive, or spread over one half of the register file. */
export const multiVectors = (): Row[] =>
  directions.flatMap((direction) =>
    BHSD.flatMap((element) =>
      counts.flatMap((count) =>
        [1, 16 / count].flatMap((stride) => multiVectorRows(direction, element, count, stride)),
      ),
    ),
  );
