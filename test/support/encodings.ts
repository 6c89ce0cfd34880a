/** Compares decoding, printing and parsing with LLVM's. */
import type { Form, Instruction } from '../../isa/form.js';
import { InstructionError, parseInstruction } from '../../isa/parse.js';
import { hexWord, printInstruction } from '../../isa/print.js';
import { spellingsOf } from '../../isa/spelling.js';
import { Syntax } from '../../isa/syntax.js';
import { decode } from '../../isa/table.js';
import type { Findings } from './findings.js';
import { drawInstructions, drawWordUnder, type ListedForm, promisedForms } from './forms.js';
import { llvmAssemble, llvmDisassemble, normalised } from './llvm.js';
import { Random } from './random.js';
import { batchesOf } from './tools.js';

const batchSize = 20_000;
export const promisedNames = new Set(promisedForms.map(({ name }) => name));

/** LLVM has names for thousands of system registers and operations of other extensions, which we write as numbers. */
export const isNumberedSystemText = (text: string): boolean => /^(sysl?|hint) |^m(rs|sr) .*\bs\d_\d_c/i.test(text);

/** The word, or our reason to refuse the text. */
export function ourWord(text: string): number | string {
  try {
    return parseInstruction(text).word;
  } catch (error) {
    if (error instanceof InstructionError) return error.message;
    throw new Error(`parsing '${text}' crashed`, { cause: error });
  }
}

const show = (result: number | string): string => (typeof result === 'number' ? hexWord(result) : `"${result}"`);
const agree = (a: number | string, b: number | string): boolean =>
  a === b || (typeof a === 'string' && typeof b === 'string');

/** We decode just the words that LLVM does, print them as it does, and read its text to the word that it reads. */
function compareWords(words: Iterable<number>, findings: Findings): void {
  for (const batch of batchesOf(words, batchSize)) {
    const decoded = llvmDisassemble(batch).flatMap((theirs, index) => {
      const word = batch[index];
      const instruction = decode(word);
      const ours = instruction && printInstruction(instruction);
      const isPromised = promisedNames.has(theirs?.form ?? '');
      findings.checked++;
      if (ours && theirs) return [{ word, ours, theirs: theirs.text, isPromised }];
      if (ours) findings.add(ours, () => `we decode ${hexWord(word)}, which LLVM rejects`);
      if (theirs && isPromised) findings.add(theirs.text, () => `we do not decode ${hexWord(word)} (${theirs.form})`);
      return [];
    });
    const texts = [...new Set(decoded.flatMap(({ ours, theirs }) => [ours, theirs]))];
    const assembled = new Map(llvmAssemble(texts).map((result, index) => [texts[index], result]));
    for (const { word, ours, theirs, isPromised } of decoded) {
      const [fromOurs, fromTheirs] = [assembled.get(ours) ?? '', assembled.get(theirs) ?? ''];
      const mustMatch = isPromised && !isNumberedSystemText(ours);
      const text = mustMatch ? theirs : ours;
      const [parsed, expected] = [ourWord(text), mustMatch ? fromTheirs : fromOurs];
      if (fromOurs !== word && !agree(fromOurs, fromTheirs)) {
        findings.add(
          ours,
          () => `our text for ${hexWord(word)} gives ${show(fromOurs)} in LLVM, which prints '${theirs}'`,
        );
      } else if (mustMatch && normalised(ours) !== normalised(theirs)) {
        findings.add(ours, () => `LLVM prints ${hexWord(word)} as '${theirs}'`);
      } else if (!agree(parsed, expected)) {
        findings.add(text, () => `we read ${show(parsed)}, LLVM ${show(expected)}`);
      }
    }
  }
}

/** Texts that LLVM takes by mistake, to the word of another text. We refuse them. */
const llvmIsLax: readonly RegExp[] = [
  // It keeps only the low bits of these immediates, and the low 32 of some others.
  /^ext v/,
  /^([su]cvtf|fcvtz[su]) .*\b[wx](\d+|zr),.* #/,
  /\b\d{10}\b/,
  // The zero register's number stands for an immediate step here.
  /^(ld|st)[1-4]r? .*\], x31$/,
];

/** We read each text to LLVM's word, and refuse it where LLVM does. */
function compareTexts(texts: Iterable<string>, findings: Findings): void {
  for (const batch of batchesOf(texts, batchSize)) {
    llvmAssemble(batch).forEach((theirs, index) => {
      const ours = ourWord(batch[index]);
      const mayRefuse =
        typeof theirs === 'number' && (!decode(theirs) || llvmIsLax.some((lax) => lax.test(batch[index])));
      findings.checked++;
      if (agree(ours, theirs) || (typeof ours === 'string' && mayRefuse)) return;
      findings.add(batch[index], () => `we read ${show(ours)}, LLVM ${show(theirs)}`);
    });
  }
}

