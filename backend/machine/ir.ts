/** Machine IR: rows of the instruction table over virtual registers, in a flat list with labels. */
import type { Signature } from '../../compiler/interface.js';
import type { Fields } from '../../isa/bits.js';
import type { Spelling } from '../../isa/spelling.js';

export type Bank = 'x' | 'z' | 'p';

export interface Register {
  /** Counts up from 0 in each function. */
  readonly id: number;
  readonly bank: Bank;
  /** It lives for one instruction, so spilling it would gain nothing. */
  readonly isFleeting?: boolean;
  /** It stands in for a spilled register inside one loop. */
  readonly isSplit?: boolean;
}

/** One operand's registers: a single one, or a tuple whose numbers must lie `stride` apart. */
export interface Slot {
  readonly bank: Bank;
  readonly registers: readonly Register[];
  readonly stride: number;
  readonly reads: boolean;
  readonly writes: boolean;
  /** A bit for each number that the first register may have. */
  readonly allowed: number;
  /** Of an instruction's syntax. */
  readonly field?: string;
}

export interface Instruction {
  readonly kind: 'instruction';
  readonly spelling: Spelling;
  /** Those that slots and the jump stand for hold placeholders. */
  readonly operands: Fields;
  readonly slots: readonly Slot[];
  readonly jump?: { readonly field: string; readonly label: string; readonly isConditional: boolean };
  /** What stands in its place on Apple's platforms, which pack stack arguments more tightly. */
  readonly onApple?: Instruction;
}

export interface Label {
  readonly kind: 'label';
  readonly name: string;
}

export interface Comment {
  readonly kind: 'comment';
  readonly text: string;
}

/** Becomes instructions, or nothing, once registers and the frame are known. */
export type Pseudo = { readonly slots: readonly Slot[] } & (
  | { readonly kind: 'copy' /** to, from */ }
  /** An argument's arrival in a register, or the result's departure. */
  | { readonly kind: 'pin' }
  | { readonly kind: 'stackArgument'; readonly bits: number; readonly offset: number; readonly appleOffset: number }
  | { readonly kind: 'spill' | 'reload'; readonly home: Register }
);

export type Item = Instruction | Label | Comment | Pseudo;

export interface MachineFunction {
  readonly signature: Signature;
  readonly items: readonly Item[];
  readonly usesStreaming: boolean;
  readonly usesZa: boolean;
}

/** What an instruction of the prologue does to the frame. In the epilogue, the same step stands for its undoing. */
export type FrameStep =
  /** `push` also stores X29 and X30 at the new SP. */
  | { readonly action: 'allocate' | 'push'; readonly bytes: number }
  /** Two neighbouring registers, at an offset from SP. */
  | { readonly action: 'save'; readonly bank: 'x' | 'd'; readonly first: number; readonly offset: number }
  /** `anchor` points X29 at the frame record. */
  | { readonly action: 'anchor' | 'nothing' };

/** For unwinders: what the instruction before it did, or where a part of the function starts. */
export interface Unwind {
  readonly kind: 'unwind';
  readonly event: FrameStep | { readonly action: 'body' | 'epilogue' | 'return' | 'aside' };
}

/** After allocation: instructions have no slots left. */
export type Line = Instruction | Label | Comment | Unwind;

export interface FinishedFunction {
  readonly signature: Signature;
  readonly lines: readonly Line[];
}

export const anyRegister = -1;

export const noSlots: readonly Slot[] = [];
export const slotsOf = (item: Item): readonly Slot[] => (item as Partial<Instruction>).slots ?? noSlots;

function single(register: Register, writes: boolean, allowed: number): Slot {
  const registers = [register];
  return { bank: register.bank, registers, stride: 1, reads: !writes, writes, allowed, field: undefined };
}

export const reading = (register: Register, allowed = anyRegister): Slot => single(register, false, allowed);
export const writing = (register: Register, allowed = anyRegister): Slot => single(register, true, allowed);

export function copy(to: Register, from: Register): Item {
  const slots = [writing(to), reading(from)];
  return { kind: 'copy', slots };
}

/** Indexed by a register's `id`. */
export type ByRegister<Entry> = (Entry | undefined)[];

/** Hands out virtual registers. */
export class RegisterSource {
  private count = 0;

  create(bank: Bank, role?: 'fleeting' | 'split'): Register {
    return { id: this.count++, bank, isFleeting: role === 'fleeting', isSplit: role === 'split' };
  }

  /** Has a place for each register so far. */
  table<Entry>(): ByRegister<Entry> {
    return Array(this.count);
  }
}
