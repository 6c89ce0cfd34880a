/** Assembly to machine code and back, in LLVM's syntax. */
import * as assembler from '../isa/assembler/index.js';
import type { Profile } from '../isa/features.js';
import { checkIsBytes, checkIsText, InputError } from './errors.js';
import { profileOf } from './target.js';

export interface DisassembleOptions {
  /** Of the first byte: a multiple of 4. The default is 0. */
  readonly address?: number;
  /** Keeps to the instructions of one CPU profile. The default is all of them. */
  readonly cpu?: string;
}

export interface AssembleOptions extends DisassembleOptions {
  /** What errors call the source. */
  readonly name?: string;
  /** Gives the text of a file that `includer` includes, or undefined if there is none. */
  readonly readInclude?: (name: string, includer: string) => string | undefined;
}

export interface Assembly {
  readonly bytes: Uint8Array;
  /** The address of each label. */
  readonly symbols: ReadonlyMap<string, number>;
}

function placeOf({ address = 0, cpu }: DisassembleOptions): { address: number; profile?: Profile } {
  if (!Number.isSafeInteger(address) || address < 0 || address % 4 !== 0) {
    throw new InputError(`the address of code must be a multiple of 4, not ${address}`);
  }
  return { address, profile: cpu === undefined ? undefined : profileOf(cpu) };
}

/** Throws an `AssemblyError` that lists the source's mistakes. */
export function assemble(source: string, options: AssembleOptions = {}): Assembly {
  checkIsText('the source', source);
  const { name, readInclude } = options;
  const { bytes, symbols } = assembler.assemble(source, { ...placeOf(options), name, readInclude });
  return { bytes, symbols };
}

/** One line for each word. A word that is not an instruction becomes `.inst`. */
export function disassemble(code: Uint8Array, options: DisassembleOptions = {}): assembler.DisassembledLine[] {
  checkIsBytes('machine code', code);
  return assembler.disassemble(code, placeOf(options));
}
