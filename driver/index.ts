/** The library's public surface. All of it runs in a browser too. */

export { CompileError, type Diagnostic } from '../dsl/diagnostics.js';
export type { Tensor, TensorData } from '../dsl/tensor.js';
export type { ElementType } from '../dsl/types.js';
export { ElfError } from '../emulator/elf.js';
export { appleM4, type Chip, ChipError, parseChip, type TimingReport } from '../emulator/timing/index.js';
export type { TrapKind } from '../emulator/trap.js';
export { type AssemblyDiagnostic, AssemblyError, type DisassembledLine } from '../isa/assembler/index.js';
export { type AssembleOptions, type Assembly, assemble, type DisassembleOptions, disassemble } from './assembly.js';
export { type Benchmark, type BenchOptions, bench } from './bench/index.js';
export type { BenchReport } from './bench/report.js';
export type { Input } from './binding.js';
export type { KernelOptions } from './build.js';
export { type Compilation, type CompileOptions, compile, type IrStage } from './compile.js';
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
export { type KernelRunOptions, type KernelRunResult, run } from './run.js';
export type { Sizes } from './sizes.js';
export {
  execSystem,
  type SystemException,
  type SystemOptions,
  type SystemProgramOptions,
  type SystemProgramResult,
  type SystemResult,
} from './system.js';
export type { TargetOptions } from './target.js';
export { tensorOf, valuesOf } from './tensors.js';
export { type TuneOptions, type TuneProgress, type Tuning, tune } from './tune/index.js';
export type { Failure, KernelVerification, Progress } from './verification/index.js';
export { type Verification, type VerifyOptions, verify } from './verify.js';
