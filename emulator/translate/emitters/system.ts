/** The system instructions that hot loops have: hints, and reads of the thread pointer and of FPCR. */
import { hint, readSystem, regionMarkers } from '../../../isa/forms/base/operations.js';
import { systemRegisters } from '../../../isa/forms/base/system-names.js';
import { layout } from '../../layout.js';
import { type Emission, emit } from '../emitter.js';

export const system: readonly Emission[] = [
  emit(hint, (_, { imm }) => !regionMarkers[imm]),
  emit(
    readSystem,
    (e, { id, rt }) => id === systemRegisters.get('TPIDR_EL0') && e.setX(rt, e.load(0, layout.threadPointer, 64)),
  ),
  emit(readSystem, (e, { id, rt }) => id === systemRegisters.get('FPCR') && e.setX(rt, e.constant(e.mode.fpcr))),
];
