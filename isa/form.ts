/** A row made ready for use: it matches, decodes and encodes words. */
import { type Field, type Fields, fieldsOf, fixedBitsOf } from './bits.js';
import type { Feature, Profile } from './features.js';
import type { Behaviour } from './operation.js';
import type { Mode, Row } from './row.js';

/** What it takes to decode and run a row's words, as plain data. */
export interface Outline extends Pick<Row, 'bits' | 'mode' | 'does'> {
  readonly features: readonly Feature[];
  readonly mayReject: boolean;
}

export const outlineOf = ({ bits, feature, mode, does, reject }: Row): Outline => ({
  bits,
  features: typeof feature === 'string' ? [feature] : feature,
  mayReject: reject !== undefined,
  mode,
  does,
});

export class Form {
  readonly mask: number;
  readonly value: number;
  readonly features: readonly Feature[];
  readonly mode: Mode;
  readonly does: Behaviour;
  private readonly blank: number;
  private parsedFields?: ReadonlyMap<string, Field>;

  constructor(
    private readonly outline: Outline,
    private readonly buildRow: () => Row,
  ) {
    ({ mask: this.mask, value: this.value, blank: this.blank } = fixedBitsOf(outline.bits));
    ({ features: this.features, mode: this.mode, does: this.does } = outline);
  }

  /** The first use builds the row's whole family, which running an instruction seldom needs. */
  get row(): Row {
    return this.buildRow();
  }

  get fields(): ReadonlyMap<string, Field> {
    this.parsedFields ??= fieldsOf(this.outline.bits);
    return this.parsedFields;
  }

  /** A feature that it needs and the profile lacks. SME brings the streaming part of SVE and SVE2 with it. */
  missingFrom({ features }: Profile): Feature | undefined {
    const comesWithSme = (feature: Feature): boolean =>
      this.mode === 'sve' && features.has('sme') && (feature === 'sve' || feature === 'sve2');
    return this.features.find((feature) => !features.has(feature) && !comesWithSme(feature));
  }

  /** The word's fields, or undefined if the word is not of this form. */
  decode(word: number): Fields | undefined {
    if ((word & this.mask) >>> 0 !== this.value) return undefined;
    return this.rejects(word) ? undefined : this.addFields({}, word);
  }

  /** Whether a word that has its fixed bits is unallocated all the same. */
  rejects(word: number): boolean {
    return this.outline.mayReject && this.row.reject?.(this.addFields({}, word)) !== undefined;
  }

  addFields(values: Record<string, number>, word: number): Fields {
    this.fields.forEach((field, name) => {
      values[name] = field.decode(word);
    });
    return values;
  }

  /** The word, or undefined if a field cannot hold its value. */
  encode(values: Fields): number | undefined {
    let word = this.blank;
    for (const [name, field] of this.fields) {
      const bits = field.encode(values[name]);
      if (bits === undefined) return undefined;
      word |= bits;
    }
    return this.row.reject?.(values) ? undefined : word >>> 0;
  }
}

export interface Instruction {
  readonly form: Form;
  readonly fields: Fields;
  readonly word: number;
}
