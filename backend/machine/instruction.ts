/** Finds the row of the instruction table that a mnemonic and its operands fit, and what that row allows each register. */
import type { Fields } from '../../isa/bits.js';
import type { Instruction as Encoded } from '../../isa/form.js';
import { encodableReading, type Reading } from '../../isa/parse.js';
import type { Spelling } from '../../isa/spelling.js';
import { anyRegister, type Instruction, type Slot } from './ir.js';
import { joined, type OperandLike } from './operands.js';

interface Fit {
  readonly reading: Reading;
  readonly operands: Fields;
  readonly allowed: Map<string, number>;
}

const fits = new Map<string, Fit | undefined>();

function fitOf(shape: string): Fit | undefined {
  if (!fits.has(shape)) {
    const reading = encodableReading(shape);
    const operands = Object.fromEntries(reading?.written.map(({ operand, value }) => [operand.field, value]) ?? []);
    fits.set(shape, reading && { reading, operands, allowed: new Map() });
  }
  return fits.get(shape);
}

function allowedIn({ form }: Spelling, name: string): number {
  const field = form.fields.get(name);
  if (!field) return anyRegister;
  let allowed = 0;
  for (let number = 0; number < 32; number++) if (field.encode(number) !== undefined) allowed |= 1 << number;
  return allowed;
}

/** Undefined if no row takes these operands, as when an immediate is out of range. */
export function tryInstruction(mnemonic: string, ...parts: OperandLike[]): Instruction | undefined {
  const { shape, holes } = parts.length > 0 ? joined([mnemonic, joined(parts, ', ')], ' ') : joined([mnemonic]);
  const fit = fitOf(shape);
  if (!fit) return undefined;
  const { spelling, written } = fit.reading;
  const slots: Slot[] = [];
  let jump: Instruction['jump'];
  for (const hole of holes) {
    const field = written.find(({ start, end }) => end > start && start >= hole.start && start < hole.end)?.operand
      .field as string;
    if ('label' in hole) jump = { field, label: hole.label, isConditional: mnemonic !== 'b' };
    else {
      const allowed = fit.allowed.get(field) ?? allowedIn(spelling, field);
      fit.allowed.set(field, allowed);
      slots.push({
        field,
        allowed,
        registers: hole.registers,
        stride: hole.stride,
        reads: hole.reads,
        writes: hole.writes,
      });
    }
  }
  return { kind: 'instruction', spelling, operands: fit.operands, slots, jump };
}

export function instruction(mnemonic: string, ...parts: OperandLike[]): Instruction {
  const found = tryInstruction(mnemonic, ...parts);
  if (!found) throw new Error(`no instruction fits ${mnemonic} ${joined(parts, ', ').shape}`);
  return found;
}

/** `distance` is to the jump's label, in bytes. */
export function encode({ spelling, operands, jump }: Instruction, distance = 0): Encoded {
  const fields = spelling.fieldsOf(jump ? { ...operands, [jump.field]: distance } : operands);
  const word = spelling.form.encode(fields);
  if (word === undefined) throw new Error(`cannot encode ${spelling.syntax.print(operands)}`);
  return { form: spelling.form, fields, word };
}
