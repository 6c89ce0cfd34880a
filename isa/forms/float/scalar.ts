/** Scalar floating point, and its moves and conversions to and from general registers. */
import { binary } from '../../bits.js';
import { conditions } from '../../operands.js';
import type { Behaviour } from '../../operation.js';
import type { Alias, Row } from '../../row.js';
import { imm, za, zm, zn } from '../lanes.js';
import { D, type Element, H, HSD, S, scalar } from '../shapes.js';
import {
  boundedRoundings,
  floatType,
  integerRoundings,
  integralRoundings,
  kinds,
  multiplyAdds,
  packedConversion,
  signs,
  zeroOperand,
} from './common.js';
import {
  type FloatLane,
  type FloatType,
  floatCompare,
  floatConvert,
  floatFromGeneral,
  floatLanes,
  floatMoveFromGeneral,
  floatMoveToGeneral,
  floatRound,
  floatSelect,
  floatToGeneral,
  floatToJavaScript,
} from './operations.js';

const row = (bits: string, asm: string, does: Behaviour): Row => ({
  bits,
  asm,
  kinds,
  feature: 'base',
  mode: 'fp',
  does,
});

const typeBits = (e: Element): string => (e === H ? '11' : e === S ? '00' : '01');
const head = (e: Element): string => `00011110 ${typeBits(e)} 1`;
const scalars = (e: Element, ...fields: string[]): string => fields.map((field) => scalar(field, e)).join(', ');

function oneSource(e: Element): Row[] {
  const shape = { size: e.size, lanes: 1, sources: [zn], upperFrom: 'zd' } as const;
  const unary = (name: string, opcode: string, does: Behaviour): Row =>
    row(`${head(e)} ${opcode} 10000 zn:5 zd:5`, `${name} ${scalars(e, 'zd', 'zn')}`, does);
  const roundings = (group: string, table: typeof integralRoundings): Row[] =>
    table.map(([name, opcode, , rounding]) =>
      unary(`frint${name}`, group + opcode, floatRound({ ...shape, ...rounding })),
    );
  return [
    unary('fmov', '000000', floatLanes({ ...shape, lane: 'move', upperFrom: undefined })),
    unary('fabs', '000001', floatLanes({ ...shape, lane: 'abs' })),
    unary('fneg', '000010', floatLanes({ ...shape, lane: 'neg' })),
    unary('fsqrt', '000011', floatLanes({ ...shape, lane: 'sqrt' })),
    ...roundings('001', integralRoundings),
    ...roundings('010', e === H ? [] : boundedRoundings),
    row(
      `${head(e)} imm:8 100 00000 zd:5`,
      `fmov ${scalar('zd', e)}, #<imm:float8>`,
      floatLanes({ size: e.size, lanes: 1, lane: 'move', sources: [imm], immediate: 'float8' }),
    ),
  ];
}

function formatConversions(e: Element): Row[] {
  const convert = (name: string, opcode: string, result: Element, to: FloatType): Row =>
    row(
      `${opcode} 10000 zn:5 zd:5`,
      `${name} ${scalar('zd', result)}, ${scalar('zn', e)}`,
      floatConvert({ ...packedConversion({ from: floatType(e), to }, 1), upperFrom: 'zd', fbits: 0 }),
    );
  return [
    ...HSD.filter((to) => to !== e).map((to) => convert('fcvt', `${head(e)} 0001 ${typeBits(to)}`, to, floatType(to))),
    ...(e === S ? [convert('bfcvt', '00011110 011 000110', H, 'bf16')] : []),
  ];
}

/** In the order of their opcodes. */
const binaries: readonly (readonly [string, FloatLane])[] = [
  ['fmul', 'mul'],
  ['fdiv', 'div'],
  ['fadd', 'add'],
  ['fsub', 'sub'],
  ['fmax', 'max'],
  ['fmin', 'min'],
  ['fmaxnm', 'maxNum'],
  ['fminnm', 'minNum'],
  ['fnmul', 'negMul'],
];

const arithmetic = (e: Element): Row[] => [
  ...binaries.map(([name, lane], opcode) =>
    row(
      `${head(e)} zm:5 ${binary(opcode, 4)} 10 zn:5 zd:5`,
      `${name} ${scalars(e, 'zd', 'zn', 'zm')}`,
      floatLanes({ size: e.size, lanes: 1, lane, sources: [zn, zm], upperFrom: 'zn' }),
    ),
  ),
  ...multiplyAdds.map((lane, opcode) =>
    row(
      `00011111 ${typeBits(e)} ${opcode >> 1} zm:5 ${opcode & 1} za:5 zn:5 zd:5`,
      `${['fmadd', 'fmsub', 'fnmadd', 'fnmsub'][opcode]} ${scalars(e, 'zd', 'zn', 'zm', 'za')}`,
      floatLanes({ size: e.size, lanes: 1, lane, sources: [za, zn, zm], upperFrom: 'za' }),
    ),
  ),
];

