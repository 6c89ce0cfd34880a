/** What the lockstep comparison leaves to directed tests, and why. */
import { FPCR } from '../../../emulator/float/index.js';
import type { Form } from '../../../isa/form.js';
import { qemuAborted, type State } from './state.js';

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
  readonly shows: (before: State, qemu: State, text: string) => boolean;
  readonly reason: string;
}

const isSet = (predicate: Buffer, bit: number): boolean => ((predicate[bit >> 3] >> (bit & 7)) & 1) === 1;

/** For each element of a load, whether its governing predicate makes it active. */
function activeElements(state: State, text: string): { active: boolean[]; bytes: number } {
  const [, suffix, register] = /\.([bhsdq]).*, p(\d)\/z/.exec(text) ?? [];
  const bytes = 2 ** 'bhsdq'.indexOf(suffix);
  return {
    active: Array.from({ length: state.vectorBytes / bytes }, (_, lane) => isSet(state.p(+register), lane * bytes)),
    bytes,
  };
}

/** Where QEMU departs from Arm's pseudocode. Directed tests hold the pseudocode's answer for each. */
const departures: readonly Departure[] = [
  {
    text: /^[su]qrshru? |^[su]qrshru?n .* - /,
    shows: (before, qemu) => !before.machine.isStreaming && qemu.get('signal') === 0,
    reason: 'QEMU runs the narrowing shifts that only SME2 has outside streaming mode; they need it',
  },
  {
    text: /^shll2? /,
    shows: (before, qemu) =>
      qemu.get('signal') === 0 &&
      qemu
        .z(before.get('word') & 31)
        .subarray(16)
        .some(Boolean),
    reason: 'QEMU keeps the bits of the Z register above 128; every Neon write clears them',
  },
  {
    text: /^(fexpa|(fcvt[amnpz][su]|[su]cvtf) [hsd]\d+, [hsd])/,
    shows: ({ machine }, qemu) => machine.isStreaming && !machine.hasSve && qemu.get('signal') === 0,
    reason: 'QEMU runs these in streaming mode without FA64, as only extensions later than SME2 allow',
  },
  {
    text: /^fcvt[amnpz][su] [hsd]/,
    shows: (before) => (before.get('fpcr') & FPCR.NEP) !== 0 && before.vectorBytes > 16,
    reason: 'under FPCR.NEP, QEMU keeps the bits of the Z register above 128; only those below are merged',
  },
  {
    text: /^(f(abs|neg) v|fcmla z.*\], #[1-9])/,
    shows: (before) => (before.get('fpcr') & FPCR.AH) !== 0,
    reason: 'under FPCR.AH, QEMU changes the sign of a NaN here; it stays, as in the other forms',
  },
  {
    text: /^ldnf1/,
    shows: (_, qemu) => qemu.get('signal') === 11,
    reason: 'QEMU faults when the first element straddles an unmapped page; a non-fault load never faults',
  },
  {
    text: /^ld[fn]f1.*\[(x\d+|sp)(?!\d|, z)/,
    shows(before, qemu, text) {
      if (qemu.get('signal') !== 0) return false;
      const { active, bytes } = activeElements(before, text);
      return (active.indexOf(true) * bytes) % 64 >= 8;
    },
    reason: 'QEMU misreads the predicate unless the first active element is in the first 8 of some 64 bytes',
  },
  {
    text: /^ldff1/,
    shows(before, qemu, text) {
      const { active, bytes } = activeElements(before, text);
      const flag = (state: State): boolean => isSet(state.p(16), active.indexOf(true) * bytes);
      return qemu.get('signal') === 0 && flag(before) && !flag(qemu);
    },
    reason: 'QEMU clears FFR for a first active element on a later page than element 0; it loads or it traps',
  },
  {
    text: /^ld1. \{za\d+v/,
    shows(before, qemu, text) {
      const { active } = activeElements(before, text);
      return qemu.get('signal') === 0 && active.includes(true) && !active.at(-1);
    },
    reason: 'QEMU keeps the elements of a vertical slice that follow the last active one; they become zero',
  },
  {
    text: /^(ld|st)1. \{za/,
    shows: (_, qemu) => qemu.get('signal') === qemuAborted,
    reason: 'QEMU fails an assertion when the last active element of a slice straddles an unmapped page; it faults',
  },
  {
    text: /^ld[1-4] .*\}\[/,
    shows: (before, qemu) => qemu.get('signal') === 0 && before.vectorBytes > 16,
    reason: 'QEMU keeps the bits above 128 when Neon loads one lane; every write of a V register clears them',
  },
];

export const departureOf = (text: string, before: State, qemu: State): string | undefined =>
  departures.find((departure) => departure.text.test(text) && departure.shows(before, qemu, text))?.reason;
