/** The library's public surface. All of it runs in a browser too. */
export { type AssemblyDiagnostic, AssemblyError, type DisassembledLine } from '../isa/assembler/index.js';
export { type AssembleOptions, type Assembly, assemble, type DisassembleOptions, disassemble } from './assembly.js';
export { InputError } from './errors.js';
