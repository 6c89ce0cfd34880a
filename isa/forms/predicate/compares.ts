/** Predicates and flags from comparisons of scalars and of lanes. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { sme2OrSve, sve, sve2, sve2Only } from '../modes.js';
import { B, BHSD, counts, D, H } from '../shapes.js';
import * as op from './operations.js';

const comparisons = {
  eq: { relation: 'eq', signed: true },
  ne: { relation: 'ne', signed: true },
  ge: { relation: 'ge', signed: true },
  gt: { relation: 'gt', signed: true },
  lt: { relation: 'lt', signed: true },
  le: { relation: 'le', signed: true },
  hs: { relation: 'ge', signed: false },
  hi: { relation: 'gt', signed: false },
  lo: { relation: 'lt', signed: false },
  ls: { relation: 'le', signed: false },
} as const satisfies Record<string, op.Comparison>;
type Condition = keyof typeof comparisons;

const registers = [
  { width: 32, r: 'w', sf: '0' },
  { width: 64, r: 'x', sf: '1' },
] as const;

/** In the order of their opcodes. */
const whileConditions = ['ge', 'gt', 'lt', 'le', 'hs', 'hi', 'lo', 'ls'] as const;

export const whiles = (): Row[] =>
  whileConditions.flatMap((condition, opcode) =>
    BHSD.flatMap(({ size, suffix, code }): Row[] => {
      const [unsigned, less, last] = binary(opcode, 3);
      const head = `00100101 ${code} 1 rm:5`;
      const loop = { size, ...comparisons[condition] };
      return [
        ...registers.map(({ width, r, sf }) => ({
          bits: `${head} 000 ${sf} ${unsigned}${less} rn:5 ${last} pd:4`,
          asm: `while${condition} p<pd>.${suffix}, <rn:${r}>, <rm:${r}>`,
          ...(less === '1' ? sve : sve2),
          does: op.whileCompare({ ...loop, width, count: 1, asCounter: false }),
        })),
        {
          bits: `${head} 0101 ${unsigned}${less} rn:5 1 pd[3:1] ${last}`,
          asm: `while${condition} <pd:list p 2 ${suffix}>, <rn:x>, <rm:x>`,
          ...sme2OrSve,
          does: op.whileCompare({ ...loop, width: 64, count: 2, asCounter: false }),
        },
        ...counts.map((count) => ({
          bits: `${head} 01 ${binary(count === 4)} 0 ${unsigned}${less} rn:5 1 ${last} pd-8:3`,
          asm: `while${condition} pn<pd>.${suffix}, <rn:x>, <rm:x>, vlx${count}`,
          ...sme2OrSve,
          does: op.whileCompare({ ...loop, width: 64, count, asCounter: true }),
        })),
      ];
    }),
  );

const hazards = [
  ['whilewr', 'write-after-read'],
  ['whilerw', 'read-after-write'],
] as const;

export const conflicts = (): Row[] =>
  hazards.flatMap(([name, hazard], opcode) =>
    BHSD.map(({ size, suffix, code }) => ({
      bits: `00100101 ${code} 1 rm:5 001100 rn:5 ${opcode} pd:4`,
      asm: `${name} p<pd>.${suffix}, <rn:x>, <rm:x>`,
      ...sve2,
      does: op.whileNoConflict({ size, hazard }),
    })),
  );

export const terminations = (): Row[] =>
  (['eq', 'ne'] as const).flatMap((relation, opcode) =>
    registers.map(({ width, r, sf }) => ({
      bits: `00100101 1 ${sf} 1 rm:5 001000 rn:5 ${opcode} 0000`,
      asm: `cterm${relation} <rn:${r}>, <rm:${r}>`,
      ...sve,
      does: op.compareTerminate({ relation, width }),
    })),
  );

/** Two conditions share each opcode, and bit 4 tells them apart. */
type Entry = readonly [Condition, Condition, immediate: string, wide: string, vector?: string];

const entries: readonly Entry[] = [
  ['eq', 'ne', '0 imm:5s 100', '001', '101'],
  ['ge', 'gt', '0 imm:5s 000', '010', '100'],
  ['lt', 'le', '0 imm:5s 001', '011'],
  ['hs', 'hi', '1 imm:7 0', '110', '000'],
  ['lo', 'ls', '1 imm:7 1', '111'],
];

/** Between two vectors, the conditions without an opcode are these with their operands swapped. */
const mirrored: Partial<Record<Condition, Condition>> = { ge: 'le', gt: 'lt', hs: 'ls', hi: 'lo' };

export const laneCompares = (): Row[] =>
  entries.flatMap(([even, odd, immediate, wide, vector]) =>
    [even, odd].flatMap((condition, bit) =>
      BHSD.flatMap(({ size, suffix, code }) => {
        const comparison = comparisons[condition];
        const governed = `p<pd>.${suffix}, p<pg>/z`;
        const row = (against: op.LaneComparison['against'], opcode: string, operand: string): Row => ({
          bits: `0010010 ${binary(against === 'imm' && comparison.signed)} ${code} ${opcode} pg:3 zn:5 ${bit} pd:4`,
          asm: `cmp${condition} ${governed}, z<zn>.${suffix}, ${operand}`,
          ...sve,
          does: op.compareLanes({ size, ...comparison, against }),
        });
        const rows = [row('imm', immediate, '#<imm>')];
        if (size < D.size) rows.push(row('wide', `0 zm:5 ${wide}`, 'z<zm>.d'));
        if (vector) {
          const swapped = `cmp${mirrored[condition]} ${governed}, z<zm>.${suffix}, z<zn>.${suffix}`;
          const aliases = condition in mirrored ? [{ asm: swapped, when: false as const }] : [];
          rows.push({ ...row('zm', `0 zm:5 ${vector}`, `z<zm>.${suffix}`), aliases });
        }
        return rows;
      }),
    ),
  );

export const matches = (): Row[] =>
  ['match', 'nmatch'].flatMap((name, opcode) =>
    [B, H].map(({ size, suffix, code }) => ({
      bits: `01000101 ${code} 1 zm:5 100 pg:3 zn:5 ${opcode} pd:4`,
      asm: `${name} p<pd>.${suffix}, p<pg>/z, z<zn>.${suffix}, z<zm>.${suffix}`,
      ...sve2Only,
      does: op.matchLanes({ size, negated: opcode === 1 }),
    })),
  );
