/** What lies outside the core: an operating system, or the exception levels of a bare machine. */
import type { Call } from '../isa/forms/base/operations.js';
import type { Cpu } from './cpu.js';
import { Trap } from './trap.js';

/**
 * Each method carries out the instruction at `cpu.pc`. It may throw a `Trap`, set `cpu.nextPc`, or set
 * `cpu.stopRequested`. Ids are those of isa/forms/base/system-names.ts; what every program may use, such as FPCR
 * and DC ZVA, does not come here.
 */
export interface Environment {
  /** SVC, HVC, SMC, HLT and ERET. */
  call(cpu: Cpu, kind: Call | 'eret', immediate: number): void;
  /** MRS and SYSL. */
  readSystem(cpu: Cpu, id: number): bigint;
  /** MSR and SYS. For a field of PSTATE, the value is the immediate. */
  writeSystem(cpu: Cpu, id: number, value: bigint): void;
}

function refuseAccess(): never {
  throw new Trap('undefined', 'it names a system register or operation that is not available here');
}

/** No environment at all. Spread it into one that handles only some of the methods. */
export const noEnvironment: Environment = {
  call() {
    throw new Trap('undefined', 'there is no operating system to answer it');
  },
  readSystem: refuseAccess,
  writeSystem: refuseAccess,
};
