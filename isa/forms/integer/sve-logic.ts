/** SVE and SVE2 logic on whole vectors, and with bitmask immediates. */

import type { OperandKind } from '../../operands.js';
import type { Alias, Row } from '../../row.js';
import { bitmask, bitmaskPeriod, decodeBitmask, isBitmask } from '../bitmask.js';
import { type LaneSource, za, zd, zm, zn } from '../lanes.js';
import { sve, sve2 } from '../modes.js';
import { B, BHSD, D, type Element, H, HSD, S } from '../shapes.js';
import { family, z } from './family.js';
import { lanewise, meaningOf } from './meanings.js';
import { integerPattern } from './operations.js';

/** Elements do not matter to these instructions, so any suffix is read. */
const otherSuffixes = (name: string, ...fields: string[]): Alias[] =>
  [B, H, S].map((e) => ({ asm: `${name} ${z(e, ...fields)}`, when: false }));

const copy: Alias = { asm: 'mov z<zd>.d, z<zn>.d', fixed: { zm: 'zn' } };

const vectors = (): Row[] => [
  ...family({ '00': 'and orr eor bic' }, [D], (name, opcode) => ({
    bits: `00000100 ${opcode} 1 zm:5 001100 zn:5 zd:5`,
    asm: `${name} ${z(D, 'zd', 'zn', 'zm')}`,
    aliases: [...(name === 'orr' ? [copy] : []), ...otherSuffixes(name, 'zd', 'zn', 'zm')],
    ...sve,
    does: lanewise(name, { size: 64, sources: [zn, zm] }),
  })),
  ...family({ '00 0': 'eor3 bsl bcax bsl1n - bsl2n - nbsl' }, [D], (name, opcode) => ({
    bits: `00000100 ${opcode.slice(0, 2)} 1 zm:5 00111 ${opcode[2]} za:5 zd:5`,
    asm: `${name} ${z(D, 'zd', 'zd', 'zm', 'za')}`,
    aliases: otherSuffixes(name, 'zd', 'zd', 'zm', 'za'),
    ...sve2,
    does: lanewise(name, { size: 64, sources: [zd, zm, za] }),
  })),
];

/** Whether `dup` can make this element: a signed byte, or one moved up by 8 bits. */
function suitsDup(value: bigint, size: number): boolean {
  const element = BigInt.asIntN(size, value);
  return element === BigInt.asIntN(8, element) || (element === BigInt.asIntN(16, element) && element % 256n === 0n);
}

/** The immediate of `mov`, which leaves to `dup` what that can make, and prints small values in decimal. */
const moveMask: OperandKind = {
  print(code, [size]) {
    const mask = decodeBitmask(code);
    const small = [BigInt.asIntN(+size, mask), BigInt.asUintN(+size, mask)];
    return small.find((value) => value >= -0x8000n && value <= 0xffffn)?.toString() ?? bitmask.print(code, [size]);
  },
  parse(scanner, [size]) {
    const start = scanner.position;
    const value = scanner.value();
    if (!value || suitsDup(value.number, +size)) return undefined;
    scanner.position = start;
    return bitmask.parse(scanner, [size]);
  },
};

const repeatsIn = (code: number, { size }: Element): boolean => bitmaskPeriod(code) <= size;

const prefersMove = (code: number): boolean =>
  !BHSD.some((e) => repeatsIn(code, e) && suitsDup(decodeBitmask(code), e.size));

/** It prints with the smallest element that holds the mask's pattern. */
function withBitmask(name: string, opcode: string, sources: LaneSource[], aliases: Alias[]): Row {
  const registers = ['zd', ...sources.map(({ from }) => from)];
  const syntax = (e: Element): string => `${name} ${z(e, ...registers)}, #<imm:bitmask ${e.size}>`;
  return {
    bits: `00000101 ${opcode} 0000 imm:13 zd:5`,
    asm: syntax(D),
    aliases: [...aliases, ...[B, H, S].map((e): Alias => ({ asm: syntax(e), when: ({ imm }) => repeatsIn(imm, e) }))],
    kinds: { bitmask, moveMask },
    reject: ({ imm }) => (isBitmask(imm) ? undefined : 'this bitmask is reserved'),
    ...sve,
    does: integerPattern({ ...meaningOf(name), size: 64, sources, expansion: 'bitmask' }),
  };
}

function bitmasks(): Row[] {
  const inverted = (name: string): Alias[] =>
    BHSD.map((e) => ({ asm: `${name} ${z(e, 'zd', 'zd')}, #<imm:bitmask ${e.size} inverted>`, when: false }));
  const moves = HSD.map(
    (e): Alias => ({
      asm: `mov ${z(e, 'zd')}, #<imm:moveMask ${e.size}>`,
      when: ({ imm }) => repeatsIn(imm, e) && prefersMove(imm),
    }),
  );
  return [
    withBitmask('orr', '00', [zd], inverted('orn')),
    withBitmask('eor', '01', [zd], inverted('eon')),
    withBitmask('and', '10', [zd], inverted('bic')),
    withBitmask('dupm', '11', [], moves),
  ];
}

export const sveLogic = [vectors, bitmasks];
