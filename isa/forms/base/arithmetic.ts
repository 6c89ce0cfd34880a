/** Addition, subtraction, multiplication, division and the conditional instructions. */
import { binary, type Fields } from '../../bits.js';
import type { Alias, Row } from '../../row.js';
import { OperandError } from '../../scanner.js';
import * as does from './operations.js';
import { registers, row, W, type Width, widths, withZero, X } from './shapes.js';

interface Sum extends Width {
  readonly subtract: boolean;
  readonly setsFlags: boolean;
}

const sums = (): Sum[] =>
  widths.flatMap((width) => [0, 1, 2, 3].map((code) => ({ ...width, subtract: code > 1, setsFlags: code % 2 === 1 })));

const opcodeOf = ({ sf, subtract, setsFlags }: Sum): string => `${sf} ${binary(subtract)}${binary(setsFlags)}`;
const nameOf = ({ subtract, setsFlags }: Sum): string => (subtract ? 'sub' : 'add') + (setsFlags ? 's' : '');

function sumOf({ size, subtract, setsFlags }: Sum, second: does.Second): Row['does'] {
  return does.addSubtract({ size, subtract, setsFlags, second });
}

/** As a comparison where the result is dropped, and then in full. */
function spellings(sum: Sum, sources: string, destination = sum.setsFlags ? sum.r : `${sum.r}sp`): Alias[] {
  const full = { asm: `${nameOf(sum)} <rd:${destination}>, ${sources}` };
  return sum.setsFlags ? [withZero('rd', `${sum.subtract ? 'cmp' : 'cmn'} ${sources}`), full] : [full];
}

function spelt(bits: string, all: readonly Alias[], behaviour: Row['does'], more?: Partial<Row>): Row {
  return row(bits, all[all.length - 1].asm, behaviour, { aliases: all.slice(0, -1), ...more });
}

/** Assemblers shift an immediate that needs it, and turn a negative one round by using the opposite instruction. */
const looseImmediate = (sign: number): Alias['view'] => ({
  read: (fields) => fields,
  write({ imm, shift }: Fields): Fields {
    const amount = sign * imm * 4096 ** shift;
    const isShifted = shift === 1 || amount > 4095;
    const stored = isShifted ? amount / 4096 : amount;
    if ((shift === 0 || shift === 1) && Number.isInteger(stored) && stored >= 0 && stored <= 4095)
      return { imm: stored, shift: +isShifted };
    throw new OperandError('operand out of range: expected 0 to 4095, or that shifted left by 12');
  },
});

function immediate(sum: Sum): Row {
  const sources = `<rn:${sum.r}sp>, #<imm:low12>(, lsl #<shift:times 12>)`;
  const loose = [1, -1].flatMap((sign) =>
    spellings({ ...sum, subtract: sum.subtract !== sign < 0 }, sources).map(
      (alias): Alias => ({ ...alias, when: false, view: looseImmediate(sign) }),
    ),
  );
  const move: Alias = {
    asm: `mov <rd:${sum.r}sp>, <rn:${sum.r}sp>`,
    fixed: { imm: 0, shift: 0 },
    when: ({ rd, rn }) => rd === 31 || rn === 31,
  };
  return spelt(
    `${opcodeOf(sum)} 100010 shift:1 imm:12 rn:5 rd:5`,
    [...(nameOf(sum) === 'add' ? [move] : []), ...loose, ...spellings(sum, sources)],
    sumOf(sum, 'immediate'),
  );
}

function shifted(sum: Sum): Row {
  const second = `<rm:${sum.r}>(, <shiftKind:shiftKind> #<amount>)`;
  const all = spellings(sum, `<rn:${sum.r}>, ${second}`, sum.r);
  if (sum.subtract) all.splice(-1, 0, withZero('rn', `neg${sum.setsFlags ? 's' : ''} <rd:${sum.r}>, ${second}`));
  return spelt(
    `${opcodeOf(sum)} 01011 shiftKind:2 0 rm:5 ${sum.position('amount')} rn:5 rd:5`,
    all,
    sumOf(sum, 'shifted'),
    { reject: ({ shiftKind }) => (shiftKind === 3 ? 'expected lsl, lsr or asr' : undefined) },
  );
}

function extended(sum: Sum, source: Width): Row {
  const operands = `<rn:${sum.r}sp>, <rm:${source.r}>`;
  // Beside SP, the extension that changes nothing is written as a shift.
  const asShift = spellings(sum, `${operands}(, lsl #<amount>)`).map(
    ({ asm, fixed }): Alias => ({
      asm,
      fixed: { ...fixed, extend: sum.size === 64 ? 3 : 2 },
      when: ({ rd, rn }) => rn === 31 || (rd === 31 && !sum.setsFlags),
    }),
  );
  return spelt(
    `${opcodeOf(sum)} 01011 001 rm:5 ${source === X ? 'extend-3[2] 11' : 'extend:3'} amount:3 rn:5 rd:5`,
    [...(source.size === sum.size ? asShift : []), ...spellings(sum, `${operands}, <extend:extend>( #<amount>)`)],
    sumOf(sum, 'extended'),
    {
      reject({ amount, extend }) {
        if (source.size < sum.size && extend % 4 === 3) return 'uxtx and sxtx take an X register';
        return amount > 4 ? 'operand out of range: expected a shift of 0 to 4' : undefined;
      },
    },
  );
}

