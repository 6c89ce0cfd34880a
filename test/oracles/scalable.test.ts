/** The fast paths of SVE and SME leave the same state as QEMU, on ordinary data as on edge values. */
import { expect, test } from 'vitest';
import { run } from '../../emulator/run.js';
import { reportsOf, seed } from '../support/findings.js';
import { compare } from '../support/lockstep/index.js';
import { fastWays, fusingForms, scalableCases, scalableForms } from '../support/lockstep/scalable.js';
import type { State } from '../support/lockstep/state.js';
import { withoutFusion } from '../support/lockstep/unfused.js';

const agree = (ours: State, theirs: State) => ours.outcome.equals(theirs.outcome);

test('every row with an emitter', () => {
  const cases = scalableCases(scalableForms, { draws: 4, seed });
  expect(reportsOf((findings) => compare(cases, fastWays(run), agree, findings))).toEqual([]);
});

test('multiply-adds, on a host that cannot fuse them', async () => {
  const [emulator, lockstep] = await withoutFusion(
    async () => [await import('../../emulator/run.js'), await import('../support/lockstep/index.js')] as const,
  );
  const cases = scalableCases(fusingForms, { draws: 16, seed });
  expect(reportsOf((findings) => lockstep.compare(cases, fastWays(emulator.run), agree, findings))).toEqual([]);
});
