/** Kernels whose machine code is written by hand, so that the harness is tested apart from the compiler. */
import type { FunctionRole } from '../../compiler/interface.js';
import { assemble } from '../../driver/assembly.js';
import type { Image } from '../../driver/harness/index.js';
import { checkProgram } from '../../dsl/index.js';
import type { Kernel } from '../../dsl/program.js';
import { parseProfile } from '../../isa/features.js';

export const kernelOf = (text: string): Kernel => checkProgram({ name: 'test.za', text }).kernels[0];

/** Each function's body, without its `ret`. */
export function handwritten(source: string, bodies: Partial<Record<FunctionRole, string>>): Image {
  const functions = Object.entries({ workspace_size: 'mov x0, #0', ...bodies });
  const { bytes, symbols } = assemble(functions.map(([role, body]) => `${role}:\n${body}\nret\n`).join(''));
  return { kernel: kernelOf(source), profile: parseProfile(), code: bytes, entries: Object.fromEntries(symbols) };
}
