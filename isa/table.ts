/** The one instruction table, and the decoder over it. */
import { families, spaces } from './families.js';
import type { Form, Instruction } from './form.js';
import { type EncodingEntry, encodingsUnder, outlineAt } from './indexes.js';
import type { Space } from './row.js';

export { spaces };

export const formsIn = (space: Space): readonly Form[] =>
  families.flatMap((family) => (family.space === space ? family.rows.map((_, row) => family.formAt(row)) : []));

export const allForms = (): Form[] => spaces.flatMap(formsIn);

const bucketMask = 0xffe00000;
const byTopByte = new Map<number, readonly EncodingEntry[]>();
const buckets = new Map<number, readonly EncodingEntry[]>();

/** The forms that share a word's top bits. */
function bucketOf(word: number): readonly EncodingEntry[] {
  const key = word & bucketMask;
  let bucket = buckets.get(key);
  if (!bucket) {
    const entries = byTopByte.get(word >>> 24) ?? encodingsUnder(word >>> 24);
    byTopByte.set(word >>> 24, entries);
    bucket = entries.filter((entry) => ((entry[1] ^ key) & entry[0] & bucketMask) === 0);
    buckets.set(key, bucket);
  }
  return bucket;
}

/** Undefined for an unallocated word. */
export function formOf(word: number): Form | undefined {
  const bucket = bucketOf(word);
  for (let index = 0; index < bucket.length; index++) {
    const entry = bucket[index];
    if ((word & entry[0]) !== entry[1]) continue;
    const family = families[entry[2]];
    const form = family.forms.get(entry[3]) ?? family.formAt(entry[3], outlineAt(entry[2], entry[3]));
    if (!form.rejects(word)) return form;
  }
  return undefined;
}

/** Undefined for an unallocated word. */
export function decode(word: number): Instruction | undefined {
  const form = formOf(word);
  return form && { form, fields: form.addFields({}, word), word: word >>> 0 };
}
