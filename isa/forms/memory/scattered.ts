/** SVE's gathers, scatters and prefetches. */
import { binary } from '../../bits.js';
import { namedOrNumbered } from '../../operands.js';
import type { Row } from '../../row.js';
import { BHSD, D, type Element, S } from '../shapes.js';
import { type Direction, prefetchVector, type Transfer, transferScattered, type VectorAddress } from './operations.js';
import {
  type DataType,
  dataTypes,
  governor,
  list,
  plain,
  plusIndex,
  plusVectors,
  rejectZeroIndex,
  scaledBy,
  transferOf,
  typeLetters,
} from './shapes.js';

interface Addressing {
  /** Bits 20 to 16. */
  readonly bits: string;
  readonly asm: string;
  readonly args: VectorAddress & { xm?: number; offset?: number };
}

const basesOf = (element: Element): VectorAddress => ({ vector: 'zbase', offsetSize: element === D ? 64 : 32 });

const basesPlusImmediate = ({ memory: { log2 }, element }: DataType): Addressing => ({
  bits: `offset[${log2 + 4}:${log2}]`,
  asm: `[z<zbase>.${element.suffix}(, #<offset>)]`,
  args: { ...basesOf(element), xm: 31 },
});

const basesPlusScalar = ({ element }: DataType): Addressing => ({
  bits: 'xm:5',
  asm: `[z<zbase>.${element.suffix}(, <xm=31:x>)]`,
  args: { ...basesOf(element), offset: 0 },
});

/** A scalar base with each kind of offset that the lanes can hold. */
function offsetAddressings(element: Element, shifts: readonly number[]): Addressing[] {
  return shifts.flatMap((shift) => {
    const addressing = (modifier: string, offsetSize: 32 | 64, signedOffsets: boolean): Addressing => ({
      bits: 'zoffset:5',
      asm: `[<xn:xsp>, z<zoffset>.${element.suffix}${modifier}]`,
      args: { vector: 'zoffset', offsetSize, signedOffsets, shift },
    });
    const amount = shift === 0 ? '(? #0)' : ` #${shift}`;
    const narrow = [addressing(`, uxtw${amount}`, 32, false), addressing(`, sxtw${amount}`, 32, true)];
    return element === D ? [...narrow, addressing(scaledBy(shift), 64, false)] : narrow;
  });
}

const offsetsFor = ({ memory, element }: DataType): Addressing[] =>
  offsetAddressings(element, [...new Set([0, memory.log2])]);

const scatteredTypes = (direction: Direction): DataType[] =>
  dataTypes(direction).filter(({ element }) => element.size >= 32);

const baseBits = ({ args }: Addressing): string => (args.vector === 'zbase' ? 'zbase:5' : 'xn:5');

/** `head` is bits 31 to 21, and `opcode` bits 15 to 13. */
function row(stem: string, type: DataType, transfer: Transfer, address: Addressing, head: string, opcode: string): Row {
  return {
    bits: `${head} ${address.bits} ${opcode} pg:3 ${baseBits(address)} zt:5`,
    asm: `${stem}${typeLetters(type)} ${list(1, type.element)}, ${governor(transfer.direction)}, ${address.asm}`,
    feature: transfer.nonTemporal ? 'sve2' : 'sve',
    mode: 'sve-only',
    does: transferScattered({ ...transfer, ...address.args }),
  };
}

export const gathers = (): Row[] =>
  scatteredTypes('load').flatMap((type) => {
    const head = `1 ${binary(type.element === D)} 00010 ${type.memory.code}`;
    const isUnsigned = binary(!type.signed);
    const load = transferOf('load', type);
    const temporal = [false, true].flatMap((isFirstFault) => {
      const [stem, transfer] = isFirstFault ? ['ldff1', { ...load, traps: 'first' } as const] : ['ld1', load];
      const tail = isUnsigned + binary(isFirstFault);
      return [
        row(stem, type, transfer, basesPlusImmediate(type), `${head} 01`, `1 ${tail}`),
        ...offsetsFor(type).map((address) => {
          const { offsetSize, signedOffsets, shift } = address.args;
          const kind = binary(offsetSize === 64 || signedOffsets === true) + binary(shift !== 0);
          return row(stem, type, transfer, address, `${head} ${kind}`, `${binary(offsetSize === 64)} ${tail}`);
        }),
      ];
    });
    const opcode = type.element === D ? `1 ${isUnsigned} 0` : `10 ${isUnsigned}`;
    return [
      ...temporal,
      row('ldnt1', type, { ...load, nonTemporal: true }, basesPlusScalar(type), `${head} 00`, opcode),
    ];
  });

export const scatters = (): Row[] =>
  scatteredTypes('store').flatMap((type) => {
    const head = `1110010 ${type.memory.code}`;
    const isWord = binary(type.element === S);
    const store = transferOf('store', type);
    return [
      row('st1', type, store, basesPlusImmediate(type), `${head} 1 ${isWord}`, '101'),
      row('stnt1', type, { ...store, nonTemporal: true }, basesPlusScalar(type), `${head} ${isWord} 0`, '001'),
      ...offsetsFor(type).map((address) => {
        const { offsetSize, signedOffsets = false, shift } = address.args;
        const opcode = `1 ${binary(signedOffsets)} ${binary(offsetSize === 64)}`;
        return row('st1', type, store, address, `${head} ${isWord} ${binary(shift !== 0)}`, opcode);
      }),
    ];
  });

const prefetchNames = (): Record<number, string> =>
  Object.fromEntries(
    ['pld', 'pst'].flatMap((access, high) =>
      [0, 1, 2, 3, 4, 5].map((low) => [8 * high + low, `${access}l${(low >> 1) + 1}${low & 1 ? 'strm' : 'keep'}`]),
    ),
  );

export function prefetches(): Row[] {
  const kinds = { hint: namedOrNumbered(prefetchNames()) };
  return BHSD.flatMap((memory) => {
    const prefetch = (head: string, base: string, address: string): Omit<Row, 'mode' | 'does'> => ({
      bits: `${head} pg:3 ${base} 0 hint:4`,
      asm: `prf${typeLetters(plain(memory))} <hint:hint>, p<pg>, ${address}`,
      kinds,
      feature: 'sve',
    });
    const contiguous = { mode: 'sve', does: prefetchVector({ size: memory.size }) } as const;
    const scattered = [S, D].flatMap((element) => {
      const gather = (address: Addressing, middle: string, opcode: string): Row => ({
        ...prefetch(
          `1 ${binary(element === D)} 00010 ${middle} ${address.bits} ${opcode}`,
          baseBits(address),
          address.asm,
        ),
        mode: 'sve-only',
        does: prefetchVector({ size: element.size, ...address.args }),
      });
      return [
        gather(basesPlusImmediate({ memory, element }), `${memory.code} 00`, '111'),
        ...offsetAddressings(element, [memory.log2]).map((address) => {
          const isWide = address.args.offsetSize === 64;
          const kind = binary(isWide || address.args.signedOffsets === true);
          return gather(address, `00 ${kind} 1`, `${binary(isWide)} ${memory.code}`);
        }),
      ];
    });
    return [
      { ...contiguous, ...prefetch(`1000010111 offset:6s 0 ${memory.code}`, 'xn:5', plusVectors()) },
      {
        ...contiguous,
        ...prefetch(`1000010 ${memory.code} 00 xm:5 110`, 'xn:5', plusIndex(memory)),
        reject: rejectZeroIndex,
      },
      ...scattered,
    ];
  });
}
