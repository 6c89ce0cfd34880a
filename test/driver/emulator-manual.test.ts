/** The manual's example, run against the built package. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('the example prints what its comment says', () => {
  const manual = readFileSync(new URL('../../docs/emulator.md', import.meta.url), 'utf8');
  const [, example, expected] = /```js\n(.*?) \/\/ ([^\n]*)\n```/s.exec(manual) ?? [];
  const options = { input: example, cwd: new URL('../..', import.meta.url), encoding: 'utf8' } as const;
  expect(execFileSync(process.execPath, ['--input-type=module'], options)).toBe(`${expected}\n`);
});
