/** The arithmetic behind each integer mnemonic. It is the same in Neon, SVE and SME2, whatever the operands' shape. */
import type { Behaviour } from '../../operation.js';
import { type LaneField, type LaneShape, zd } from '../lanes.js';
import { type Arithmetic, accumulatingLanes, type IntegerLane, integerLanes } from './operations.js';

type Meanings = Readonly<Record<string, IntegerLane | Arithmetic>>;

const saturating = { signed: true, saturate: 'signed' } as const;
const toUnsigned = { signed: true, saturate: 'unsigned' } as const;

/** A key lists the mnemonics that share a meaning. */
const wholeNames: Meanings = {
  'add addp addv': 'add',
  sub: 'subtract',
  neg: 'negate',
  abs: { lane: 'absolute', signed: true },
  addhn: 'addHigh',
  subhn: 'subtractHigh',
  raddhn: { lane: 'addHigh', round: true },
  rsubhn: { lane: 'subtractHigh', round: true },
  adcl: 'addWithCarry',
  sbcl: 'subtractWithCarry',
  adr: 'addShifted',
  suqadd: { lane: 'add', ...saturating, secondSigned: false },
  usqadd: { lane: 'add', saturate: 'unsigned', secondSigned: true },

  mul: 'multiply',
  'mla mad': 'multiplyAdd',
  'mls msb': 'multiplySubtract',
  'pmul pmull': 'polynomialMultiply',
  sqdmull: { lane: 'doublingMultiply', ...saturating },
  sqdmlal: { lane: 'doublingMultiplyAdd', ...saturating },
  sqdmlsl: { lane: 'doublingMultiplySubtract', ...saturating },
  sqdmulh: { lane: 'doublingHigh', ...saturating },
  sqrdmulh: { lane: 'doublingHigh', ...saturating, round: true },
  sqrdmlah: { lane: 'doublingHighAdd', ...saturating, round: true },
  sqrdmlsh: { lane: 'doublingHighSubtract', ...saturating, round: true },

  'and andv': 'and',
  'orr orv': 'or',
  'eor eorv': 'xor',
  bic: 'andNot',
  orn: 'orNot',
  'not mvn mvni': 'not',
  cnot: 'isZero',
  eor3: 'xorThree',
  bcax: 'xorAndNot',
  xar: 'xorRotate',
  'bsl bit bif': 'select',
  bsl1n: 'selectNotFirst',
  bsl2n: 'selectNotSecond',
  nbsl: 'notSelect',
  cls: { lane: 'countLeadingSigns', signed: true },
  clz: 'countLeadingZeros',
  cnt: 'countOnes',
  rbit: 'reverseBits',

  cmeq: 'equal',
  cmtst: 'shareBits',
  cmhi: 'greater',
  cmhs: 'greaterOrEqual',
  cmgt: { lane: 'greater', signed: true },
  cmge: { lane: 'greaterOrEqual', signed: true },

  'lsl shl shll': 'shiftLeft',
  'lsr shrn': 'shiftRight',
  rshrn: { lane: 'shiftRight', round: true },
  asr: { lane: 'shiftRight', signed: true, secondSigned: false },
  asrd: { lane: 'shiftRightTowardZero', signed: true },
  sli: 'insertLeft',
  sri: 'insertRight',
  sqshlu: { lane: 'shiftLeft', ...toUnsigned },
  sqshrun: { lane: 'shiftRight', ...toUnsigned },
  'sqrshrun sqrshru': { lane: 'shiftRight', ...toUnsigned, round: true },

  'movi dupm xtn': 'move',
  'sqxtun sqcvtu sqcvtun': { lane: 'move', ...toUnsigned },
};

/** What follows `s` for signed or `u` for unsigned. A `q` makes it saturate, and then an `r` makes it round. */
const stems: Meanings = {
  'add addl addw addv addlp addlv': 'add',
  'sub subl subw': 'subtract',
  hadd: 'addHalved',
  hsub: 'subtractHalved',
  adalp: 'addThree',
  abs: 'absolute',
  neg: 'negate',
  'abd abdl': 'absoluteDifference',
  'aba abal': 'absoluteDifferenceAdd',
  'max maxp maxv': 'maximum',
  'min minp minv': 'minimum',
  clamp: 'clamp',
  mull: 'multiply',
  mlal: 'multiplyAdd',
  mlsl: 'multiplySubtract',
  mulh: 'multiplyHigh',
  div: 'divide',
  shl: { lane: 'shiftLeft', secondSigned: true },
  shll: 'shiftLeft',
  'shr shrn': 'shiftRight',
  sra: 'shiftRightAdd',
  'xtb xth xtw xtn cvt cvtn': 'move',
};

function indexed(meanings: Meanings): ReadonlyMap<string, Arithmetic> {
  return new Map(
    Object.entries(meanings).flatMap(([names, meaning]) =>
      names.split(' ').map((name) => [name, typeof meaning === 'string' ? { lane: meaning } : meaning] as const),
    ),
  );
}

let indexes: readonly ReadonlyMap<string, Arithmetic>[] | undefined;

export function meaningOf(mnemonic: string): Arithmetic {
  indexes ??= [wholeNames, stems].map(indexed);
  const [byName, byStem] = indexes;
  const whole = byName.get(mnemonic);
  if (whole) return whole;
  const [, sign, saturates, rounds, stem] = /^([su])(q?)(r?)(.+)/.exec(mnemonic) ?? [];
  const meaning = byStem.get(stem);
  if (!meaning) throw new Error(`'${mnemonic}' has no integer meaning`);
  return {
    ...meaning,
    signed: sign === 's',
    ...(saturates && { saturate: sign === 's' ? 'signed' : 'unsigned' }),
    ...(rounds && { round: true }),
  };
}

/** The mnemonic that does the same with its two sources the other way round, if this is a reversed one. */
function unreversed(mnemonic: string): string | undefined {
  if (mnemonic === 'cmle') return 'cmge';
  if (mnemonic === 'cmlt') return 'cmgt';
  return /^(\w*(?:sub|div|shl|asr|lsr|lsl))r$/.exec(mnemonic)?.[1];
}

/** A mnemonic's arithmetic over a shape. One that accumulates reads `zd`, unless the shape has a third source. */
export function lanewise(
  mnemonic: string,
  shape: LaneShape & Partial<Arithmetic & Record<LaneField, number>>,
): Behaviour {
  const forward = unreversed(mnemonic);
  const meaning = meaningOf(forward ?? mnemonic);
  const sources = forward ? shape.sources.toReversed() : [...shape.sources];
  if (sources.length === 2 && accumulatingLanes.some((lane) => lane === meaning.lane)) sources.push(zd);
  return integerLanes({ ...meaning, ...shape, sources });
}
