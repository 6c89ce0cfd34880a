/** Words to text, in LLVM's syntax. */
import type { Instruction } from './form.js';
import { spellingsOf } from './spelling.js';
import type { OperandPrinter } from './syntax.js';
import { decode } from './table.js';

export const hexWord = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');

export function printInstruction({ form, fields }: Omit<Instruction, 'word'>, printer?: OperandPrinter): string {
  for (const spelling of spellingsOf(form)) {
    const operands = spelling.operandsOf(fields);
    if (operands) return spelling.syntax.print(operands, printer);
  }
  throw new Error('a form always has its own syntax');
}

export function printWord(word: number): string {
  const instruction = decode(word);
  return instruction ? printInstruction(instruction) : `.inst 0x${hexWord(word)}`;
}
