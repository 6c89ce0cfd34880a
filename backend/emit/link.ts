/** A build as position-independent machine code. */
import type { FunctionRole } from '../../compiler/interface.js';
import type { Instruction as Encoded } from '../../isa/form.js';
import type { Build } from '../build.js';
import { encode } from '../machine/instruction.js';
import type { FinishedFunction, Instruction } from '../machine/ir.js';

export interface Image {
  readonly code: Uint8Array;
  /** Where each function starts. */
  readonly entries: Partial<Record<FunctionRole, number>>;
}

/** In order, with jumps resolved. */
export function encodeFunction({ lines }: FinishedFunction): Encoded[] {
  const instructions: Instruction[] = [];
  const labels = new Map<string, number>();
  for (const line of lines) {
    if (line.kind === 'label') labels.set(line.name, instructions.length);
    if (line.kind === 'instruction') instructions.push(line);
  }
  return instructions.map((line, i) => encode(line, 4 * ((labels.get(line.jump?.label ?? '') ?? i) - i)));
}

export function link({ functions }: Build): Image {
  const words: number[] = [];
  const entries: Image['entries'] = {};
  for (const finished of functions) {
    entries[finished.signature.role] = 4 * words.length;
    for (const { word } of encodeFunction(finished)) words.push(word);
  }
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (const [i, word] of words.entries()) view.setUint32(4 * i, word, true);
  return { code: new Uint8Array(view.buffer), entries };
}
