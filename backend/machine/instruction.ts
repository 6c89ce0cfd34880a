/** Finds the row of the instruction table that a mnemonic and its operands fit, and what that row allows each register. */
import type { Field, Fields } from '../../isa/bits.js';
import type { Instruction as Encoded } from '../../isa/form.js';
import { encodableReading } from '../../isa/parse.js';
import type { Spelling } from '../../isa/spelling.js';
import { anyRegister, type Instruction, type Slot } from './ir.js';
import { holeMark, joined, type OperandLike, type RegisterHole } from './operands.js';

interface Fit {
  readonly spelling: Spelling;
  readonly operands: Fields;
  /** For each hole of the shape. */
  readonly places: readonly { readonly field: string; readonly allowed: number }[];
}

const masks = new Map<Field, number>();

function allowedIn(field: Field | undefined): number {
  if (!field) return anyRegister;
  let allowed = masks.get(field) ?? 0;
  if (allowed !== 0) return allowed;
  for (let number = 0; number < 32; number++) if (field.encode(number) !== undefined) allowed |= 1 << number;
  masks.set(field, allowed);
  return allowed;
}

function findFit(shape: string): Fit | null {
  const pieces = shape.split(holeMark);
  const reading = encodableReading(pieces.join(''));
  if (!reading) return null;
  const { spelling, written } = reading;
  let position = 0;
  const places = pieces.slice(0, -1).map(({ length }) => {
    position += length;
    const field = written.find(({ start, end }) => end > start && start >= position)?.operand.field as string;
    return { field, allowed: allowedIn(spelling.form.fields.get(field)) };
  });
  return {
    spelling,
    places,
    operands: Object.fromEntries(written.map(({ operand, value }) => [operand.field, value])),
  };
}

/** Null where no row fits. */
const fits = new Map<string, Fit | null>();

/** Undefined if no row takes these operands, as when an immediate is out of range. */
export function tryInstruction(mnemonic: string, ...parts: OperandLike[]): Instruction | undefined {
  const { shape, holes } = joined(parts);
  const text = shape ? `${mnemonic} ${shape}` : mnemonic;
  let fit = fits.get(text);
  if (fit === undefined) {
    fit = findFit(text);
    fits.set(text, fit);
  }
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
