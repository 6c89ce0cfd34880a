/** Where QEMU departs from Arm's manuals at the system level. test/system/ holds the manuals' answer for each. */
import { bits, defaults, type Outcome, type Trial } from './trials.js';

interface Departure {
  readonly reason: string;
  /** Our outcome as QEMU would report it, or `true` where the two then go separate ways. */
  readonly explain: (trial: Trial, ours: Outcome, qemu: Outcome) => Partial<Outcome> | boolean;
}

const classOf = ({ esr }: Outcome): number => esr >>> 26;
const has = ({ set }: Trial, name: string, bit: number): boolean =>
  ((set?.[name] ?? defaults[name]) & bits(bit)) !== 0n;
const [IL, PAN, DIT] = [1 << 20, 1 << 22, 1 << 24];
const copyBits = (mask: number, from: number, to: number): number => ((to & ~mask) | (from & mask)) >>> 0;

const departures: readonly Departure[] = [
  {
    reason: 'a ZT0 access that SMCR_ELx.EZT0 traps has ISS 4, not 0',
    explain: (_, ours) => ours.esr === 0x76000004 && { esr: 0x76000000 },
  },
  {
    reason: 'taking an exception keeps PSTATE.DIT',
    explain: (_, ours) => ({ pstate: ours.pstate & ~DIT }),
  },
  {
    reason: 'an illegal return restores PSTATE.PAN',
    explain: ({ code }, ours, qemu) =>
      code.includes('eret') &&
      (ours.spsr & IL) !== 0 && {
        spsr: copyBits(PAN, qemu.spsr, ours.spsr),
        pstate: copyBits(PAN, qemu.pstate, ours.pstate),
      },
  },
  {
    reason: 'SCR_EL3.EA sends external aborts to EL3',
    explain: (trial, ours) =>
      has(trial, 'SCR_EL3', 3) && trial.level < 3 && ours.to === 3 && (ours.esr & 0x3f) === 0x10,
  },
  {
    reason: 'SCTLR_ELx.SA and SA0 check the stack pointer',
    explain: (_, ours) => classOf(ours) === 0x26,
  },
  {
    reason: 'SCTLR_ELx.A checks the alignment of every SVE and SME access',
    explain: (trial, ours, qemu) => has(trial, 'SCTLR_EL1', 1) && (ours.esr & 0x3f) === 0x21 && qemu.to === 'none',
  },
  {
    reason: 'STR of a vector or of ZA needs the alignment that LDR does, at every length',
    explain: ({ code }, ours) => /\bstr z(a\[|\d)/.test(code) && (ours.esr & 0x3f) === 0x21,
  },
  {
    reason: 'an exception return sets the event register',
    explain: ({ code }, ours) => code === 'wfe' && ours.to === 'none',
  },
  {
    reason: 'SVCR has two bits',
    explain: ({ code }, ours, qemu) => code.includes('msr svcr') && ours.svcr === 3 && { svcr: qemu.svcr, x0: qemu.x0 },
  },
  {
    reason: 'the OS lock disables debug exceptions',
    explain: (trial, _, qemu) => has(trial, 'OSLAR_EL1', 0) && (classOf(qemu) >> 3 === 6 || has(trial, 'MDSCR_EL1', 0)),
  },
  {
    reason: 'only the SVE enables guard ZCR_ELx, whatever the mode',
    explain: ({ code }, ours, qemu) =>
      /zcr_el/i.test(code) &&
      [ours, qemu].some((outcome) => outcome.elr === 0n && [0x07, 0x19, 0x1d].includes(classOf(outcome))),
  },
  {
    reason: 'CPTR_EL3.ESM guards SMPRIMAP_EL2, and SMPRI_EL1 even at EL3; and MDCR_EL3.TDA guards MDCR_EL2',
    explain: ({ code, level }, ours) =>
      (/SMPRIMAP|MDCR_EL2/i.test(code) || (/SMPRI/i.test(code) && level === 3)) &&
      ours.to === 3 &&
      classOf(ours) === 0x18,
  },
  {
    reason: "a trapped DAIFSet or DAIFClr reports its own fields, and a host's EL0 never has the masks",
    explain: (trial, ours) =>
      classOf(ours) === 0x18 &&
      (/DAIF(Set|Clr)/i.test(trial.code) ||
        (trial.code.includes('DAIF') && has(trial, 'HCR_EL2', 27) && has(trial, 'HCR_EL2', 34))),
  },
  {
    reason: "SME2's narrowing shifts of several registers need streaming mode",
    explain: (trial) => /^[su]qrshru? |^[su]qrshru?n .* - /.test(trial.code) && !has(trial, 'SVCR', 0),
  },
  {
    reason: 'only extensions after SME2 make these legal in streaming mode without FA64',
    explain: ({ code }, ours) =>
      /^(fexpa|compact|(fcvt[amnpz][su]|[su]cvtf) [hsd]\d+, [hsd])/.test(code) && ours.esr === 0x76000001,
  },
];

const isSame = (a: Outcome, b: Outcome): boolean =>
  Object.entries(a).every(([name, value]) => b[name as keyof Outcome] === value);

/** `same`, `excused` where the departures account for the difference, or else `different`. */
export function compare(trial: Trial, ours: Outcome, qemu: Outcome): 'same' | 'excused' | 'different' {
  if (isSame(ours, qemu)) return 'same';
  let expected = ours;
  for (const { explain } of departures) {
    const change = explain(trial, expected, qemu);
    if (change === true) return 'excused';
    expected = { ...expected, ...change };
  }
  return isSame(expected, qemu) ? 'excused' : 'different';
}
