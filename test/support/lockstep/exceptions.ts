/** What the lockstep comparison leaves to directed tests, and why. */
import type { Form } from '../../../isa/form.js';
import type { State } from './state.js';

const cannotRunAlone: readonly (readonly [operations: RegExp, reason: string])[] = [
  [/branch/i, 'it leaves the one word under test'],
  [/exclusive/i, 'the monitor depends on the instructions before it'],
  [/system|exception|supervisor/i, 'it needs an operating system, or reads what differs between machines'],
];

export const exclusionOf = ({ row }: Form): string | undefined =>
  cannotRunAlone.find(([operations]) => operations.test(row.does.operation))?.[1];

interface Departure {
  readonly text: RegExp;
  /** Whether QEMU's result for this state shows it. */
  readonly shows: (before: State, qemu: State) => boolean;
  readonly reason: string;
}

/** Where QEMU departs from Arm's pseudocode. Directed tests hold the pseudocode's answer for each. */
const departures: readonly Departure[] = [
  {
    text: /^ldnf1/,
    shows: (_, qemu) => qemu.get('signal') === 11,
    reason: 'QEMU faults when the first element straddles an unmapped page; a non-fault load never faults',
  },
];

export const departureOf = (text: string, before: State, qemu: State): string | undefined =>
  departures.find((departure) => departure.text.test(text) && departure.shows(before, qemu))?.reason;
