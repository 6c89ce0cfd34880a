/** A case on which QEMU fails an assertion. By the pseudocode, any byte of an active element can fault. */
import { expect, test } from 'vitest';
import { parseInstruction } from '../../isa/parse.js';
import { runOnEmulator, ways } from '../support/lockstep/emulator.js';
import { memoryWindow, State } from '../support/lockstep/state.js';

const segmentationFault = 11;

test.each(['ld1w {za0h.s[w12, 0]}, p0/z, [x0]', 'st1w {za0v.s[w12, 0]}, p0, [x0]'])(
  '%s at the end of memory',
  (text) => {
    const signalWith = (room: number, way: (typeof ways)[string]) => {
      const state = State.blank({ hasSve: false, vl: 16, svl: 16, isStreaming: true, isZaEnabled: true });
      state.set('word', parseInstruction(text).word);
      state.set('usesMemory', 1);
      state.setX(0, memoryWindow.address + memoryWindow.bytes - room);
      state.p(0)[0] = 0x11;
      return runOnEmulator(state, way).get('signal');
    };
    for (const way of Object.values(ways))
      expect([signalWith(8, way), signalWith(7, way)]).toEqual([0, segmentationFault]);
  },
);
