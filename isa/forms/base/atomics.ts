/** Exclusive and atomic accesses. */
import { binary, type Fields } from '../../bits.js';
import type { OperandKind } from '../../operands.js';
import { sharedKinds } from '../../operands.js';
import type { Row } from '../../row.js';
import { BHSD, type Element } from '../shapes.js';
import { atomicUpdate, atomicUpdates, compareAndSwap, loadExclusive, storeExclusive } from './operations.js';
import { registers, row, W, type Width, withZero, X } from './shapes.js';

const address = '[<xn:xsp>]';
const widthOf = ({ size }: Element): Width => (size === 64 ? X : W);
const letterOf = ({ size, suffix }: Element): string => (size < 32 ? suffix : '');

/** The bits that acquire and release, and what they add to a mnemonic. */
const orderings = [
  ['0', '0', ''],
  ['1', '0', 'a'],
  ['0', '1', 'l'],
  ['1', '1', 'al'],
];

/** `<rs:pair x>` is a register and the next. */
const pair: OperandKind = {
  print: (first, [r]) => `${sharedKinds[r].print(first, [])}, ${sharedKinds[r].print(first + 1, [])}`,
  parse(scanner, [r]) {
    const first = sharedKinds[r].parse(scanner, []);
    return first !== undefined && scanner.literal(',') && sharedKinds[r].parse(scanner, []) === first + 1
      ? first
      : undefined;
  },
};

function readModifyWrites(element: Element, [acquire, release, ordering]: string[]): Row[] {
  const { size: memorySize, code } = element;
  const width = widthOf(element);
  const ending = ordering + letterOf(element);
  const operands = `${registers(width, 'rs', 'rt')}, ${address}`;
  const rows = atomicUpdates.map((update, opcode) => {
    const hasStore = update !== 'swp' && acquire === '0';
    return row(
      `${code} 111000 ${acquire}${release} 1 rs:5 ${binary(opcode, 4)} 00 xn:5 rt:5`,
      `${update === 'swp' ? '' : 'ld'}${update}${ending} ${operands}`,
      atomicUpdate({ memorySize, update }),
      { aliases: hasStore ? [withZero('rt', `st${update}${ending} <rs:${width.r}>, ${address}`)] : [] },
    );
  });
  const swapBits = (opcode: string, rs: string, rt: string): string =>
    `${opcode} ${acquire} 1 ${rs} ${release} 11111 xn:5 ${rt}`;
  rows.push(
    row(
      swapBits(`${code} 0010001`, 'rs:5', 'rt:5'),
      `cas${ending} ${operands}`,
      compareAndSwap({ memorySize, isPair: false }),
    ),
  );
  if (memorySize < 32) return rows;
  return [
    ...rows,
    row(
      swapBits(`0${width.sf} 0010000`, 'rs[4:1] 0', 'rt[4:1] 0'),
      `casp${ordering} <rs:pair ${width.r}>, <rt:pair ${width.r}>, ${address}`,
      compareAndSwap({ memorySize, isPair: true }),
      { kinds: { pair } },
    ),
  ];
}

const statusClash = ({ rs, rt, rt2, xn }: Fields): string | undefined =>
  rs === rt || rs === rt2 || (rs === xn && xn !== 31)
    ? 'the result is unpredictable, as the status register is also a source'
    : undefined;

function exclusives(element: Element, isPair: boolean): Row[] {
  const args = { memorySize: element.size, isPair };
  const operands = `${registers(widthOf(element), ...(isPair ? ['rt', 'rt2'] : ['rt']))}, [<xn:xsp>(?, #0)]`;
  const ending = isPair ? 'xp' : `xr${letterOf(element)}`;
  return [false, true].flatMap((isOrdered) => {
    const bits = (load: string, rs: string): string =>
      `${element.code} 0010000 ${load} ${binary(isPair)} ${rs} ${binary(isOrdered)} ${isPair ? 'rt2:5' : '(11111)'} xn:5 rt:5`;
    return [
      row(bits('1', '(11111)'), `ld${isOrdered ? 'a' : ''}${ending} ${operands}`, loadExclusive(args)),
      row(bits('0', 'rs:5'), `st${isOrdered ? 'l' : ''}${ending} <rs:w>, ${operands}`, storeExclusive(args), {
        unpredictable: statusClash,
      }),
    ];
  });
}

export const atomics = (): Row[] =>
  BHSD.flatMap((element) => [
    ...orderings.flatMap((ordering) => readModifyWrites(element, ordering)),
    ...exclusives(element, false),
    ...(element.size < 32 ? [] : exclusives(element, true)),
  ]);