function withCarry(sum: Sum): Row {
  const { size, subtract, setsFlags } = sum;
  const s = setsFlags ? 's' : '';
  return row(
    `${opcodeOf(sum)} 11010000 rm:5 000000 rn:5 rd:5`,
    `${subtract ? 'sbc' : 'adc'}${s} ${registers(sum, 'rd', 'rn', 'rm')}`,
    does.addWithCarry({ size, subtract, setsFlags }),
    { aliases: subtract ? [withZero('rn', `ngc${s} ${registers(sum, 'rd', 'rm')}`)] : [] },
  );
}

export const additions = (): Row[] =>
  sums().flatMap((sum) => [
    immediate(sum),
    shifted(sum),
    extended(sum, W),
    ...(sum.size === 64 ? [extended(sum, X)] : []),
    withCarry(sum),
  ]);

const products = [
  ['', '000', W, W, false],
  ['', '000', X, X, false],
  ['s', '001', X, W, true],
  ['u', '101', X, W, false],
] as const;

export const multiplications = (): Row[] =>
  [false, true].flatMap((isSecond) => [
    ...products.map(([sign, opcode, width, source, isSigned]) => {
      const name = (stem: string): string => sign + stem + (sign && 'l');
      const operands = `<rd:${width.r}>, ${registers(source, 'rn', 'rm')}`;
      return row(
        `${width.sf} 00 11011 ${opcode} rm:5 ${binary(isSecond)} ra:5 rn:5 rd:5`,
        `${name(isSecond ? 'msub' : 'madd')} ${operands}, <ra:${width.r}>`,
        does.multiplyRegister({ size: width.size, sourceSize: source.size, isSigned, subtract: isSecond }),
        { aliases: [withZero('ra', `${name(isSecond ? 'mneg' : 'mul')} ${operands}`)] },
      );
    }),
    row(
      `1 00 11011 ${binary(isSecond)}10 rm:5 0 (11111) rn:5 rd:5`,
      `${isSecond ? 'u' : 's'}mulh ${registers(X, 'rd', 'rn', 'rm')}`,
      does.multiplyRegisterHigh({ isSigned: !isSecond }),
    ),
    ...widths.map((width) =>
      row(
        `${width.sf} 00 11010110 rm:5 00001${binary(isSecond)} rn:5 rd:5`,
        `${isSecond ? 's' : 'u'}div ${registers(width, 'rd', 'rn', 'rm')}`,
        does.divideRegister({ size: width.size, isSigned: isSecond }),
      ),
    ),
  ]);

/** An alias that states when the second operand is chosen. */
const opposite = (asm: string, fixed: Alias['fixed']): Alias => ({
  asm: `${asm}, <unless:cond>`,
  fixed,
  when: ({ cond }) => cond < 14,
  view: {
    read: ({ cond }) => ({ unless: cond ^ 1 }),
    write({ unless }) {
      if (unless >= 14) throw new OperandError('expected a condition other than al and nv');
      return { cond: unless ^ 1 };
    },
  },
});

const selections = [['csel'], ['csinc', 'cinc', 'cset'], ['csinv', 'cinv', 'csetm'], ['csneg', 'cneg']];

export const conditionals = (): Row[] =>
  widths.flatMap((width) => [
    ...selections.map(([name, ofOne, ofZero], code) =>
      row(
        `${width.sf} ${code >> 1}0 11010100 rm:5 cond:4 0${code & 1} rn:5 rd:5`,
        `${name} ${registers(width, 'rd', 'rn', 'rm')}, <cond:cond>`,
        does.conditionalSelect({ size: width.size, inverts: code > 1, increments: code % 2 === 1 }),
        {
          aliases: [
            ...(ofZero ? [opposite(`${ofZero} <rd:${width.r}>`, { rn: 31, rm: 31 })] : []),
            ...(ofOne ? [opposite(`${ofOne} ${registers(width, 'rd', 'rn')}`, { rm: 'rn' })] : []),
          ],
        },
      ),
    ),
    ...[false, true].flatMap((subtract) =>
      [false, true].map((isImmediate) =>
        row(
          `${width.sf} ${binary(subtract)}1 11010010 ${isImmediate ? 'imm' : 'rm'}:5 cond:4 ${binary(isImmediate)}0 rn:5 0 nzcv:4`,
          `${subtract ? 'ccmp' : 'ccmn'} <rn:${width.r}>, ${isImmediate ? '#<imm>' : `<rm:${width.r}>`}, #<nzcv>, <cond:cond>`,
          does.conditionalCompare({
            size: width.size,
            subtract,
            second: isImmediate ? 'immediate' : 'register',
            shift: 0,
          }),
        ),
      ),
    ),
  ]);

export const flagMoves = (): Row[] => [
  row('10111010000 amount:6 00001 rn:5 0 mask:4', 'rmif <rn:x>, #<amount>, #<mask>', does.insertFlags({})),
  row('00111010000 00000 0 0 0010 rn:5 01101', 'setf8 <rn:w>', does.evaluateIntoFlags({ sourceSize: 8 })),
  row('00111010000 00000 0 1 0010 rn:5 01101', 'setf16 <rn:w>', does.evaluateIntoFlags({ sourceSize: 16 })),
  row('1101010100 0 00 000 0100 0000 000 11111', 'cfinv', does.invertCarry({})),
];
