/** Finds the row of the instruction table that a mnemonic and its operands fit, and what that row allows each register. */
import type { Field, Fields } from '../../isa/bits.js';
import { encodableReading } from '../../isa/parse.js';
import { mnemonicOf } from '../../isa/row.js';
import { type Candidate, candidatesFor, type Spelling } from '../../isa/spelling.js';
import { commonFits } from './common-fits.js';
import { anyRegister } from './ir.js';
import { holeMark } from './operands.js';

export interface Fit {
  readonly spelling: Spelling;
  readonly operands: Fields;
  /** For each hole of the shape. */
  readonly places: readonly { readonly field: string; readonly allowed: number }[];
}

/** As plain data, with the spelling's place among those of its mnemonic. */
export type StoredFit = Omit<Fit, 'spelling'> & { readonly rank: number };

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

const candidatesOf = (shape: string): readonly Candidate[] => candidatesFor(mnemonicOf(shape)) ?? [];

function recall(shape: string): Fit | null {
  const stored = commonFits[shape];
  return (
    stored && { spelling: candidatesOf(shape)[stored.rank].spelling, places: stored.places, operands: stored.operands }
  );
}

const fits = new Map<string, Fit | null>();

/** Null where no row fits. */
export function fitOf(shape: string): Fit | null {
  let fit = fits.get(shape);
  if (fit === undefined) {
    fit = Object.hasOwn(commonFits, shape) ? recall(shape) : findFit(shape);
    fits.set(shape, fit);
  }
  return fit;
}

/** Those that this process has asked for, for the build to keep. */
export function storedFits(): Record<string, StoredFit | null> {
  const store = (shape: string, { spelling, operands, places }: Fit): StoredFit => ({
    rank: candidatesOf(shape).findIndex((candidate) => candidate.spelling === spelling),
    operands,
    places,
  });
  return Object.fromEntries([...fits].map(([shape, fit]) => [shape, fit && store(shape, fit)]));
}
