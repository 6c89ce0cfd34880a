/** The ways to write each form: its aliases, then its own syntax. */
import type { Fields } from './bits.js';
import { families } from './families.js';
import type { Form } from './form.js';
import { type SpellingEntry, spellingsNamed } from './indexes.js';
import { type Alias, aliasesOf } from './row.js';
import { Syntax } from './syntax.js';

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
    spellings = aliasesOf(form.row).map((alias) => new Spelling(form, alias));
    byForm.set(form, spellings);
  }
  return spellings;
}

/** A spelling from the index. Its row is not built for a text that its syntax does not fit. */
export class Candidate {
  private compiled?: Syntax;

  constructor(private readonly entry: SpellingEntry) {}

  get syntax(): Syntax {
    this.compiled ??= this.entry[1] ? this.spelling.syntax : new Syntax(this.entry[0]);
    return this.compiled;
  }

  get spelling(): Spelling {
    const [, , family, row, alias] = this.entry;
    return spellingsOf(families[family].formAt(row))[alias];
  }
}

const byMnemonic = new Map<string, readonly Candidate[]>();

/** In order of preference. Undefined if there is no such instruction. */
export function candidatesFor(mnemonic: string): readonly Candidate[] | undefined {
  const candidates = byMnemonic.get(mnemonic) ?? spellingsNamed(mnemonic)?.map((entry) => new Candidate(entry));
  if (candidates) byMnemonic.set(mnemonic, candidates);
  return candidates;
}
