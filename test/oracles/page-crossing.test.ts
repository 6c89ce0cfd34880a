/** Where two mapped pages meet, first-fault and non-fault loads may give up early. Ours do so where QEMU's do. */
import { expect, test } from 'vitest';
import { step } from '../../emulator/step.js';
import { parseInstruction } from '../../isa/parse.js';
import { runOnEmulator } from '../support/lockstep/emulator.js';
import { runUnderQemu } from '../support/lockstep/qemu.js';
import { memoryWindow, State } from '../support/lockstep/state.js';

const boundary = memoryWindow.address + 4096;

function stateAt(text: string, distance: number, predicate: number[]) {
  const state = State.blank({ hasSve: true, vl: 32, svl: 16, isStreaming: false, isZaEnabled: false });
  state.set('word', parseInstruction(text).word);
  state.setX(0, boundary - distance);
  state.p(0).set(predicate);
  state.p(16).fill(0xff);
  for (const [lane, offset] of [0, 24, 8, 16].entries()) state.z(1).writeUInt32LE(offset, 8 * lane);
  return state;
}

test.each([
  'ldff1b { z0.b }, p0/z, [x0]',
  'ldff1sh { z0.s }, p0/z, [x0]',
  'ldnf1h { z0.h }, p0/z, [x0]',
  'ldnf1d { z0.d }, p0/z, [x0]',
  'ldff1d { z0.d }, p0/z, [x0, z1.d]',
])('%s', (text) => {
  const predicates = [
    [255, 255, 255, 255],
    [1, 0, 17, 1],
    [1, 17, 0, 0],
    // A late first element is left out where QEMU is known to go wrong.
    ...(text.startsWith('ldnf1h') ? [[16, 0, 0, 0]] : []),
  ];
  const states = predicates.flatMap((predicate) =>
    Array.from({ length: 34 }, (_, distance) => stateAt(text, distance, predicate)),
  );
  const summary = (state: State) =>
    `${state.get('signal')} ${state.z(0).toString('hex')} ${state.p(16).toString('hex')}`;
  expect(states.map((state) => summary(runOnEmulator(state, step)))).toEqual(runUnderQemu(states).map(summary));
});
