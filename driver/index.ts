/** The library's public surface. All of it runs in a browser too. */

export { ElfError } from '../emulator/elf.js';
export { appleM4, type Chip, ChipError, parseChip, type TimingReport } from '../emulator/timing/index.js';
export type { TrapKind } from '../emulator/trap.js';
export { type AssemblyDiagnostic, AssemblyError, type DisassembledLine } from '../isa/assembler/index.js';
export { type AssembleOptions, type Assembly, assemble, type DisassembleOptions, disassemble } from './assembly.js';
export { InputError } from './errors.js';
export { type ExecOptions, type ExecResult, exec, type ProgramOptions, type ProgramResult } from './exec.js';
export {
  type ArrayType,
  type ExecutedInstruction,
  Machine,
  type MachineOptions,
  type RunOptions,
  type RunResult,
  TrapError,
} from './machine.js';
export {
  execSystem,
  type SystemException,
  type SystemOptions,
  type SystemProgramOptions,
  type SystemProgramResult,
  type SystemResult,
} from './system.js';
export type { TargetOptions } from './target.js';
