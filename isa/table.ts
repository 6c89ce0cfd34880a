/** The one instruction table, and the decoder over it. */
import { families, spaces } from './families.js';
import type { Form, Instruction } from './form.js';
import { type EncodingEntry, encodingsIn } from './indexes.js';
import { type Space, spaceOf } from './row.js';

export { spaces };

export const formsIn = (space: Space): readonly Form[] =>
  families.flatMap((family) => (family.space === space ? family.rows.map((_, row) => family.formAt(row)) : []));

export const allForms = (): Form[] => spaces.flatMap(formsIn);

const bucketMask = 0xffe00000;
const encodings: Partial<Record<Space, readonly EncodingEntry[]>> = {};
const buckets = new Map<number, readonly EncodingEntry[]>();

/** The forms that share a word's top bits. */
function bucketOf(word: number): readonly EncodingEntry[] {
  const key = word & bucketMask;
  let bucket = buckets.get(key);
  if (!bucket) {
    const space = spaceOf(word);
    encodings[space] ??= encodingsIn(space);
    bucket = encodings[space].filter((entry) => ((entry[1] ^ key) & entry[0] & bucketMask) === 0);
    buckets.set(key, bucket);
  }
  return bucket;
}

/** Undefined for an unallocated word. */
export function decode(word: number): Instruction | undefined {
  for (const entry of bucketOf(word)) {
    if ((word & entry[0]) !== entry[1]) continue;
    const form = families[entry[2]].formAt(entry[3]);
    const fields = form.decode(word);
    if (fields) return { form, fields, word: word >>> 0 };
  }
  return undefined;
}
