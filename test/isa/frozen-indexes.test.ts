/** The indexes that the build makes give the answers of the table itself. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { families } from '../../isa/families.js';
import * as live from '../../isa/indexes.js';
import { embeddedIndexes, indexesOnFile, indexFile } from '../../scripts/frozen-indexes.js';

const folder = mkdtempSync(join(tmpdir(), 'zatile-'));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, contents: string) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

const answersOf = ({ encodingsUnder, outlineAt, spellingsNamed }: typeof live) => [
  Array.from({ length: 256 }, (_, byte) => encodingsUnder(byte)),
  families.map(({ rows }, family) => rows.map((_, row) => outlineAt(family, row))),
  ['add', 'b', 'fmopa', 'zip', 'nothing', 'constructor'].map(spellingsNamed),
];

test.each([
  ['embedded', embeddedIndexes],
  ['on-file', indexesOnFile],
])('the %s ones', async (name, source) => {
  write(indexFile.path, indexFile.contents);
  expect(answersOf(await import(write(`${name}.mjs`, source)))).toEqual(answersOf(live));
});
