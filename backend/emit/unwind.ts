/**
 * A frame's steps in the two languages of unwinders: DWARF's call frame information, and Windows' unwind codes.
 * Both are right at every instruction. Neither records VG: reading it takes SVE, which Apple's chips lack.
 */
import { framePointer } from '../frame.js';
import type { Line, Unwind } from '../machine/ir.js';
import { Bytes } from './bytes.js';

/** One rule of call frame information, as a directive and as `.eh_frame` holds it. */
export interface FrameRule {
  readonly directive: string;
  readonly bytes: Bytes;
}

interface DwarfRegister {
  readonly name: string;
  readonly number: number;
}

const register = (bank: 'x' | 'd', number: number): DwarfRegister => ({
  name: bank + number,
  number: number + (bank === 'd' ? 64 : 0),
});
const stackPointer: DwarfRegister = { name: 'sp', number: 31 };

/** The unit of the offsets of saved registers, which count down from the CFA. */
export const savedUnit = 8;

function rule(directive: string, opcode: number, ...operands: number[]): FrameRule {
  const bytes = new Bytes().integers(1, opcode);
  for (const operand of operands) bytes.varying(operand);
  return { directive: `.cfi_${directive}`, bytes };
}

const frameAt = ({ name, number }: DwarfRegister, offset: number): FrameRule =>
  rule(`def_cfa ${name}, ${offset}`, 0x0c, number, offset);
const savedAt = ({ name, number }: DwarfRegister, depth: number): FrameRule =>
  rule(`offset ${name}, -${depth}`, 0x05, number, depth / savedUnit);
const restored = ({ name, number }: DwarfRegister): FrameRule => rule(`restore ${name}`, 0x06, number);

export const ruleOnEntry = (): FrameRule => frameAt(stackPointer, 0);

/** The rules that each unwind line of a function adds. */
export function frameRulesOf(lines: readonly Line[]): Map<Line, FrameRule[]> {
  let [depth, isLeaving] = [0, false];
  const pair = (bank: 'x' | 'd', first: number, offset: number): FrameRule[] =>
    [0, 1].map((i) =>
      isLeaving ? restored(register(bank, first + i)) : savedAt(register(bank, first + i), depth - offset - 8 * i),
    );
  const steps = lines.filter((line) => line.kind === 'unwind');
  const hasAside = steps.some(({ event }) => event.action === 'aside');
  const rulesOf = (event: Unwind['event']): FrameRule[] => {
    switch (event.action) {
      case 'allocate':
      case 'push':
        depth += isLeaving ? -event.bytes : event.bytes;
        return [frameAt(stackPointer, depth), ...(event.action === 'push' ? pair('x', framePointer, 0) : [])];
      case 'save':
        return pair(event.bank, event.first, event.offset);
      case 'anchor':
        return isLeaving ? [] : [frameAt(register('x', framePointer), depth)];
      case 'epilogue':
        isLeaving = true;
        return hasAside ? [rule('remember_state', 0x0a)] : [];
      case 'aside':
        return [rule('restore_state', 0x0b)];
      default:
        return [];
    }
  };
  return new Map(steps.map((line) => [line, rulesOf(line.event)]));
}

const plainWindowsDirectives = {
  anchor: '.seh_set_fp',
  nothing: '.seh_nop',
  body: '.seh_endprologue',
  epilogue: '.seh_startepilogue',
  return: '.seh_endepilogue',
};

/** Windows wants one code for each instruction of a prologue or an epilogue. */
export function windowsDirectiveOf({ event }: Unwind): string | undefined {
  switch (event.action) {
    case 'allocate':
      return `.seh_stackalloc ${event.bytes}`;
    case 'push':
      return `.seh_save_fplr_x ${event.bytes}`;
    case 'save':
      return `.seh_save_${event.bank === 'd' ? 'f' : ''}regp ${event.bank}${event.first}, ${event.offset}`;
    case 'aside':
      return undefined;
    default:
      return plainWindowsDirectives[event.action];
  }
}
