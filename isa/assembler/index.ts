/** Whole programs: from LLVM's assembly syntax to bytes, and back. */
export { type AssembleOptions, type Assembly, assemble } from './assemble.js';
export { type DisassembledLine, type DisassembleOptions, disassemble } from './disassemble.js';
export { type AssemblyDiagnostic, AssemblyError } from './errors.js';
export type { SourceLine } from './instructions.js';
