/** Machine code as text: one 8-digit word to a line. */
import { InputError } from '../driver/errors.js';
import type { Source } from '../dsl/source.js';

/** A last partial word is padded with zeros. */
export function formatWords(code: Uint8Array): string {
  const words = Buffer.alloc(4 * Math.ceil(code.length / 4));
  words.set(code);
  return words.swap32().toString('hex').replace(/.{8}/g, '$&\n');
}

/** Also takes `0x`, several words to a line, and comments after `#` or `//`. */
export function parseWords({ name, text }: Source): Uint8Array {
  const words = text.split(/\r\n|\r|\n/).flatMap((line, index) =>
    (line.replace(/(#|\/\/).*/, '').match(/[^\s,]+/g) ?? []).map((token) => {
      const digits = /^(?:0x([\da-f]{1,8})|([\da-f]{8}))$/i.exec(token);
      if (digits) return (digits[1] ?? digits[2]).padStart(8, '0');
      throw new InputError(`${name}:${index + 1}: ${JSON.stringify(token.slice(0, 40))} is not a word of 8 hex digits`);
    }),
  );
  return Buffer.from(words.join(''), 'hex').swap32();
}