/** The instruction, or its nearest relative, in each spelling of its row, with and without the optional parts. */
function spellingTexts({ form, fields }: Instruction): string[] {
  return spellingsOf(form).flatMap(({ alias }) => {
    const fitted = { ...fields };
    for (const [name, value] of Object.entries(alias.fixed ?? {})) {
      fitted[name] = typeof value === 'string' ? fitted[value] : value;
    }
    if (form.encode(fitted) === undefined || (alias.when && !alias.when(fitted))) return [];
    const operands = { ...fitted, ...alias.view?.read(fitted) };
    const templates = new Set([alias.asm, alias.asm.replace(/\([^<()]*\)/g, ''), alias.asm.replace(/\(\??|\)/g, '')]);
    return [...templates]
      .map((template) => new Syntax(template, form.row.kinds).print(operands))
      .filter((text) => !/undefined|NaN/.test(text));
  });
}

/** The text with one number or element size changed, which often takes it just out of range. */
function nearMiss(text: string, random: Random): string {
  const places = [...text.matchAll(/(?<=\s.*)(?:-?(?<![\d.])(?:0x[\da-f]+|\d+)(?!\.?\d)|(?<=\.\d*)[bhsdq]\b)/g)];
  if (places.length === 0) return text;
  const { 0: written, index } = random.pick(places);
  const change = (): string | bigint => {
    if (/^[a-z]/.test(written)) return random.pick([...'bhsdq']);
    const number = written[0] === '-' ? -BigInt(written.slice(1)) : BigInt(written);
    const power = 1n << BigInt(random.below(random.pick([7, 14, 33])));
    return random.pick([number + 1n, number - 1n, 2n * number, -number, number + power, power, power - 1n]);
  };
  return text.slice(0, index) + change() + text.slice(index + written.length);
}

const habits: readonly ((text: string) => string)[] = [
  (text) => text.toUpperCase(),
  (text) => text.replaceAll('#', ''),
  (text) => text.replace(/ *([,{}]| - ) */g, (gap) => gap.trim()).replace(/^[\w.]+/, '$&\t'),
  (text) => text.replace(/[,[\]/]/g, ' $& '),
  (text) => text.replace(/(?<=[#[ ]-?)\d+(?![.\w])/g, (number) => `0x${BigInt(number).toString(16)}`),
  (text) => text.replace(/(?<=[#[])-?\d+(?![.\w])/g, '(3 + $& - 3)'),
  (text) => text.replace(/(?<=, )\d+(?=[\],])/g, '#$&'),
  (text) => text.replace(/#-?\d+\.\d+/, (number) => `#${Number(number.slice(1))}`),
  (text) => text.replace(/\{ (\S+),(?: \S+,)* (\S+) \}/g, '{$1-$2}'),
];

/** Whatever way of writing LLVM takes, we take too. We may take more. */
function compareHabits(texts: readonly string[], findings: Findings): void {
  llvmAssemble(texts).forEach((theirs, index) => {
    if (typeof theirs === 'string') return;
    const ours = ourWord(texts[index]);
    findings.checked++;
    if (ours !== theirs) findings.add(texts[index], () => `we read ${show(ours)}, LLVM ${show(theirs)}`);
  });
}

export interface Draws {
  readonly draws: number;
  readonly seed: number;
}

const withOneBitFlipped = (word: number, random: Random): number => (word ^ (1 << random.below(32))) >>> 0;

/** Freshly drawn operands of each row, in every spelling, and the words and texts that lie next to them. */
export function compareRows(forms: readonly Form[], { draws, seed }: Draws, findings: Findings): void {
  const words = new Set<number>();
  const texts = new Set<string>();
  const rewritten: string[] = [];
  for (const form of forms) {
    const random = new Random('rows', seed, form.row.bits);
    const instructions = drawInstructions(form, draws, random);
    if (instructions.length === 0) findings.add(form.row.asm, () => 'no word decodes to this row');
    for (const [index, instruction] of instructions.entries()) {
      words.add(instruction.word);
      if (index % 2 === 1) continue;
      const neighbour = withOneBitFlipped(instruction.word, random);
      // A missing form is for `compareListedForms` to report.
      if (decode(neighbour)) words.add(neighbour);
      const printed = printInstruction(instruction);
      const spellings = spellingTexts(instruction);
      const plain = random.pick([printed, ...spellings]);
      rewritten.push(random.pick(habits.map((habit) => habit(plain)).filter((text) => text !== plain)));
      for (const text of [...spellings, nearMiss(random.pick([printed, ...spellings]), random)]) {
        if (text !== printed) texts.add(text);
      }
    }
  }
  compareWords(words, findings);
  compareTexts(texts, findings);
  compareHabits(rewritten, findings);
}

/** Words under the masks of LLVM's own list, which owe nothing to our table. */
export function compareListedForms(forms: readonly ListedForm[], { draws, seed }: Draws, findings: Findings): void {
  const words = forms.flatMap((form) => {
    const random = new Random('listed', seed, form.name);
    return [form.word, ...Array.from({ length: draws }, () => drawWordUnder(form, random))];
  });
  compareWords(new Set(words), findings);
}

/** Words one bit away from those of LLVM's list, and wholly random ones. */
export function compareStrayWords(forms: readonly ListedForm[], { draws, seed }: Draws, findings: Findings): void {
  const random = new Random('stray', seed);
  const strays = (form: ListedForm): number[] => [
    withOneBitFlipped(drawWordUnder(form, random), random),
    random.word(),
  ];
  compareWords(
    forms.flatMap((form) => Array.from({ length: draws }, () => strays(form)).flat()),
    findings,
  );
}
