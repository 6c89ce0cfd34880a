/** SVE and SME2 moves: between scalars and vectors, and of whole vectors. */
import { binary, type Fields } from '../../bits.js';
import type { Alias, Row } from '../../row.js';
import { OperandError } from '../../scanner.js';
import { sme2, sve } from '../modes.js';
import { aligned, B, BHSD, counts, type Element, Q, scalar, zs } from '../shapes.js';
import { asMove, general, indexAndSize } from './elements.js';
import * as op from './operations.js';

const predications = [
  { predication: 'zero', letter: 'z', bit: '0' },
  { predication: 'merge', letter: 'm', bit: '1' },
] as const;

/** A signed byte, perhaps shifted, is written as the lane's value: signed or not, with the shift or without. */
function immediateView({ size }: Element): Alias['view'] {
  const range = size === B.size ? '-128 to 255' : '-128 to 127, or a multiple of 256 from -32768 to 32512';
  return {
    read: ({ imm, shift = 0 }): Fields => ({ value: imm << shift, amount: imm === 0 ? shift : 0 }),
    write({ value, amount }): Fields {
      if (amount !== 0 && (amount !== 8 || size === B.size)) {
        throw new OperandError(`the shift must be ${size === B.size ? '0' : '0 or 8'}`);
      }
      const written = value * 2 ** amount;
      const lane = Number(BigInt.asIntN(size, BigInt(written)));
      const shift = amount || (lane === (lane << 24) >> 24 ? 0 : 8);
      const imm = lane / 2 ** shift;
      if (Math.abs(written) < 2 ** size && imm === (imm << 24) >> 24) return { imm, shift };
      throw new OperandError(`operand out of range: expected ${range}`);
    },
  };
}

/** What `dup` and `cpy` of an immediate share. `target` is the operands before it. */
function immediateRow(
  name: string,
  opcode: string,
  target: string,
  element: Element,
  predication?: op.Predicated['predication'],
): Row {
  const view = immediateView(element);
  const operands = `${target}, #<value>(, lsl #<amount>)`;
  const aliases: Alias[] = [
    { asm: `mov ${operands}`, view },
    { asm: `${name} ${operands}`, view },
  ];
  const isByte = element === B;
  if (!isByte && predication !== 'zero') {
    aliases.push({ asm: `fmov ${target}, #0.0`, fixed: { imm: 0, shift: 0 }, when: false });
  }
  return {
    bits: `${opcode} ${isByte ? '0' : 'shift[3]'} imm:8s zd:5`,
    asm: `${name} ${target}, #<imm>${isByte ? '' : '(, lsl #<shift>)'}`,
    aliases,
    ...sve,
    does: op.broadcast({ size: element.size, from: 'imm', shift: 0, predication }),
  };
}

export const broadcasts = (): Row[] => [
  ...BHSD.flatMap((element): Row[] => {
    const { size, code } = element;
    const zd = zs('zd', 1, element);
    return [
      immediateRow('dup', `00100101 ${code} 111000 11`, zd, element),
      ...predications.map(({ predication, letter, bit }) =>
        immediateRow('cpy', `00000101 ${code} 01 pg:4 0 ${bit}`, `${zd}, p<pg>/${letter}`, element, predication),
      ),
      {
        bits: `00000101 ${code} 100000 001110 rn:5 zd:5`,
        ...asMove('dup', `${zd}, ${general('rn', element, 'sp')}`),
        ...sve,
        does: op.broadcast({ size, from: 'general-or-sp' }),
      },
      {
        bits: `00000101 ${code} 101000 101 pg:3 rn:5 zd:5`,
        ...asMove('cpy', `${zd}, p<pg>/m, ${general('rn', element, 'sp')}`),
        ...sve,
        does: op.broadcast({ size, from: 'general-or-sp', predication: 'merge' }),
      },
      {
        bits: `00000101 ${code} 100000 100 pg:3 zn:5 zd:5`,
        ...asMove('cpy', `${zd}, p<pg>/m, ${scalar('zn', element)}`),
        ...sve,
        does: op.broadcast({ size, from: 'element', index: 0, predication: 'merge' }),
      },
    ];
  }),
  ...[...BHSD, Q].map((element) => {
    const { size, suffix, log2 } = element;
    const operands = `z<zd>.${suffix}, z<zn>.${suffix}[<index>]`;
    return {
      bits: `00000101 index[${5 - log2}:${4 - log2}] 1 ${indexAndSize('index', element)} 001000 zn:5 zd:5`,
      asm: `dup ${operands}`,
      aliases: [
        { asm: `mov z<zd>.${suffix}, ${scalar('zn', element)}`, fixed: { index: 0 } },
        { asm: `mov ${operands}` },
      ],
      ...sve,
      does: op.broadcast({ size, from: 'element' }),
    };
  }),
];

