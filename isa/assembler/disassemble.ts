/** Bytes to text that assembles to the same instructions. */
import type { Profile } from '../features.js';
import { hexWord, printInstruction } from '../print.js';
import { decode } from '../table.js';

export interface DisassembleOptions {
  /** Of the first byte. */
  readonly address?: number;
  /** Leaves an instruction that this CPU lacks as `.inst`. */
  readonly profile?: Profile;
}

export interface DisassembledLine {
  readonly address: number;
  /** Absent for the one to three bytes that may follow the last word. */
  readonly word?: number;
  readonly text: string;
}

/** A word that is not an instruction prints as `.inst`. */
export function disassemble(bytes: Uint8Array, { address = 0, profile }: DisassembleOptions = {}): DisassembledLine[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lines = Array.from({ length: Math.floor(bytes.length / 4) }, (_, index): DisassembledLine => {
    const word = view.getUint32(4 * index, true);
    const instruction = decode(word);
    const isKnown = instruction && !(profile && instruction.form.missingFrom(profile));
    return {
      address: address + 4 * index,
      word,
      text: isKnown ? printInstruction(instruction) : `.inst 0x${hexWord(word)}`,
    };
  });
  const rest = [...bytes.subarray(4 * lines.length)].map((byte) => `0x${byte.toString(16).padStart(2, '0')}`);
  if (rest.length > 0) lines.push({ address: address + 4 * lines.length, text: `.byte ${rest.join(', ')}` });
  return lines;
}
