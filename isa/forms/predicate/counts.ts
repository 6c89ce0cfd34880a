/** Counts of lanes and lengths of registers, and arithmetic with them. */
import { binary } from '../../bits.js';
import type { Row } from '../../row.js';
import { type Availability, sme2OrSve, sve } from '../modes.js';
import { B, BHSD, counts, type Element } from '../shapes.js';
import * as op from './operations.js';
import { patternKinds } from './patterns.js';

const patternSyntax = '(, <pattern=31:pattern>(, mul #<multiplier=1>))';
const unitOf = ({ log2 }: Element): string => 'bhwd'[log2];

export function laneCounts(): Row[] {
  const kinds = patternKinds();
  return BHSD.flatMap((element): Row[] => {
    const { size, suffix, code } = element;
    return [
      {
        bits: `00000100 ${code} 10 multiplier-1:4 111000 pattern:5 rd:5`,
        asm: `cnt${unitOf(element)} <rd:x>${patternSyntax}`,
        kinds,
        ...sve,
        does: op.countElements({ size }),
      },
      {
        bits: `00100101 ${code} 100000 10 pg:4 0 pn:4 rd:5`,
        asm: `cntp <rd:x>, p<pg>, p<pn>.${suffix}`,
        ...sve,
        does: op.countActive({ size }),
      },
      ...counts.map((count) => ({
        bits: `00100101 ${code} 100000 10000 ${binary(count === 4)} 1 pn:4 rd:5`,
        asm: `cntp <rd:x>, pn<pn>.${suffix}, vlx${count}`,
        ...sme2OrSve,
        does: op.countCounter({ size, count }),
      })),
    ];
  });
}

/** The opcodes of the forms by pattern, on a scalar and on a vector, and of the forms by predicate. */
type Entry = readonly [name: string, op.Increment['overflow'], scalar: string, vector: string, predicate: string];

const entries: readonly Entry[] = [
  ['inc', 'wrap', '1110 00', '1 multiplier-1:4 1100 00', '100'],
  ['dec', 'wrap', '1110 01', '1 multiplier-1:4 1100 01', '101'],
  ['sqinc', 'signed', '1111 00', '0 multiplier-1:4 1100 00', '000'],
  ['uqinc', 'unsigned', '1111 01', '0 multiplier-1:4 1100 01', '001'],
  ['sqdec', 'signed', '1111 10', '0 multiplier-1:4 1100 10', '010'],
  ['uqdec', 'unsigned', '1111 11', '0 multiplier-1:4 1100 11', '011'],
];

export function increments(): Row[] {
  const kinds = patternKinds();
  return entries.flatMap(([name, overflow, scalar, vector, predicate]) =>
    BHSD.flatMap((element) => {
      const { size, suffix, code } = element;
      const step = { size, overflow, subtract: name.endsWith('dec') };
      const byPattern = (bits: string, target: string): Omit<Row, 'does'> => ({
        bits: `00000100 ${code} 1 ${bits}`,
        asm: `${name}${unitOf(element)} ${target}${patternSyntax}`,
        kinds,
        ...sve,
      });
      const byPredicate = (bits: string, operands: string): Omit<Row, 'does'> => ({
        bits: `00100101 ${code} 101 ${predicate} 1000 ${bits}`,
        asm: `${name}p ${operands}`,
        ...sve,
      });
      const widths: op.Width[] = overflow === 'wrap' ? [64] : [32, 64];
      const rows = widths.flatMap((width): Row[] => {
        // A signed 32-bit result is extended, so the register is named at both widths.
        const source = width === 32 && overflow === 'signed' ? ', <rd:w>' : '';
        const target = width === 32 && overflow === 'unsigned' ? '<rd:w>' : '<rd:x>';
        return [
          {
            ...byPattern(`${binary(width === 64)} multiplier-1:4 ${scalar} pattern:5 rd:5`, target + source),
            does: op.incrementScalar({ ...step, by: 'pattern', width }),
          },
          {
            ...byPredicate(
              `1 ${binary(width === 64 && overflow !== 'wrap')} 0 pm:4 rd:5`,
              `${target}, p<pm>.${suffix}${source}`,
            ),
            does: op.incrementScalar({ ...step, by: 'predicate', width }),
          },
        ];
      });
      if (element === B) return rows;
      return rows.concat(
        {
          ...byPattern(`${vector} pattern:5 zd:5`, `z<zd>.${suffix}`),
          does: op.incrementVector({ ...step, by: 'pattern' }),
        },
        {
          ...byPredicate('000 pm:4 zd:5', `z<zd>.${suffix}, p<pm>(.${suffix})`),
          does: op.incrementVector({ ...step, by: 'predicate' }),
        },
      );
    }),
  );
}

export const lengths = (): Row[] =>
  [false, true].flatMap((streaming): Row[] => {
    const s = streaming ? 's' : '';
    const availability: Availability = streaming ? { feature: 'sme', mode: 'sme' } : sve;
    const tail = `0101 ${binary(streaming)} imm:6s rd:5`;
    return [
      {
        bits: `00000100 101 11111 ${tail}`,
        asm: `rd${s}vl <rd:x>, #<imm>`,
        ...availability,
        does: op.readLength({ of: 'vector', streaming }),
      },
      ...(['vector', 'predicate'] as const).map((of, opcode) => ({
        bits: `00000100 0 ${opcode} 1 rn:5 ${tail}`,
        asm: `add${s}${of[0]}l <rd:xsp>, <rn:xsp>, #<imm>`,
        ...availability,
        does: op.addLength({ of, streaming }),
      })),
    ];
  });
