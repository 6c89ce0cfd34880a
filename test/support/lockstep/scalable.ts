/** Cases for the scalable fast paths: in the modes that programs really use, and with many states for each word. */
import '../../../driver/engine.js';
import type { Cpu } from '../../../emulator/cpu.js';
import { emittersOf } from '../../../emulator/translate/emitters/index.js';
import type { Form } from '../../../isa/form.js';
import { printInstruction } from '../../../isa/print.js';
import { formsIn } from '../../../isa/table.js';
import type { Draws } from '../encodings.js';
import { drawInstructions } from '../forms.js';
import { Random } from '../random.js';
import { drawMachine, drawState, predicatesIn, vectorsIn, zaSizeIn } from './draw.js';
import type { Way } from './emulator.js';
import { exclusionOf } from './exceptions.js';
import type { Case } from './index.js';
import type { State } from './state.js';
import { fillLanes, type LaneType } from './values.js';

export const scalableForms: readonly Form[] = [...formsIn('sve'), ...formsIn('sme')].filter(
  (form) => emittersOf(form.row.does.operation).length > 0 && !exclusionOf(form),
);

export const fusingForms = scalableForms.filter(({ row }) => /^(fmop|b?fn?m(l[as]|ad|sb))/.test(row.asm));

/** As entering streaming mode leaves FPSR. */
const allFlags = 0x0800009f;

/** Finite values of middling size, and every lane active. */
function makeOrdinary(state: State, text: string, random: Random): void {
  const fill = (bytes: Buffer, size: number): void => {
    const type = !/^b?f/.test(text) || size === 8 ? 'i' : size === 16 && text.startsWith('bf') ? 'bf' : 'f';
    fillLanes(bytes, `${type}${size}` as LaneType, 'tame', random.word() / 2 ** 32);
  };
  if (!text.includes(' [')) for (const [register, size] of vectorsIn(text)) fill(state.z(register), size);
  if (state.machine.isZaEnabled) fill(state.za, zaSizeIn(text));
  activateAll(state, text);
}

function activateAll(state: State, text: string): void {
  for (const register of predicatesIn(text)) {
    state.p(register).fill(0xff);
    if (text.includes(`pn${register}`)) state.p(register).writeUInt16LE(0x8001);
  }
}

/** `draws` states for each of `words` words of each row. The states of a word share one translation. */
export function* scalableCases(forms: readonly Form[], { draws, seed }: Draws, words = 1): Generator<Case> {
  for (const form of forms) {
    const random = new Random('scalable', seed, form.row.bits);
    for (const instruction of drawInstructions(form, words, random)) {
      const text = printInstruction(instruction);
      const machine = drawMachine(form.row.mode, random);
      const fpcr = random.chance(0.85) ? 0 : drawState(instruction.word, text, machine, random).get('fpcr');
      for (let draw = 0; draw < draws; draw++) {
        const before = drawState(instruction.word, text, machine, random);
        before.set('fpcr', fpcr);
        before.set('fpsr', random.pick([allFlags, allFlags, allFlags, 0x10, 0]));
        if (draw % 4 === 0) makeOrdinary(before, text, random);
        if (draw % 4 === 1) activateAll(before, text);
        yield { text, before };
      }
    }
  }
}

/** Every word is translated, or else calls its routines as cold code does. `run` is that of some copy of the emulator. */
export function fastWays(run: typeof import('../../../emulator/run.js').run): Way[] {
  const direct = (cpu: Cpu): unknown => run(cpu, { until: cpu.pc + 4 });
  const translated = (cpu: Cpu): unknown => run(cpu, { until: cpu.pc + 4, fastPaths: 'eager' });
  return [direct, translated];
}
