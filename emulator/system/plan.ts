/** How each word runs on a bare machine, worked out once: most as for any program, and a few with privilege in mind. */
import { type Decoded, decodeWord } from '../step.js';
import { type Transfer, transferOf } from './bus.js';
import { debugTarget } from './debug.js';
import { Exception } from './exception.js';
import { waitForEvent, waitForInterrupt } from './levels.js';
import type { Processor } from './processor.js';
import type { RegisterFile } from './register-file.js';

export interface Plan {
  readonly decoded: Decoded;
  readonly run: () => void;
  /** Whether an enable or a mode can trap it. */
  readonly isGated: boolean;
  readonly transfer?: Transfer;
  /** The PSTATE.BTYPE that it leaves, unless it replaces all of PSTATE. */
  readonly branchType?: number;
  /** Whether what follows from the controls must be worked out again after it. */
  readonly changesControls: boolean;
}

interface Arguments {
  readonly imm: number;
  readonly rn: number;
  readonly kind?: string;
  readonly role?: string;
}

function signalEvent(p: Processor): void {
  p.hasEvent = true;
}

/** WFE, WFI, SEV and SEVL, by their numbers. */
const hints: Readonly<Record<number, (p: Processor) => void>> = {
  2: waitForEvent,
  3: waitForInterrupt,
  4: signalEvent,
  5: signalEvent,
};
const branchTypes: Readonly<Record<string, number>> = { jump: 1, call: 2 };
const controlOperations = ['writeSystem', 'writeSystemField', 'switchMode', 'returnFromException'];

function runnerOf(p: Processor, registers: RegisterFile, decoded: Decoded): () => void {
  const { cpu } = p;
  const { run, args } = decoded;
  const { operation } = decoded.form.does;
  const { imm, rn, kind } = args as Arguments;
  if (operation === 'readSystem') return () => registers.read(decoded);
  if (operation.startsWith('writeSystem')) return () => registers.write(decoded);
  if (operation === 'hint' && imm in hints) return () => hints[imm](p);
  if (operation === 'raiseException' && kind === 'brk') {
    return () => {
      throw new Exception('brk', { target: debugTarget(p), iss: imm });
    };
  }
  if (operation !== 'branchToRegister') return () => run(cpu, args);
  // The Cpu always drops the top byte of the target, as Linux has it.
  return () => {
    const target = cpu.x(rn);
    run(cpu, args);
    p.jump(target);
  };
}

/** Undefined for a word that is unallocated. */
export function planOf(p: Processor, registers: RegisterFile, word: number): Plan | undefined {
  const decoded = decodeWord(word);
  if (!decoded) return undefined;
  const { mode, does } = decoded.form;
  const { role = '' } = decoded.args as Arguments;
  return {
    decoded,
    run: runnerOf(p, registers, decoded),
    isGated: mode !== 'any',
    transfer: transferOf(decoded),
    branchType: does.operation === 'returnFromException' ? undefined : (branchTypes[role] ?? 0),
    changesControls: controlOperations.includes(does.operation),
  };
}
