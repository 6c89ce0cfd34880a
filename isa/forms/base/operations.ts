/** What the base instructions do. `size` is the width of the general registers that an instruction works on. */
import { operation } from '../../operation.js';
import type { Size } from '../shapes.js';

export interface Sized {
  readonly size: 32 | 64;
}

/** How the second operand is made. With `immediate` and `extended`, register 31 is SP unless flags are set from it. */
export type Second = 'immediate' | 'bitmask' | 'shifted' | 'extended' | 'register';
/** `shift` counts twelves. `shiftKind` and `extend` are as encoded. */
export type SecondField = 'rm' | 'imm' | 'shift' | 'shiftKind' | 'extend' | 'amount';

interface Binary extends Sized {
  readonly second: Second;
  readonly setsFlags: boolean;
}

export const addSubtract = operation<Binary & { subtract: boolean }, 'rd' | 'rn' | SecondField>('addSubtract');
export const addWithCarry = operation<Sized & { subtract: boolean; setsFlags: boolean }, 'rd' | 'rn' | 'rm'>(
  'addWithCarry',
);
export const logical = operation<Binary & { logic: 'and' | 'or' | 'xor'; inverts: boolean }, 'rd' | 'rn' | SecondField>(
  'logical',
);
export const conditionalCompare = operation<
  Sized & { second: Second; subtract: boolean },
  'rn' | 'cond' | 'nzcv' | SecondField
>('conditionalCompare');
export const conditionalSelect = operation<
  Sized & { inverts: boolean; increments: boolean },
  'rd' | 'rn' | 'rm' | 'cond'
>('conditionalSelect');
export const moveWide = operation<Sized & { rest: 'zeros' | 'inverted' | 'kept' }, 'rd' | 'imm' | 'shift'>('moveWide');
export const relativeAddress = operation<{ isPage: boolean }, 'rd' | 'offset'>('relativeAddress');
export const bitfieldMove = operation<Sized & { rest: 'signed' | 'kept' | 'unsigned' }, 'rd' | 'rn' | 'immr' | 'imms'>(
  'bitfieldMove',
);
export const extractRegister = operation<Sized, 'rd' | 'rn' | 'rm' | 'amount'>('extractRegister');
export const shiftRegister = operation<Sized, 'rd' | 'rn' | 'rm' | 'shiftKind'>('shiftRegister');
export const divideRegister = operation<Sized & { isSigned: boolean }, 'rd' | 'rn' | 'rm'>('divideRegister');
export const multiplyRegister = operation<
  Sized & { sourceSize: 32 | 64; isSigned: boolean; subtract: boolean },
  'rd' | 'rn' | 'rm' | 'ra'
>('multiplyRegister');
export const multiplyRegisterHigh = operation<{ isSigned: boolean }, 'rd' | 'rn' | 'rm'>('multiplyRegisterHigh');
/** Reverses the order of the `unit`-bit pieces in each `container` bits. */
export const reverseRegister = operation<Sized & { unit: 1 | 8; container: number }, 'rd' | 'rn'>('reverseRegister');
export const countLeading = operation<Sized & { of: 'zeros' | 'signs' }, 'rd' | 'rn'>('countLeading');
export const crc32 = operation<{ sourceSize: Size; isCastagnoli: boolean }, 'rd' | 'rn' | 'rm'>('crc32');
export const insertFlags = operation<object, 'rn' | 'amount' | 'mask'>('insertFlags');
export const evaluateIntoFlags = operation<{ sourceSize: Size }, 'rn'>('evaluateIntoFlags');
export const invertCarry = operation('invertCarry');

export const branch = operation<{ links: boolean }, 'offset'>('branch');
export const branchToRegister = operation<{ role: 'jump' | 'call' | 'return' }, 'rn'>('branchToRegister');
export const branchOnFlags = operation<object, 'cond' | 'offset'>('branchOnFlags');
export const branchOnZero = operation<Sized & { ifSet: boolean }, 'rt' | 'offset'>('branchOnZero');
export const branchOnBit = operation<{ ifSet: boolean }, 'rt' | 'bit' | 'offset'>('branchOnBit');

/** `pre` and `post` write the address back. `register` adds `xm`, shifted by the access's size if `scaled`. */
export type Addressing = 'offset' | 'pre' | 'post' | 'register' | 'literal';

export interface Transfer {
  /** Of each value in memory. */
  readonly memorySize: Size;
  /** A general register's width, or `vector` for B, H, S, D and Q. */
  readonly register: 32 | 64 | 'vector';
  readonly isLoad: boolean;
  readonly isSigned: boolean;
}

export interface ScalarAccess extends Transfer {
  readonly addressing: Addressing;
  readonly isPair?: boolean;
  /** Acquires or releases, and so must not straddle 16 bytes. */
  readonly isOrdered?: boolean;
}

export const scalarAccess = operation<ScalarAccess, 'rt' | 'rt2' | 'xn' | 'xm' | 'offset' | 'extend' | 'scaled'>(
  'scalarAccess',
);

export const atomicUpdates = ['add', 'clr', 'eor', 'set', 'smax', 'smin', 'umax', 'umin', 'swp'] as const;
export type AtomicUpdate = (typeof atomicUpdates)[number];

interface Indivisible {
  readonly memorySize: Size;
  readonly isPair: boolean;
}

export const atomicUpdate = operation<{ memorySize: Size; update: AtomicUpdate }, 'rs' | 'rt' | 'xn'>('atomicUpdate');
export const compareAndSwap = operation<Indivisible, 'rs' | 'rt' | 'xn'>('compareAndSwap');
export const loadExclusive = operation<Indivisible, 'rt' | 'rt2' | 'xn'>('loadExclusive');
export const storeExclusive = operation<Indivisible, 'rs' | 'rt' | 'rt2' | 'xn'>('storeExclusive');
export const clearExclusive = operation('clearExclusive');

/** Barriers and prefetches, which one core without caches cannot tell from nothing. */
export const noEffect = operation<{ role: 'barrier' | 'prefetch' }>('noEffect');
export const hint = operation<object, 'imm'>('hint');
/** The hints that enclose a region to be timed. */
export const regionMarkers: Readonly<Record<number, 'begin' | 'end'>> = { 112: 'begin', 113: 'end' };

export type Call = 'svc' | 'hvc' | 'smc' | 'hlt';
export const raiseException = operation<{ kind: Call | 'brk' | 'udf' }, 'imm'>('raiseException');
export const returnFromException = operation('returnFromException');
/** SMSTART and SMSTOP. `which` has SVCR's bits. */
export const switchMode = operation<object, 'which' | 'isOn'>('switchMode');
/** MRS and SYSL; MSR and SYS. `id` is as in system-names.ts. */
export const readSystem = operation<object, 'id' | 'rt'>('readSystem');
export const writeSystem = operation<object, 'id' | 'rt'>('writeSystem');
/** MSR of an immediate. Its `id` has the immediate's bits clear. */
export const writeSystemField = operation<object, 'id' | 'imm'>('writeSystemField');
