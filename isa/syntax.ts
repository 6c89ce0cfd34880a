/**
 * A row's assembly syntax, which both prints and reads.
 *
 *   z<zn>.s              a field as a number        <rd:x>, <zt:list z 2 s>   by a kind of operands.ts, or of the row
 *   (, lsl #<shift>)     left out while its fields have their defaults: 0, or as in <rm=31:x>
 *   (, vgx2)             printed, but need not be written               (?, lsl #0)   may be written, but not printed
 */
import type { Fields } from './bits.js';
import { decimal, type OperandKind, registerNumber, sharedKinds } from './operands.js';
import { OperandError, type Scanner } from './scanner.js';

export interface Operand {
  readonly field: string;
  readonly kind: OperandKind;
  readonly args: readonly string[];
  readonly fallback: number;
  /** The letters before it, such as `pn`, for messages. */
  readonly prefix: string;
}

interface Sequence {
  readonly parts: readonly Part[];
  /** Those of its optional parts too. */
  readonly operands: readonly Operand[];
}

interface Optional extends Sequence {
  readonly isHidden: boolean;
}

type Part = string | Operand | Optional;

/** An operand as it was found in a text. One that was left out has no length. */
export interface Written {
  readonly operand: Operand;
  readonly value: number;
  readonly start: number;
  readonly end: number;
  /** Why no value stands for it. */
  readonly problem?: string;
}

function compile(template: string, kinds: Readonly<Record<string, OperandKind>>): Sequence {
  const open: { parts: Part[]; operands: Operand[] }[] = [{ parts: [], operands: [] }];
  let previous = '';
  for (const match of template.matchAll(/<(\w+)(?:=(\d+))?(?::([^>]+))?>|\(\??|\)|[^<()]+/g)) {
    const [text, field, fallback = 0, description] = match;
    const { parts } = open[open.length - 1];
    if (field) {
      const prefix = /[a-z]*$/.exec(previous)?.[0] ?? '';
      const [name, ...args] = description?.split(' ') ?? [];
      const kind = name ? (kinds[name] ?? sharedKinds[name]) : prefix ? registerNumber : decimal;
      if (!kind) throw new Error(`'${template}' names an unknown operand kind`);
      const operand = { field, kind, args, fallback: Number(fallback), prefix };
      parts.push(operand);
      for (const { operands } of open) operands.push(operand);
    } else if (text[0] === '(') {
      const inner = { parts: [], operands: [], isHidden: text === '(?' };
      parts.push(inner);
      open.push(inner);
    } else if (text === ')') open.pop();
    else parts.push(text);
    previous = text;
  }
  return open[0];
}

export type OperandPrinter = (operand: Operand, value: number) => string;
export const printOperand: OperandPrinter = ({ kind, args }, value) => kind.print(value, args);

function print(parts: readonly Part[], values: Fields, printer: OperandPrinter): string {
  let text = '';
  for (const part of parts) {
    if (typeof part === 'string') text += part;
    else if ('field' in part) text += printer(part, values[part.field]);
    else {
      const inside = part.operands;
      const isDefault = inside.length > 0 && inside.every(({ field, fallback }) => values[field] === fallback);
      if (!part.isHidden && !isDefault) text += print(part.parts, values, printer);
    }
  }
  return text;
}

function readOperand(operand: Operand, scanner: Scanner): Written | undefined {
  const start = scanner.position;
  try {
    const value = operand.kind.parse(scanner, operand.args);
    if (value !== undefined) return { operand, value, start, end: scanner.position };
    scanner.position = start;
    return undefined;
  } catch (error) {
    if (!(error instanceof OperandError)) throw error;
    return { operand, value: Number.NaN, start, end: scanner.position, problem: error.message };
  }
}

/** On failure, the scanner stands where the text stopped fitting. */
function read(parts: readonly Part[], scanner: Scanner): Written[] | undefined {
  const found: Written[] = [];
  for (const part of parts) {
    if (typeof part === 'string') {
      if (!scanner.literal(part)) return undefined;
    } else if ('field' in part) {
      const written = readOperand(part, scanner);
      if (!written) return undefined;
      found.push(written);
    } else {
      const start = scanner.position;
      const inside = read(part.parts, scanner);
      if (!inside) scanner.position = start;
      const absent = (operand: Operand): Written => ({ operand, value: operand.fallback, start, end: start });
      found.push(...(inside ?? part.operands.map(absent)));
    }
  }
  return found;
}

export class Syntax {
  private readonly parts: readonly Part[];
  readonly operands: readonly Operand[];

  constructor(template: string, kinds: Readonly<Record<string, OperandKind>> = {}) {
    ({ parts: this.parts, operands: this.operands } = compile(template, kinds));
  }

  print(values: Fields, printer: OperandPrinter = printOperand): string {
    return print(this.parts, values, printer);
  }

  /** The operands, if the whole text fits. Their values are not yet checked against any field. */
  read(scanner: Scanner): Written[] | undefined {
    const found = read(this.parts, scanner);
    scanner.skipSpace();
    return scanner.position === scanner.text.length ? found : undefined;
  }
}
