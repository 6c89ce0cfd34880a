/** LLVM's list of forms (test/isa/forms.tsv), and words drawn for those forms and for the table's rows. */
import { readFileSync } from 'node:fs';
import type { Form, Instruction } from '../../isa/form.js';
import { decode } from '../../isa/table.js';
import type { Random } from './random.js';

export interface ListedForm {
  readonly group: string;
  /** LLVM's name for it. */
  readonly name: string;
  readonly mask: number;
  readonly value: number;
  readonly word: number;
  readonly text: string;
}

/** The groups that zatile implements. */
export const groups = ['sme', 'sme2', 'sve', 'sve2', 'base', 'fp', 'neon'];

export const listedForms: readonly ListedForm[] = readFileSync(new URL('../isa/forms.tsv', import.meta.url), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => {
    const [group, name, mask, value, word, text] = line.split('\t');
    return { group, name, mask: Number(`0x${mask}`), value: Number(`0x${value}`), word: Number(`0x${word}`), text };
  });

export const promisedForms = listedForms.filter(({ group }) => groups.includes(group));

/** Random where the mask is clear, with runs of zeros and ones and repeated registers favoured. It may be unallocated. */
export function drawWordUnder({ mask, value }: { mask: number; value: number }, random: Random): number {
  let free = random.word();
  for (const [low, width] of [
    [0, 5],
    [5, 5],
    [10, 3],
    [13, 3],
    [16, 5],
    [21, 3],
  ]) {
    if (!random.chance(0.25)) continue;
    const run = (1 << width) - 1;
    free = (free & ~(run << low)) | ((random.pick([0, run, run, 1, free, free >> 5]) & run) << low);
  }
  return ((free & ~mask) | value) >>> 0;
}

export const isPredictable = ({ form, fields }: Instruction): boolean => !form.row.unpredictable?.(fields);

function drawFields(form: Form, random: Random): Record<string, number> {
  const fields: Record<string, number> = {};
  const shared = random.chance(0.25) ? random.pick([0, 31, 4 * random.below(8), random.below(32)]) : undefined;
  for (const [name, field] of form.fields) {
    const count = 2 ** field.width;
    const edges = [0, 1, count - 1, count / 2, count / 2 - 1, 2 ** random.below(field.width)];
    const overlaps = shared !== undefined && field.width > 2 && field.encode(shared) !== undefined;
    if (overlaps && random.chance(0.7)) fields[name] = shared;
    else fields[name] = field.valueAt(random.chance(0.3) ? random.pick(edges) : random.below(count));
  }
  return fields;
}

/** An instruction of this row that assemblers accept. Undefined if the row seems to have none. */
export function drawInstruction(form: Form, random: Random): Instruction | undefined {
  for (let attempt = 0; attempt < 2000; attempt++) {
    const word = form.encode(drawFields(form, random));
    const instruction = word === undefined ? undefined : decode(word);
    if (instruction?.form === form && isPredictable(instruction)) return instruction;
  }
  return undefined;
}

export const drawInstructions = (form: Form, count: number, random: Random): Instruction[] =>
  Array.from({ length: count }, () => drawInstruction(form, random)).filter((drawn) => drawn !== undefined);
