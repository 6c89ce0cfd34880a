/** One instruction's text to its word, or to the most helpful reason why it has none. */
import type { Field } from './bits.js';
import type { Instruction } from './form.js';
import { mnemonicOf } from './row.js';
import { emptyScope, OperandError, Scanner, type Scope } from './scanner.js';
import { candidatesFor, type Spelling } from './spelling.js';
import { type Operand, printOperand, type Written } from './syntax.js';

/** `start` and `end` are offsets into the instruction's text. */
export class InstructionError extends Error {
  constructor(
    message: string,
    readonly start: number,
    readonly end: number,
  ) {
    super(message);
  }
}

/** A spelling whose syntax fits a text. Its operands may still be out of range. */
export interface Reading {
  readonly spelling: Spelling;
  readonly written: readonly Written[];
}

export const readingsOf = (text: string, scope: Scope = emptyScope): Reading[] => [...eachReading(text, scope)];

function* eachReading(text: string, scope: Scope): Generator<Reading> {
  const mnemonic = mnemonicOf(text);
  const candidates = candidatesFor(mnemonic);
  if (!candidates) throw new InstructionError(`unknown instruction '${text.split(/\s/)[0]}'`, 0, mnemonic.length);
  let fits = false;
  let furthest = 0;
  // Spellings that start alike are ruled out together.
  const unfit = new Set<string>();
  for (const candidate of candidates) {
    if (unfit.has(candidate.opening)) continue;
    const scanner = new Scanner(text, scope);
    let written: Written[] | undefined;
    if (scanner.literal(candidate.opening)) {
      scanner.position = 0;
      written = candidate.syntax.read(scanner);
    } else {
      unfit.add(candidate.opening);
      scanner.skipSpace();
    }
    if (written) yield { spelling: candidate.spelling, written };
    fits ||= written !== undefined;
    furthest = Math.max(furthest, scanner.position);
  }
  if (fits) return;
  if (furthest === text.length) throw new InstructionError(`too few operands for ${mnemonic}`, furthest, furthest);
  throw new InstructionError(`no form of ${mnemonic} takes this operand`, furthest, text.length);
}

function describeRange(field: Field, operand: Operand): string {
  const count = 2 ** field.width;
  const show = (rank: number): string => operand.prefix + printOperand(operand, field.valueAt(rank));
  if (count === 1) return show(0);
  if (count === 2) return `${show(0)} or ${show(1)}`;
  const step = field.valueAt(1) - field.valueAt(0);
  const runs = field.valueAt(count - 1) - field.valueAt(0) === step * (count - 1) ? 1 : 2;
  const run = (index: number): string => `${show((index * count) / runs)} to ${show(((index + 1) * count) / runs - 1)}`;
  const printedStep = Number(show(1)) - Number(show(0)) || step;
  return (
    Array.from({ length: runs }, (_, i) => run(i)).join(' or ') +
    (printedStep > 1 ? `, in steps of ${printedStep}` : '')
  );
}

const outOfRange = 'operand out of range: expected ';

function problemWith(written: Written, { spelling, written: all }: Reading): string | undefined {
  const { operand, value } = written;
  if (written.problem) return written.problem;
  const first = all.find((other) => other.operand.field === operand.field) ?? written;
  if (first.value !== value && !first.problem) {
    return `this operand must repeat an earlier one: expected ${operand.prefix}${printOperand(operand, first.value)}`;
  }
  // A view may give a field's name another meaning, so its fields are checked once it has written them.
  const field = spelling.alias.view && !operand.prefix ? undefined : spelling.form.fields.get(operand.field);
  return field && field.encode(value) === undefined ? outOfRange + describeRange(field, operand) : undefined;
}

function encodeReading(reading: Reading, text: string): Instruction | InstructionError[] {
  const problems = reading.written.flatMap((written) => {
    const problem = problemWith(written, reading);
    return problem ? [new InstructionError(problem, written.start - written.operand.prefix.length, written.end)] : [];
  });
  if (problems.length > 0) return problems;
  const { form } = reading.spelling;
  const refuse = (message: string): InstructionError[] => [new InstructionError(message, 0, text.length)];
  try {
    const fields = reading.spelling.fieldsOf(
      Object.fromEntries(reading.written.map((w) => [w.operand.field, w.value])),
    );
    const word = form.encode(fields);
    const reason = form.row.reject?.(fields) ?? form.row.unpredictable?.(fields);
    return word === undefined || reason ? refuse(reason ?? 'an operand is out of range') : { form, fields, word };
  } catch (error) {
    if (error instanceof OperandError) return refuse(error.message);
    throw error;
  }
}

/** `text` has no label, comment or leading space. */
export function parseInstruction(text: string, scope: Scope = emptyScope): Instruction {
  const failures: InstructionError[][] = [];
  for (const reading of eachReading(text, scope)) {
    const result = encodeReading(reading, text);
    if (!Array.isArray(result)) return result;
    failures.push(result);
  }
  const fewest = Math.min(...failures.map((problems) => problems.length));
  const [best, ...others] = failures.filter((problems) => problems.length === fewest).map(([first]) => first);
  if (!best.message.startsWith(outOfRange)) throw best;
  // Several forms may take the operand, each over a range of its own.
  const alike = [best, ...others].filter(
    ({ start, message }) => start === best.start && message.startsWith(outOfRange),
  );
  const ranges = new Set(alike.map(({ message }) => message.slice(outOfRange.length)));
  throw new InstructionError(outOfRange + [...ranges].join('; or '), best.start, best.end);
}

/** The reading that `parseInstruction` would encode, or undefined where it would refuse an operand's value. */
export function encodableReading(text: string): Reading | undefined {
  for (const reading of eachReading(text, emptyScope)) {
    const isSound = reading.written.every((written) => !problemWith(written, reading));
    if (isSound && !Array.isArray(encodeReading(reading, text))) return reading;
  }
  return undefined;
}
