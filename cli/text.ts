/** Reads text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Latin-1. */
import { isUtf8 } from 'node:buffer';
import { InputError } from '../driver/errors.js';
import { nameOf, readBytes } from '../driver/files.js';
import type { Source } from '../dsl/source.js';

const mostBytes = 64 * 2 ** 20;

/** Without a mark, UTF-16 shows in the zero byte of the first character, which is ASCII in all of our languages. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const units = bytes.subarray(0, bytes.length & ~1);
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return units.toString('utf16le');
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return units.swap16().toString('utf16le');
  return isUtf8(bytes) ? bytes.toString('utf8') : bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '');
}

/** The path `-` is standard input. */
export function readSource(path: string): Source {
  const name = nameOf(path);
  const text = decode(Buffer.from(readBytes(path, mostBytes))).replace(/^\uFEFF/, '');
  if (text.includes('\0')) throw new InputError(`${name} is a binary file, not text`);
  return { name, text };
}
