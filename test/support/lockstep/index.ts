/** Runs rows of the table from the same states under QEMU and on our emulator, and compares all that results. */
import type { Form } from '../../../isa/form.js';
import { printInstruction } from '../../../isa/print.js';
import type { Draws } from '../encodings.js';
import { type Findings, messageOf } from '../findings.js';
import { drawInstructions } from '../forms.js';
import { Random } from '../random.js';
import { batchesOf } from '../tools.js';
import { drawMachine, drawState } from './draw.js';
import { runOnEmulator, sigill, type Way } from './emulator.js';
import { departureOf, exclusionOf } from './exceptions.js';
import { runUnderQemu } from './qemu.js';
import { describeDifference, describeMachine } from './report.js';
import type { Machine, State } from './state.js';

export interface Case {
  readonly text: string;
  readonly before: State;
}

type Agreement = (ours: State, theirs: State) => boolean;

export function compare(cases: Iterable<Case>, ways: readonly Way[], agree: Agreement, findings: Findings): void {
  for (const batch of batchesOf(cases, 8000)) {
    runUnderQemu(batch.map(({ before }) => before)).forEach((theirs, index) => {
      const { text, before } = batch[index];
      if (departureOf(text, before, theirs)) return;
      findings.checked++;
      for (const way of ways) {
        try {
          const ours = runOnEmulator(before, way);
          if (!agree(ours, theirs))
            findings.add(text, () => `${way.name}, ${describeDifference(text, before, ours, theirs)}`);
        } catch (error) {
          findings.add(text, () => `${way.name}, ${describeMachine(before)}\n    crashed: ${messageOf(error)}`);
        }
      }
    });
  }
}

function* casesOf(
  forms: readonly Form[],
  seed: number,
  machinesFor: (form: Form, random: Random) => Machine[],
): Generator<Case> {
  for (const form of forms) {
    if (exclusionOf(form)) continue;
    const random = new Random('lockstep', seed, form.row.bits);
    const machines = machinesFor(form, random);
    // QEMU translates each new word afresh, which costs more than running it.
    const instructions = drawInstructions(form, machines === everyMode ? 1 : Math.ceil(machines.length / 2), random);
    for (const [index, machine] of instructions.length > 0 ? machines.entries() : []) {
      const instruction = instructions[(index >> 1) % instructions.length];
      const text = printInstruction(instruction);
      yield { text, before: drawState(instruction.word, text, machine, random) };
    }
  }
}

/** In states where each row is legal, all architectural state agrees. */
export function compareExecution(
  forms: readonly Form[],
  { draws, seed }: Draws,
  ways: readonly Way[],
  findings: Findings,
): void {
  const cases = casesOf(forms, seed, ({ row }, random) =>
    Array.from({ length: draws }, () => drawMachine(row.mode, random)),
  );
  compare(cases, ways, (ours, theirs) => ours.outcome.equals(theirs.outcome), findings);
}

/** Both profiles, in and out of streaming mode, with ZA on and off. */
export const everyMode: Machine[] = Array.from({ length: 8 }, (_, bits) => ({
  hasSve: (bits & 4) !== 0,
  isStreaming: (bits & 2) !== 0,
  isZaEnabled: (bits & 1) !== 0,
  vl: 16,
  svl: 32,
}));

export const isIllegal = (after: State): boolean => after.get('signal') === sigill;

/** In every mode, each row is illegal for both or for neither. */
export function compareLegality(forms: readonly Form[], seed: number, ways: readonly Way[], findings: Findings): void {
  compare(
    casesOf(forms, seed, () => everyMode),
    ways,
    (ours, theirs) => isIllegal(ours) === isIllegal(theirs),
    findings,
  );
}
