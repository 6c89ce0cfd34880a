/** The ways to write each form: its aliases, then its own syntax. */
import type { Fields } from './bits.js';
import type { Form } from './form.js';
import type { Alias } from './row.js';
import { Syntax } from './syntax.js';
import { allForms } from './table.js';

export class Spelling {
  private compiled?: Syntax;

  constructor(
    readonly form: Form,
    readonly alias: Alias,
  ) {}

  get syntax(): Syntax {
    this.compiled ??= new Syntax(this.alias.asm, this.form.row.kinds);
    return this.compiled;
  }

  /** The operands to print, or undefined if these fields are not spelt this way. */
  operandsOf(fields: Fields): Fields | undefined {
    const { fixed = {}, when, view } = this.alias;
    const holds = ([name, value]: [string, number | string]): boolean =>
      fields[name] === (typeof value === 'string' ? fields[value] : value);
    if (when === false || !Object.entries(fixed).every(holds) || (when && !when(fields))) return undefined;
    return { ...fields, ...view?.read(fields) };
  }

  fieldsOf(operands: Fields): Fields {
    const fields = { ...operands, ...this.alias.view?.write(operands) };
    for (const [name, value] of Object.entries(this.alias.fixed ?? {})) {
      fields[name] = typeof value === 'string' ? fields[value] : value;
    }
    return fields;
  }
}

const byForm = new Map<Form, readonly Spelling[]>();

export function spellingsOf(form: Form): readonly Spelling[] {
  let spellings = byForm.get(form);
  if (!spellings) {
    spellings = [...(form.row.aliases ?? []), { asm: form.row.asm }].map((alias) => new Spelling(form, alias));
    byForm.set(form, spellings);
  }
  return spellings;
}

/** A conditional branch goes under `b`. */
export const mnemonicOf = (text: string): string => /^[a-z\d]*/i.exec(text)?.[0].toLowerCase() ?? '';

let byMnemonic: Map<string, Spelling[]> | undefined;

/** In order of preference: as the table has them, with spellings that are only read last. */
export function spellingsByMnemonic(): ReadonlyMap<string, readonly Spelling[]> {
  if (byMnemonic) return byMnemonic;
  byMnemonic = new Map();
  const all = allForms().flatMap(spellingsOf);
  for (const isReadOnly of [false, true]) {
    for (const spelling of all) {
      if ((spelling.alias.when === false) !== isReadOnly) continue;
      const mnemonic = mnemonicOf(spelling.alias.asm);
      if (!byMnemonic.get(mnemonic)?.push(spelling)) byMnemonic.set(mnemonic, [spelling]);
    }
  }
  return byMnemonic;
}
