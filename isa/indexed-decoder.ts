/**
 * Decodes as table.ts does, but builds only the families of rows that it meets. That takes an index of every form's
 * fixed bits, which the build makes. A program that runs briefly saves most of its time this way.
 */
import { Form, type Instruction } from './form.js';
import { areas } from './forms/index.js';
import { type Row, type Space, spaceOf } from './row.js';

/** Four numbers for each form, in the order in which to try them: mask, value, family and row. */
export type DecodeIndex = Readonly<Record<Space, ArrayLike<number>>>;

const bucketMask = 0xffe00000;
const familiesIn = (space: Space): (() => readonly Row[])[] => areas.flatMap((area) => area[space] ?? []);

/** Where one form is a special case of another, it comes first. */
export function indexOf(space: Space): number[] {
  const fixedBits = ([mask]: readonly number[]): number => (mask >>> 0).toString(2).replaceAll('0', '').length;
  return familiesIn(space)
    .flatMap((rows, family) =>
      rows()
        .map((row) => new Form(row))
        .map(({ mask, value }, row) => [mask | 0, value | 0, family, row]),
    )
    .sort((a, b) => fixedBits(b) - fixedBits(a))
    .flat();
}

export function indexedDecoder(index: DecodeIndex): (word: number) => Instruction | undefined {
  const builtRows = new Map<() => readonly Row[], readonly Row[]>();
  const buckets = new Map<number, { at: number; mask: number; value: number; form?: Form }[]>();
  const forms = new Map<Row, Form>();

  function formAt(space: Space, at: number): Form {
    const family = familiesIn(space)[index[space][at + 2]];
    const rows = builtRows.get(family) ?? family();
    builtRows.set(family, rows);
    const row = rows[index[space][at + 3]];
    const form = forms.get(row) ?? new Form(row);
    forms.set(row, form);
    return form;
  }

  return (word) => {
    const [key, space] = [word & bucketMask, spaceOf(word)];
    let bucket = buckets.get(key);
    if (!bucket) {
      bucket = [];
      for (let at = 0, entries = index[space]; at < entries.length; at += 4) {
        const mask = entries[at];
        if (((entries[at + 1] ^ key) & mask & bucketMask) === 0) bucket.push({ at, mask, value: entries[at + 1] });
      }
      buckets.set(key, bucket);
    }
    for (const entry of bucket) {
      if ((word & entry.mask) !== entry.value) continue;
      entry.form ??= formAt(space, entry.at);
      const fields = entry.form.decode(word);
      if (fields) return { form: entry.form, fields, word: word >>> 0 };
    }
    return undefined;
  };
}
