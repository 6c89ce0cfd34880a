/** The one instruction table, and the decoder over it. */
import { Form, type Instruction } from './form.js';
import { areas } from './forms/index.js';
import { type Space, spaceOf } from './row.js';

export const spaces: readonly Space[] = ['general', 'memory', 'simd', 'sve', 'sme'];

const built = new Map<Space, readonly Form[]>();

export function formsIn(space: Space): readonly Form[] {
  let forms = built.get(space);
  if (!forms) {
    const families = areas.flatMap((area) => area[space] ?? []);
    forms = families.flatMap((rows) => rows().map((row) => new Form(row)));
    built.set(space, forms);
  }
  return forms;
}

export const allForms = (): Form[] => spaces.flatMap(formsIn);

const bucketMask = 0xffe00000;
const buckets = new Map<number, readonly Form[]>();
const fixedBitCount = (form: Form): number => form.mask.toString(2).replaceAll('0', '').length;

/** The forms that share a word's top bits. Where one form is a special case of another, it comes first. */
function bucketOf(word: number): readonly Form[] {
  const key = word & bucketMask;
  let bucket = buckets.get(key);
  if (!bucket) {
    bucket = formsIn(spaceOf(word))
      .filter((form) => ((form.value ^ key) & form.mask & bucketMask) === 0)
      .sort((a, b) => fixedBitCount(b) - fixedBitCount(a));
    buckets.set(key, bucket);
  }
  return bucket;
}

/** Undefined for an unallocated word. */
export function decode(word: number): Instruction | undefined {
  for (const form of bucketOf(word)) {
    const fields = form.decode(word);
    if (fields) return { form, fields, word: word >>> 0 };
  }
  return undefined;
}
