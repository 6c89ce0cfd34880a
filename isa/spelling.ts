/** The ways to write each form: its aliases, then its own syntax. */
import type { Fields } from './bits.js';
import { families } from './families.js';
import type { Form } from './form.js';
import { type SpellingEntry, spellingsNamed } from './indexes.js';
import { type Alias, aliasesOf } from './row.js';
import { Syntax } from './syntax.js';

const fixedValue = (value: number | string, fields: Fields): number =>
  typeof value === 'string' ? fields[value] : value;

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
    const { fixed, when, view } = this.alias;
    if (when === false) return undefined;
    for (const name in fixed) if (fields[name] !== fixedValue(fixed[name], fields)) return undefined;
    if (when && !when(fields)) return undefined;
    return view ? { ...fields, ...view.read(fields) } : fields;
  }

  fieldsOf(operands: Fields): Fields {
    const { fixed, view } = this.alias;
    if (!fixed && !view) return operands;
    const fields: Record<string, number> = Object.assign({}, operands, view?.write(operands));
    for (const name in fixed) fields[name] = fixedValue(fixed[name], fields);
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
  /** What its syntax starts with, up to the first operand. */
  readonly opening: string;

  constructor(private readonly entry: SpellingEntry) {
    this.opening = entry[0].split(/[<(]/, 1)[0];
  }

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
