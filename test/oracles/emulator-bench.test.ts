/** The programs of bench/emulator.ts, at small sizes, give the same bits under QEMU and `zatile exec`. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { emulators, kernelWorkload, scalarWorkload, timeRun } from '../../bench/emulator-workloads.js';

const folder = mkdtempSync(join(tmpdir(), 'zatile-'));
afterAll(() => rmSync(folder, { recursive: true }));

test.each([kernelWorkload('linear_bf16', { M: 70, K: 301, N: 90 }, 1, 2), scalarWorkload(1, 1)])(
  '$name',
  ({ build }) => {
    const program = build(folder);
    const [theirs, ours] = [emulators.qemu, emulators.zatile].map((emulator) => timeRun(emulator, program, 2).lastTurn);
    expect(new Set(theirs?.output).size).toBeGreaterThan(8);
    expect(ours?.output).toEqual(theirs?.output);
    expect(ours?.seconds).toBeGreaterThan(0);
  },
);
