/** The system instructions that hot loops have: hints, DC ZVA, and reads of the thread pointer and of FPCR. */
import { hint, readSystem, writeSystem } from '../../../isa/forms/base/operations.js';
import { cacheOperations, systemRegisters } from '../../../isa/forms/base/system-names.js';
import { layout } from '../../layout.js';
import { blockBytes } from '../../semantics/base/system.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import { v128 } from '../wasm/vector.js';

function zeroBlock(e: Emitter, rt: number): void {
  const place = e.place(e.apply('and', e.x(rt), -blockBytes), blockBytes, 'write');
  for (let byte = 0; byte < blockBytes; byte += 16) e.code.do(v128.store(place, byte, v128.zero));
}

export const system: readonly Emission[] = [
  emit(hint, () => true),
  emit(
    readSystem,
    (e, { id, rt }) => id === systemRegisters.get('TPIDR_EL0') && e.setX(rt, e.load(0, layout.threadPointer, 64)),
  ),
  emit(readSystem, (e, { id, rt }) => id === systemRegisters.get('FPCR') && e.setX(rt, e.constant(e.mode.fpcr))),
  emit(writeSystem, (e, { id, rt }) => id === cacheOperations.get('dc:zva') && zeroBlock(e, rt)),
];
