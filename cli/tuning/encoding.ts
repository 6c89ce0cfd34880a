/** Writes changed text the way that its file was saved. */
import { InputError } from '../../driver/errors.js';

const encodings: readonly ((text: string) => Buffer)[] = [
  (text) => Buffer.from(text, 'utf8'),
  (text) => Buffer.from(text, 'latin1'),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];
const byteOrderMarks = ['', 'efbbbf', 'fffe', 'feff'].map((hex) => Buffer.from(hex, 'hex'));

/** Finds the encoding that turns `text` into `bytes`. There is none if the file no longer holds that text. */
export function encodeLike(path: string, bytes: Uint8Array, text: string, changed: string): Uint8Array {
  for (const encode of encodings) {
    const mark = byteOrderMarks.find((each) => Buffer.concat([each, encode(text)]).equals(bytes));
    if (mark) return Buffer.concat([mark, encode(changed)]);
  }
  throw new InputError(`${path} has changed since it was read, so the schedule was not written`);
}