const withFlags = (e: Element): Row[] => [
  ...['', 'e'].flatMap((suffix, bit) => {
    const comparison = { size: e.size, signalling: bit === 1, withZero: false };
    const always = { ...comparison, cond: conditions.indexOf('al') };
    return [
      row(`${head(e)} zm:5 001000 zn:5 ${bit} 0000`, `fcmp${suffix} ${scalars(e, 'zn', 'zm')}`, floatCompare(always)),
      row(
        `${head(e)} (00000) 001000 zn:5 ${bit} 1000 imm:0`,
        `fcmp${suffix} ${scalar('zn', e)}, ${zeroOperand}`,
        floatCompare({ ...always, withZero: true }),
      ),
      row(
        `${head(e)} zm:5 cond:4 01 zn:5 ${bit} nzcv:4`,
        `fccmp${suffix} ${scalars(e, 'zn', 'zm')}, #<nzcv>, <cond:cond>`,
        floatCompare(comparison),
      ),
    ];
  }),
  row(
    `${head(e)} zm:5 cond:4 11 zn:5 zd:5`,
    `fcsel ${scalars(e, 'zd', 'zn', 'zm')}, <cond:cond>`,
    floatSelect({ size: e.size }),
  ),
];

const asZero: Alias['view'] = { read: () => ({ imm: 0 }), write: () => ({}) };

/** `integer` is S for a W register and D for an X. */
function withGeneral(e: Element, integer: Element): Row[] {
  const start = `${binary(integer === D)} 0011110 ${typeBits(e)}`;
  const kind = integer === D ? 'x' : 'w';
  const fractionBits = integer === D ? '64-fbits:6' : '1 32-fbits:5';
  const outOf = (name: string, opcode: string, does: Behaviour, more = ''): Row =>
    row(`${start} ${opcode} zn:5 rd:5`, `${name} <rd:${kind}>, ${scalar('zn', e)}${more}`, does);
  const into = (name: string, opcode: string, does: Behaviour, more = ''): Row =>
    row(`${start} ${opcode} rn:5 zd:5`, `${name} ${scalar('zd', e)}, <rn:${kind}>${more}`, does);
  const conversions = signs.flatMap(({ letter, u, integerType }) => {
    const toInteger = { from: floatType(e), to: integerType(integer) };
    const toFloat = { from: integerType(integer), to: floatType(e) };
    return [
      ...integerRoundings.map(([mode, opcode, , rounding]) =>
        outOf(`fcvt${mode}${letter}`, `1 ${opcode}${u} 000000`, floatToGeneral({ ...toInteger, rounding, fbits: 0 })),
      ),
      outOf(
        `fcvtz${letter}`,
        `0 11 00${u} ${fractionBits}`,
        floatToGeneral({ ...toInteger, rounding: 'zero' }),
        ', #<fbits>',
      ),
      into(`${letter}cvtf`, `1 00 01${u} 000000`, floatFromGeneral({ ...toFloat, fbits: 0 })),
      into(`${letter}cvtf`, `0 00 01${u} ${fractionBits}`, floatFromGeneral(toFloat), ', #<fbits>'),
    ];
  });
  if (e !== H && e !== integer) return conversions;
  return [
    ...conversions,
    outOf('fmov', '1 00 110 000000', floatMoveToGeneral({ size: e.size, index: 0 })),
    {
      ...into('fmov', '1 00 111 000000', floatMoveFromGeneral({ size: e.size, index: 0 })),
      aliases: [{ asm: `fmov ${scalar('zd', e)}, ${zeroOperand}`, fixed: { rn: 31 }, view: asZero, when: false }],
    },
  ];
}

export const scalarRows = (): Row[] => [
  ...[oneSource, formatConversions, arithmetic, withFlags].flatMap((family) => HSD.flatMap(family)),
  ...HSD.flatMap((e) => [...withGeneral(e, S), ...withGeneral(e, D)]),
  row('10011110 101 01 110 000000 zn:5 rd:5', 'fmov <rd:x>, v<zn>.d[1]', floatMoveToGeneral({ size: 64, index: 1 })),
  row('10011110 101 01 111 000000 rn:5 zd:5', 'fmov v<zd>.d[1], <rn:x>', floatMoveFromGeneral({ size: 64, index: 1 })),
  { ...row('00011110 011 11 110 000000 zn:5 rd:5', 'fjcvtzs <rd:w>, d<zn>', floatToJavaScript({})), mode: 'neon' },
];
