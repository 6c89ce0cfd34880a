/** Loads, stores and prefetches of general registers and of B, H, S, D and Q registers. */
import { binary } from '../../bits.js';
import { named, namedOrNumbered, type OperandKind } from '../../operands.js';
import type { Alias, Row } from '../../row.js';
import { OperandError } from '../../scanner.js';
import { B, BHSD, D, type Element, H, Q, S } from '../shapes.js';
import { type Addressing, noEffect, type ScalarAccess, scalarAccess, type Transfer } from './operations.js';
import { row } from './shapes.js';

/** What is moved, whatever the addressing. */
interface Datum {
  readonly element: Element;
  /** Undefined for a prefetch. */
  readonly transfer?: Transfer;
  /** The mnemonic with `stem` where `ldr` has its `r`. */
  readonly name: (stem: string) => string;
  readonly operand: (field: string) => string;
  /** The bits V and opc. */
  readonly v: string;
  readonly opc: string;
}

function general(element: Element, opc: number): Datum {
  const isSigned = opc > 1;
  const register = element === D || opc === 2 ? 64 : 32;
  const ending = (isSigned ? 's' : '') + (element.size < 32 || isSigned ? 'bhw'[element.log2] : '');
  return {
    element,
    transfer: { memorySize: element.size, register, isLoad: opc > 0, isSigned },
    name: (stem) => (opc > 0 ? 'ld' : 'st') + stem + ending,
    operand: (field) => `<${field}:${register === 64 ? 'x' : 'w'}>`,
    v: '0',
    opc: binary(opc, 2),
  };
}

const vector = (element: Element, isLoad: boolean): Datum => ({
  element,
  transfer: { memorySize: element.size, register: 'vector', isLoad, isSigned: false },
  name: (stem) => (isLoad ? 'ld' : 'st') + stem,
  operand: (field) => `${element.suffix}<${field}>`,
  v: '1',
  opc: binary(element === Q) + binary(isLoad),
});

const prefetch: Datum = {
  element: D,
  name: (stem) => (stem === 'ur' ? 'prfum' : 'prfm'),
  operand: (field) => `<${field}:prefetch>`,
  v: '0',
  opc: '10',
};

const generals = (): Datum[] =>
  BHSD.flatMap((element) => [0, 1, 2, 3].slice(0, 5 - element.log2).map((opc) => general(element, opc)));
const vectors = (): Datum[] => [B, H, S, D, Q].flatMap((element) => [vector(element, false), vector(element, true)]);

/** `<scaled:scale 3>` is whether an index is shifted by 3. */
const scale: OperandKind = {
  print: (_, [log2]) => `#${log2}`,
  parse(scanner, [log2]) {
    const amount = scanner.integer();
    if (amount === undefined || amount === +log2 || amount === 0)
      return amount === undefined ? amount : +(amount === +log2);
    throw new OperandError(`operand out of range: expected a shift of 0${log2 === '0' ? '' : ` or ${log2}`}`);
  },
};

const prefetchNames = ['pld', 'pli', 'pst'].flatMap((type) =>
  ['l1', 'l2', 'l3', 'slc'].flatMap((level) => [`${type}${level}keep`, `${type}${level}strm`]),
);
const indexExtend = named('- - uxtw - - - sxtw sxtx'.split(' '));
const kinds = { scale, indexExtend, prefetch: namedOrNumbered({ ...prefetchNames }) };

const sameDestination: Row['unpredictable'] = ({ rt, rt2 }) =>
  rt === rt2 ? 'the result is unpredictable, as both values go to one register' : undefined;

/** LLVM refuses most of the register choices that the architecture leaves unpredictable, and these are those. */
function unpredictability({ addressing, isPair, isLoad, isSigned, register }: ScalarAccess): Row['unpredictable'] {
  const isExempt = register === 'vector' || (isPair && isSigned && addressing === 'post');
  if (!isExempt && (addressing === 'pre' || addressing === 'post')) {
    return ({ rt, rt2, xn }) =>
      xn !== 31 && (xn === rt || xn === rt2)
        ? 'the result is unpredictable, as the base is both written back and transferred'
        : undefined;
  }
  return isPair && isLoad ? sameDestination : undefined;
}

type Manner = Omit<ScalarAccess, keyof Transfer> & { readonly offset?: number };

function accessRow({ transfer }: Datum, bits: string, asm: string, manner: Manner, more?: Partial<Row>): Row {
  if (!transfer) return row(bits, asm, noEffect({ role: 'prefetch' }), { kinds, ...more });
  const access = { ...transfer, ...manner };
  const mode = transfer.register === 'vector' ? 'fp' : 'any';
  return row(bits, asm, scalarAccess(access), { kinds, mode, unpredictable: unpredictability(access), ...more });
}

const addresses = {
  offset: '[<xn:xsp>(, #<offset>)]',
  post: '[<xn:xsp>], #<offset>',
  pre: '[<xn:xsp>, #<offset>]!',
};

const sizeOf = ({ element }: Datum): string => binary(element.log2 & 3, 2);
const start = (datum: Datum, stem: string): string => `${datum.name(stem)} ${datum.operand('rt')}`;

function unscaled(datum: Datum, stem: string, opcode: string, addressing: keyof typeof addresses): Row {
  const asScaled: Alias = { asm: `${start(datum, 'r')}, ${addresses.offset}`, when: false };
  return accessRow(
    datum,
    `${sizeOf(datum)} 111 ${datum.v} 00 ${datum.opc} 0 offset:9s ${opcode} xn:5 rt:5`,
    `${start(datum, stem)}, ${addresses[addressing]}`,
    { addressing },
    { aliases: stem === 'ur' ? [asScaled] : [] },
  );
}

