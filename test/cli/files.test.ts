/** How commands read text and write files. */
import { chmodSync, linkSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseWords } from '../../cli/hex-words.js';
import { readSource } from '../../cli/text.js';
import { readBytes, writeOutputs } from '../../driver/files.js';
import { scratchFolder } from '../support/cli.js';

const file = scratchFolder();
const text = 'nop // café\r\n\tret';
const utf16 = (characters: string) => Buffer.from(characters, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
  ['Latin-1', Buffer.from(text, 'latin1')],
  ['UTF-16LE with a mark', utf16(`\uFEFF${text}`)],
  ['UTF-16BE with a mark', utf16(`\uFEFF${text}`).swap16()],
  ['UTF-16LE', utf16(text)],
  ['UTF-16BE', utf16(text).swap16()],
])('text in %s', (name, bytes) => {
  expect(readSource(file(name, bytes)).text).toBe(text);
});

test('an input that cannot serve says why', () => {
  expect(() => readSource(file('binary', Uint8Array.of(1, 2, 0, 0)))).toThrow('is a binary file');
  expect(() => readBytes(file('missing'))).toThrow('missing: no such file or directory');
  expect(() => readBytes(file('.'))).toThrow('it is a directory');
  expect(() => readBytes(file('large', new Uint8Array(2 ** 20 + 1)), 2 ** 20)).toThrow('limit of 1 MiB');
  expect(() => parseWords({ name: 'w', text: 'd503201f # nop\nd50320' })).toThrow('w:2: "d50320" is not a word');
});

test('no name of an input is overwritten', () => {
  const source = file('source', 'precious');
  symlinkSync(source, file('soft'));
  linkSync(source, file('hard'));
  for (const path of [source, file('soft'), file('hard')]) {
    expect(() => writeOutputs([{ path, contents: '' }], [source])).toThrow('would overwrite the input');
  }
  expect(readFileSync(source, 'utf8')).toBe('precious');
});

test('when one output fails, the others stay as they were', () => {
  const outputs = [file('first', 'old'), file('no folder/second')].map((path) => ({ path, contents: 'new' }));
  expect(() => writeOutputs(outputs, [])).toThrow(/cannot write .*second: no such file/);
  expect(readFileSync(file('first'), 'utf8')).toBe('old');
  expect(readdirSync(file('.')).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test('an output keeps its link and its permissions', () => {
  chmodSync(file('target', 'old'), 0o600);
  symlinkSync(file('target'), file('link'));
  writeOutputs([{ path: file('link'), contents: 'new' }], []);
  expect(lstatSync(file('link')).isSymbolicLink()).toBe(true);
  expect([readFileSync(file('target'), 'utf8'), statSync(file('target')).mode & 0o777]).toEqual(['new', 0o600]);
});
