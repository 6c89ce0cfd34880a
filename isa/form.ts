/** A row made ready for use: it matches, decodes and encodes words. */
import { type Field, type Fields, fieldsOf, fixedBitsOf } from './bits.js';
import type { Feature, Profile } from './features.js';
import type { Row } from './row.js';

export class Form {
  readonly mask: number;
  readonly value: number;
  private readonly blank: number;
  private parsedFields?: ReadonlyMap<string, Field>;

  constructor(readonly row: Row) {
    ({ mask: this.mask, value: this.value, blank: this.blank } = fixedBitsOf(row.bits));
  }

  get fields(): ReadonlyMap<string, Field> {
    this.parsedFields ??= fieldsOf(this.row.bits);
    return this.parsedFields;
  }

  get features(): readonly Feature[] {
    const { feature } = this.row;
    return typeof feature === 'string' ? [feature] : feature;
  }

  /** A feature that it needs and the profile lacks. SME brings the streaming part of SVE and SVE2 with it. */
  missingFrom({ features }: Profile): Feature | undefined {
    const comesWithSme = (feature: Feature): boolean =>
      this.row.mode === 'sve' && features.has('sme') && (feature === 'sve' || feature === 'sve2');
    return this.features.find((feature) => !features.has(feature) && !comesWithSme(feature));
  }

  /** The word's fields, or undefined if the word is not of this form. */
  decode(word: number): Fields | undefined {
    if ((word & this.mask) >>> 0 !== this.value) return undefined;
    const values: Record<string, number> = {};
    for (const [name, field] of this.fields) values[name] = field.decode(word);
    return this.row.reject?.(values) ? undefined : values;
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
