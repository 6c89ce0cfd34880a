/** Machine instructions from a mnemonic and operands, and their words. */
import type { Fields } from '../../isa/bits.js';
import type { Instruction as Encoded } from '../../isa/form.js';
import { fitOf } from './fits.js';
import type { Instruction, Slot } from './ir.js';
import { joined, type OperandLike, type RegisterHole } from './operands.js';

/** Undefined if no row takes these operands, as when an immediate is out of range. */
export function tryInstruction(mnemonic: string, ...parts: OperandLike[]): Instruction | undefined {
  const { shape, holes } = joined(parts);
  const fit = fitOf(shape ? `${mnemonic} ${shape}` : mnemonic);
  if (!fit) return undefined;
  const { spelling, operands, places } = fit;
  const target = holes.at(-1);
  // A label is always the last operand.
  const jump =
    typeof target === 'string'
      ? { field: places[holes.length - 1].field, label: target, isConditional: mnemonic !== 'b' }
      : undefined;
  const slots = ((jump ? holes.slice(0, -1) : holes) as readonly RegisterHole[]).map(
    ({ registers, stride, reads, writes }, i): Slot => {
      const { field, allowed } = places[i];
      return { bank: registers[0].bank, registers, stride, reads, writes, allowed, field };
    },
  );
  return { kind: 'instruction', spelling, operands, slots, jump };
}

export function instruction(mnemonic: string, ...parts: OperandLike[]): Instruction {
  const found = tryInstruction(mnemonic, ...parts);
  if (!found) throw new Error(`no instruction fits ${mnemonic} ${joined(parts).shape}`);
  return found;
}

/** `distance` is to the jump's label, in bytes. */
export const fieldsOf = ({ spelling, operands, jump }: Instruction, distance = 0): Fields =>
  spelling.fieldsOf(jump ? { ...operands, [jump.field]: distance } : operands);

export function encode(line: Instruction, distance?: number): Encoded {
  const { spelling, operands } = line;
  const fields = fieldsOf(line, distance);
  const word = spelling.form.encode(fields);
  if (word === undefined) throw new Error(`cannot encode ${spelling.syntax.print(operands)}`);
  return { form: spelling.form, fields, word };
}