const terms: readonly op.Term[] = ['imm', 'general'];

export const indices = (): Row[] =>
  BHSD.flatMap((element) =>
    terms.flatMap((stepFrom, stepBit) =>
      terms.map((startFrom, startBit) => {
        const [startBits, start] = startBit ? ['rn:5', general('rn', element)] : ['start:5s', '#<start>'];
        const [stepBits, step] = stepBit ? ['rm:5', general('rm', element)] : ['step:5s', '#<step>'];
        return {
          bits: `00000100 ${element.code} 1 ${stepBits} 0100 ${stepBit}${startBit} ${startBits} zd:5`,
          asm: `index z<zd>.${element.suffix}, ${start}, ${step}`,
          ...sve,
          does: op.laneIndices({ size: element.size, startFrom, stepFrom }),
        };
      }),
    ),
  );

export const insertions = (): Row[] =>
  BHSD.flatMap((element): Row[] => {
    const { size, suffix, code } = element;
    return [
      {
        bits: `00000101 ${code} 100100 001110 rn:5 zd:5`,
        asm: `insr z<zd>.${suffix}, ${general('rn', element)}`,
        ...sve,
        does: op.shiftIn({ size, from: 'general' }),
      },
      {
        bits: `00000101 ${code} 110100 001110 zn:5 zd:5`,
        asm: `insr z<zd>.${suffix}, ${scalar('zn', element)}`,
        ...sve,
        does: op.shiftIn({ size, from: 'element', index: 0 }),
      },
    ];
  });

const lastForms = [
  ['last', 'general', '10000', '101'],
  ['last', 'scalar', '10001', '100'],
  ['clast', 'general', '11000', '101'],
  ['clast', 'scalar', '10101', '100'],
  ['clast', 'vector', '10100', '100'],
] as const;

export const lasts = (): Row[] =>
  lastForms.flatMap(([name, to, high, low]) =>
    ['a', 'b'].flatMap((side, bit) =>
      BHSD.map((element) => {
        const conditional = name === 'clast';
        const target = { general: general('rd', element), scalar: scalar('zd', element), vector: zs('zd', 1, element) }[
          to
        ];
        return {
          bits: `00000101 ${element.code} ${high} ${bit} ${low} pg:3 zn:5 ${to === 'general' ? 'rd' : 'zd'}:5`,
          asm: `${name}${side} ${target}, p<pg>, ${conditional ? `${target}, ` : ''}z<zn>.${element.suffix}`,
          ...sve,
          does: op.extractLast({ size: element.size, after: side === 'a', conditional, to }),
        };
      }),
    ),
  );

export const prefixes = (): Row[] => [
  {
    bits: '00000100 00100000 101111 zn:5 zd:5',
    asm: 'movprfx z<zd>, z<zn>',
    ...sve,
    does: op.copyVector({ size: 64 }),
  },
  ...BHSD.flatMap(({ size, suffix, code }) =>
    predications.map(({ predication, letter, bit }) => ({
      bits: `00000100 ${code} 01000 ${bit} 001 pg:3 zn:5 zd:5`,
      asm: `movprfx z<zd>.${suffix}, p<pg>/${letter}, z<zn>.${suffix}`,
      ...sve,
      does: op.copyVector({ size, predication }),
    })),
  ),
];

export const selects = (): Row[] =>
  BHSD.map(({ size, suffix, code }) => ({
    bits: `00000101 ${code} 1 zm:5 11 pg:4 zn:5 zd:5`,
    asm: `sel z<zd>.${suffix}, p<pg>, z<zn>.${suffix}, z<zm>.${suffix}`,
    aliases: [{ asm: `mov z<zd>.${suffix}, p<pg>/m, z<zn>.${suffix}`, fixed: { zm: 'zd' } }],
    ...sve,
    does: op.selectLanes({ size, count: 1 }),
  }));

export const groupSelects = (): Row[] =>
  counts.flatMap((count) =>
    BHSD.map((element) => {
      const group = (field: string, below = 0): string => `${aligned(field, count)} ${binary(below, count / 2)}`;
      return {
        bits: `11000001 ${element.code} 1 ${group('zm', Number(count === 4))} 100 pg-8:3 ${group('zn')} ${group('zd')}`,
        asm: `sel ${zs('zd', count, element)}, pn<pg>, ${zs('zn', count, element)}, ${zs('zm', count, element)}`,
        ...sme2,
        does: op.selectLanes({ size: element.size, count }),
      };
    }),
  );