function indexed(datum: Datum, r: 'w' | 'x'): Row {
  const opening = `${start(datum, 'r')}, [<xn:xsp>, <xm:${r}>`;
  const amount = `<scaled:scale ${datum.element.log2}>`;
  const unextended: Alias[] = [
    { asm: `${opening}]`, fixed: { extend: 3, scaled: 0 } },
    { asm: `${opening}, lsl ${amount}]`, fixed: { extend: 3 } },
  ];
  return accessRow(
    datum,
    `${sizeOf(datum)} 111 ${datum.v} 00 ${datum.opc} 1 xm:5 ${r === 'x' ? 'extend-3[2] 11' : 'extend-2[2] 10'} scaled:1 10 xn:5 rt:5`,
    `${opening}, <extend:indexExtend>( ${amount})]`,
    { addressing: 'register' },
    {
      aliases: r === 'x' ? unextended : [],
      reject: datum.transfer
        ? undefined
        : ({ rt }) => (rt >= 24 ? 'operand out of range: expected 0 to 23' : undefined),
    },
  );
}

function singles(datum: Datum): Row[] {
  const { log2 } = datum.element;
  const rows = [
    accessRow(
      datum,
      `${sizeOf(datum)} 111 ${datum.v} 01 ${datum.opc} offset[${11 + log2}:${log2}] xn:5 rt:5`,
      `${start(datum, 'r')}, [<xn:xsp>(, #<offset:low12>)]`,
      { addressing: 'offset' },
    ),
    unscaled(datum, 'ur', '00', 'offset'),
    indexed(datum, 'w'),
    indexed(datum, 'x'),
  ];
  if (datum.transfer) rows.push(unscaled(datum, 'r', '01', 'post'), unscaled(datum, 'r', '11', 'pre'));
  if (datum.transfer && datum.v === '0') rows.push(unscaled(datum, 'tr', '10', 'offset'));
  return rows;
}

function ordered(datum: Datum): Row[] {
  const manner: Manner = { addressing: 'offset', isOrdered: true };
  const isLoad = datum.opc !== '00';
  const unindexed = (stem: string, opcode: string): Row =>
    accessRow(datum, `${sizeOf(datum)} ${opcode} xn:5 rt:5`, `${start(datum, stem)}, [<xn:xsp>(?, #0)]`, {
      ...manner,
      offset: 0,
    });
  const rows = [
    accessRow(
      datum,
      `${sizeOf(datum)} 011001 ${datum.opc} 0 offset:9s 00 xn:5 rt:5`,
      `${start(datum, isLoad ? 'apur' : 'lur')}, ${addresses.offset}`,
      manner,
    ),
  ];
  if (datum.opc[0] === '0')
    rows.push(unindexed(isLoad ? 'ar' : 'lr', `001000 1 ${binary(isLoad)} 0 (11111) 1 (11111)`));
  if (datum.opc === '01') rows.push(unindexed('apr', '111000 101 11111 110000'));
  return rows;
}

const literals = (): Row[] =>
  [general(S, 1), general(D, 1), general(S, 2), prefetch, vector(S, true), vector(D, true), vector(Q, true)].map(
    (datum, index) =>
      accessRow(
        datum,
        `${binary(index & 3, 2)} 011 ${datum.v} 00 offset[20:2]s rt:5`,
        `${start(datum, 'r')}, <offset:label>`,
        {
          addressing: 'literal',
        },
      ),
  );

const pairModes: readonly (readonly [stem: string, Addressing & keyof typeof addresses])[] = [
  ['np', 'offset'],
  ['p', 'post'],
  ['p', 'offset'],
  ['p', 'pre'],
];

function pairs(opcode: string, datum: Datum): Row[] {
  const { log2 } = datum.element;
  const rows = pairModes.map(([stem, addressing], code) =>
    accessRow(
      datum,
      `${opcode} 101 ${datum.v} 0 ${binary(code, 2)} ${binary(datum.transfer?.isLoad === true)} offset[${6 + log2}:${log2}]s rt2:5 xn:5 rt:5`,
      `${start(datum, stem)}, ${datum.operand('rt2')}, ${addresses[addressing]}`,
      { addressing, isPair: true },
      stem === 'np' ? { unpredictable: undefined } : {},
    ),
  );
  return datum.transfer?.isSigned ? rows.slice(1) : rows;
}

export const loadsAndStores = (): Row[] => [
  ...[...generals(), ...vectors(), prefetch].flatMap(singles),
  ...generals().flatMap(ordered),
  ...literals(),
  ...[0, 1].flatMap((load) => [
    ...pairs('00', general(S, load)),
    ...pairs('10', general(D, load)),
    ...[S, D, Q].flatMap((element, opcode) => pairs(binary(opcode, 2), vector(element, load === 1))),
  ]),
  ...pairs('01', general(S, 2)),
  row(
    '11111000101 xm:5 type[5] 1 type[4:3] 10 xn:5 11 type[2:0]',
    'rprfm <type:range>, <xm:x>, [<xn:xsp>]',
    noEffect({ role: 'prefetch' }),
    { kinds: { range: namedOrNumbered({ 0: 'pldkeep', 1: 'pstkeep', 4: 'pldstrm', 5: 'pststrm' }) } },
  ),
];
