/** Checks of the instruction table that need no reference tool. */
import { implementations } from '../../emulator/semantics/index.js';
import type { Form } from '../../isa/form.js';
import { hexWord, printInstruction, printWord } from '../../isa/print.js';
import { spaceOf } from '../../isa/row.js';
import { spellingsOf } from '../../isa/spelling.js';
import { decode, formsIn, spaces } from '../../isa/table.js';
import { ourWord } from './encodings.js';
import { drawWordUnder, isPredictable, type ListedForm } from './forms.js';
import { Random } from './random.js';

const implemented = new Set(implementations.map(({ operation }) => operation));
const isSpecialCaseOf = (a: Form, b: Form): boolean => a.mask !== b.mask && (a.mask & b.mask) >>> 0 === b.mask;

/** Two rows may share a word only if one fixes all the bits that the other does, and more. */
function sharedWord(a: Form, b: Form): number | undefined {
  if (((a.value ^ b.value) & a.mask & b.mask) !== 0 || a === b) return undefined;
  if (isSpecialCaseOf(a, b) || isSpecialCaseOf(b, a)) return undefined;
  const random = new Random('overlap');
  const both = { mask: a.mask | b.mask, value: a.value | b.value };
  return Array.from({ length: 256 }, () => drawWordUnder(both, random)).find(
    (word) => a.decode(word) && b.decode(word),
  );
}

function* problemsOf(form: Form, neighbours: readonly Form[]): Generator<string> {
  const { operation } = form.row.does;
  if (!implemented.has(operation)) yield `nothing implements '${operation}'`;
  const spellings = spellingsOf(form);
  for (const { alias, syntax } of spellings) {
    if (alias.view) continue;
    const given = [...syntax.operands.map(({ field }) => field), ...Object.keys(alias.fixed ?? {})];
    for (const name of form.fields.keys()) if (!given.includes(name)) yield `'${alias.asm}' leaves out ${name}`;
    for (const name of given) if (!form.fields.has(name)) yield `'${alias.asm}' uses ${name}, which is not a field`;
  }
  for (const other of neighbours) {
    const word = sharedWord(form, other);
    if (word !== undefined) yield `it shares ${hexWord(word)} with '${other.row.asm}'`;
  }
}

export function tableProblems(isChosen: (form: Form) => boolean = () => true): string[] {
  const rowProblems = spaces.flatMap((space) => {
    const forms = formsIn(space);
    return forms.filter(isChosen).flatMap((form) => {
      const problems = [...problemsOf(form, forms)];
      const corners = [form.value, (form.value | ~form.mask) >>> 0];
      if (corners.some((word) => spaceOf(word) !== space)) problems.push(`it lies outside the space '${space}'`);
      return problems.map((problem) => `${form.row.asm}: ${problem}`);
    });
  });
  const ids = implementations.map(({ operation }) => operation);
  const repeated = ids.filter((id, index) => ids.indexOf(id) !== index);
  return [...repeated.map((id) => `the operation '${id}' is implemented twice`), ...rowProblems];
}

/** Why a form of LLVM's list does not count as covered, if it does not. */
export function gapIn({ word, text }: ListedForm): string | undefined {
  const instruction = decode(word);
  if (!instruction) return 'does not decode';
  const printed = printInstruction(instruction);
  for (const spelling of isPredictable(instruction) ? [printed, text] : []) {
    const parsed = ourWord(spelling);
    if (typeof parsed === 'string') return `'${spelling}' does not parse: ${parsed}`;
    // Several words may share a text.
    if (printWord(parsed) !== printed) return `'${spelling}' parses to ${hexWord(parsed)}`;
  }
  return implemented.has(instruction.form.row.does.operation) ? undefined : 'does not execute';
}
