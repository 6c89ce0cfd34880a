/** SME2 instructions that narrow two or four vectors into one, with saturation. */

import type { Row } from '../../row.js';
import { family, sveShift, z } from '../integer/family.js';
import { meaningOf } from '../integer/meanings.js';
import { type Availability, sme2, sme2OrSve } from '../modes.js';
import { type Count, D, type Element, narrower, S, zs } from '../shapes.js';
import { narrowGroup } from './operations.js';

function row(availability: Availability, name: string, e: Element, count: Count, bits: string): Row {
  const shifts = name.includes('shr');
  return {
    bits: `${bits} zd:5`,
    asm: `${name} ${z(narrower(e, count / 2), 'zd')}, ${zs('zn', count, e)}${shifts ? ', #<imm>' : ''}`,
    ...availability,
    does: narrowGroup({
      ...meaningOf(name),
      size: e.size,
      count,
      interleave: name.endsWith('n'),
      ...(!shifts && { imm: 0 }),
    }),
  };
}

export const interleavedPairs = (): Row[] => [
  ...family({ '01000': 'sqcvtn uqcvtn sqcvtun' }, [S], (name, opcode) =>
    row(sme2OrSve, name, S, 2, `01000101 00110001 ${opcode} 0 zn[4:1] 0`),
  ),
  ...family({ '00001': 'sqrshrun', '00101': 'sqrshrn - uqrshrn' }, [S], (name, opcode) =>
    row(sme2OrSve, name, S, 2, `01000101 1011 16-imm:4 ${opcode} 0 zn[4:1] 0`),
  ),
];

export const groupNarrows = (): Row[] => [
  ...family({ '00': 'sqcvt uqcvt sqcvtu' }, [S], (name, [op, u]) =>
    row(sme2, name, S, 2, `11000001 0 ${op} 100011 111000 zn[4:1] ${u}`),
  ),
  ...family({ '000': 'sqcvt uqcvt sqcvtn uqcvtn sqcvtu - sqcvtun' }, [S, D], (name, [op, n, u], e) =>
    row(sme2, name, e, 4, `11000001 ${e.code[1]} ${op} 110011 111000 zn[4:2] ${n} ${u}`),
  ),
  ...family({ '00': 'sqrshr uqrshr sqrshru' }, [S], (name, [op, u]) =>
    row(sme2, name, S, 2, `11000001 111 ${op} 16-imm:4 110101 zn[4:1] ${u}`),
  ),
  ...family({ '000': 'sqrshr uqrshr sqrshru - sqrshrn uqrshrn sqrshrun' }, [S, D], (name, [n, op, u], e) =>
    row(sme2, name, e, 4, `11000001 ${sveShift(e, 'right', '1')} 11011 ${n} zn[4:2] ${op} ${u}`),
  ),
];
