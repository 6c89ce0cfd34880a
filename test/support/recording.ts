/**
 * What LLVM and QEMU said about seeded cases of every form, kept in test/recorded/ so that Node alone can check it.
 * The cases follow from a form's name and mask, its texts and its mode, but not from how the table is written.
 */
import { createHash } from 'node:crypto';
import { printInstruction } from '../../isa/print.js';
import { decode } from '../../isa/table.js';
import { drawWordUnder, isPredictable, type ListedForm } from './forms.js';
import { normalised } from './llvm.js';
import { drawMachine, drawState } from './lockstep/draw.js';
import { exclusionOf } from './lockstep/exceptions.js';
import { type Case, everyMode, isIllegal } from './lockstep/index.js';
import type { State } from './lockstep/state.js';
import { Random } from './random.js';

export const recordedFile = (name: 'forms.tsv' | 'programs.json'): URL =>
  new URL(`../recorded/${name}`, import.meta.url);

const wordsPerForm = 8;
const statesPerForm = 8;

export function wordsOf(form: ListedForm): number[] {
  const random = new Random('recorded words', form.name);
  return [form.word, ...Array.from({ length: wordsPerForm - 1 }, () => drawWordUnder(form, random))];
}

/** A word's text, and the word that this text assembles to. A word that is rejected has neither. */
export const encodingResult = (text?: string, word?: number | string): string =>
  text === undefined ? 'rejected' : `${normalised(text)} ${typeof word === 'number' ? word : 'refused'}`;

/** First one case for each mode, to see where the form is legal; then cases in which it is. */
export function casesOf(form: ListedForm): Case[] {
  const runnable = wordsOf(form).flatMap((word) => {
    const instruction = decode(word);
    return instruction && isPredictable(instruction) && !exclusionOf(instruction.form) ? [instruction] : [];
  });
  return Array.from({ length: runnable.length > 0 ? everyMode.length + statesPerForm : 0 }, (_, index) => {
    const random = new Random('recorded states', form.name, index);
    const instruction = runnable[Math.max(0, index - everyMode.length) % runnable.length];
    const machine = everyMode[index] ?? drawMachine(instruction.form.row.mode, random);
    const text = printInstruction(instruction);
    return { text, before: drawState(instruction.word, text, machine, random) };
  });
}

export const executionResult = (after: State, index: number): string | Buffer =>
  index < everyMode.length ? String(isIllegal(after)) : after.outcome;

/** A hash of the results. Those that are undefined do not count, and a mask after a slash says which they are. */
export function digestOf(results: readonly (string | Buffer | undefined)[]): string {
  const hash = createHash('sha1');
  let skipped = 0;
  for (const [index, result] of results.entries()) {
    if (result === undefined) skipped |= 1 << index;
    else hash.update(result).update('\n');
  }
  return hash.digest('hex').slice(0, 8) + (skipped ? `/${skipped.toString(16)}` : '');
}

export const isSkippedIn = (digest: string, index: number): boolean =>
  ((Number.parseInt(digest.split('/')[1] ?? '0', 16) >> index) & 1) === 1;
