/** Random configurations of level, controls, modes and instruction. */
import { processFields } from '../../../isa/forms/base/system.js';
import {
  cacheOperations,
  systemRegisters,
  wholeCacheOperations,
  writableRegisters,
} from '../../../isa/forms/base/system-names.js';
import { printInstruction } from '../../../isa/print.js';
import { allForms } from '../../../isa/table.js';
import { drawInstruction } from '../forms.js';
import type { Random } from '../random.js';
import { bits, data, defaults, ramEnd, type Trial } from './trials.js';

type Settings = Record<string, bigint>;
const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** The bits that a draw may toggle. */
type Controls = Readonly<Record<string, readonly number[]>>;

const enables = [16, 17, 20, 21, 24, 25];
const smeControls: Controls = {
  CPACR_EL1: enables,
  CPTR_EL2: [8, 10, 12, ...enables],
  CPTR_EL3: [8, 10, 12],
  ...Object.fromEntries([1, 2, 3].map((level) => [`SMCR_EL${level}`, [30, 31, 30, 31]])),
};
const sctlrBits = [9, 14, 15, 16, 23, 26, 44, 60, 62];
const trapControls: Controls = {
  ...smeControls,
  SCR_EL3: [8, 12, 27, 38, 41],
  HCR_EL2: [13, 16, 17, 18, 19, 21, 22, 23, 24, 25, 26, 28, 30],
  ...{ SCTLR_EL1: sctlrBits, SCTLR_EL2: sctlrBits, SCTLR_EL3: [44, 62] },
  ...{ CPTR_EL2: [31, ...smeControls.CPTR_EL2], CPTR_EL3: [31, ...smeControls.CPTR_EL3] },
  ...{ HFGRTR_EL2: [...range(0, 38), 54, 55], HFGWTR_EL2: [...range(0, 38), 54, 55], HFGITR_EL2: range(0, 54) },
  ...{
    HDFGRTR_EL2: range(0, 11),
    HDFGWTR_EL2: range(0, 11),
    MDCR_EL2: [8, 9, 10],
    MDCR_EL3: [9, 10],
    HCRX_EL2: [5, 6],
  },
  ...{ CNTKCTL_EL1: [0, 1, 8, 9], CNTHCTL_EL2: [0, 1, 8, 9, 10, 11] },
};

/** A level that can be entered, a security state, a layout of EL2, the modes, and some toggled controls. */
function drawContext(random: Random, controls: Controls, rates: number[]): { level: number; set: Settings } {
  const level = random.pick([0, 0, 0, 1, 1, 1, 2, 2, 3]);
  const set: Settings = { ...defaults, SVCR: random.bits(2) };
  const rate = random.pick(rates);
  for (const [name, positions] of Object.entries(controls)) {
    set[name] ^= bits(...positions.filter(() => random.chance(rate)));
  }
  if (random.chance(0.3)) set.SCR_EL3 ^= level === 2 || random.chance(0.5) ? bits(0, 18) : bits(0);
  if (random.chance(0.5)) set.HCR_EL2 |= bits(34);
  if (level !== 1 && random.chance(0.4)) set.HCR_EL2 |= bits(27);
  for (const name of Object.keys(set)) {
    if (/^(SM|Z)CR/.test(name) && random.chance(0.5)) set[name] ^= random.bits(4);
  }
  const changed = Object.entries(set).filter(([name, value]) => value !== defaults[name]);
  return { level, set: Object.fromEntries(changed) };
}

const vectorForms = allForms().filter(({ row }) => row.mode !== 'any');
const formsByMode = [...new Set(vectorForms.map(({ row }) => row.mode))].map((mode) =>
  vectorForms.filter(({ row }) => row.mode === mode),
);

/** Its text, after moving X1 to its base register. It leaves alone the registers that report the trial. */
function drawText(forms: typeof vectorForms, random: Random): string {
  for (;;) {
    const form = random.pick(forms);
    const instruction = drawInstruction(form, random);
    const text = instruction ? printInstruction(instruction) : 'sp';
    if (!instruction || /\b([xw](0|1|28)|w?sp)\b/.test(text) || instruction.fields.xm === (instruction.fields.xn ?? -1))
      continue;
    return 'xn' in instruction.fields ? `mov x${instruction.fields.xn}, x1; ${text}` : text;
  }
}

/** Any floating-point, Neon, SVE or SME instruction, with each mode of legality as likely as the next. */
export function drawInstructionTrial(random: Random): Trial {
  const { level, set } = drawContext(random, smeControls, [0, 0.05, 0.1, 0.3]);
  return { level, set: { ...set, x1: data + 0x100000n }, code: drawText(random.pick(formsByMode), random) };
}

export function drawLengthTrial(random: Random): Trial {
  const { level, set } = drawContext(random, smeControls, [0, 0, 0.05]);
  const change = `msr ${random.pick(['smcr', 'zcr'])}_el${random.pick([1, 12, 2, 3])}, x1; isb`;
  const code = [random.pick(['nop', 'smstart', 'smstop sm', change]), random.pick(['rdsvl x0, #1', 'rdvl x0, #1'])];
  return { level, set: { ...set, x1: random.bits(4) }, code: code.join('; ') };
}

/** QEMU's CPU has these, and ours does not. */
const absent = /^(RNDR|GCSPR|TCO|FPMR|PMCCNTR|dc:g|PM$)/;
/** Their values are each implementation's own, or depend on the time or on earlier trials. */
const unlike = /^(ID_|MIDR|VPIDR|CCSIDR|CLIDR|MDCR_EL2|CNT\w*(CT|CTSS|VAL)_|ESR|ELR|SPSR|FAR|SP_)/;
const smeRegisters = /^(SM|SVCR|ZCR|TPIDR2|CP|FP[CS]R|ID_AA64(SM|Z|P)FR[01])/;

function accessTexts(isChosen: (name: string) => boolean): string[] {
  const chosen = (names: Iterable<string>): string[] =>
    [...names].filter((name) => !absent.test(name) && isChosen(name));
  return [
    ...chosen(systemRegisters.keys()).map((name) => `mrs x${unlike.test(name) ? 5 : 0}, ${name}`),
    // Writing zero keeps the machine in working order, except in the vectors, SCR_EL3 and HCR_EL2.
    ...chosen(writableRegisters.keys()).map((name) => `msr ${name}, ${name.startsWith('VBAR') ? 'x2' : 'x3'}`),
    ...chosen(cacheOperations.keys()).map((name) => `${name.replace(':', ' ')}, x1`),
    ...chosen(wholeCacheOperations.keys()).map((name) => name.replace(':', ' ')),
    ...chosen(processFields.map(([name]) => name)).flatMap((name) => [`msr ${name}, #0`, `msr ${name}, #1`]),
  ].filter((text) => !/^msr (SCR_EL3|HCR_EL2)/.test(text));
}

const accessPools = [
  accessTexts(() => true),
  [...accessTexts((name) => smeRegisters.test(name)), 'smstart', 'smstop za', 'smstart sm'],
];

export function drawRegisterTrial(random: Random): Trial {
  const { level, set } = drawContext(random, trapControls, [0, 0.1, 0.3, 0.5]);
  return { level, set: { ...set, x1: data, x2: defaults.VBAR_EL1 }, code: random.pick(random.pick(accessPools)) };
}

/** Flags, masks and the other fields of PSTATE that do not stop an instruction. */
const drawPstate = (random: Random): bigint =>
  bits(...[...range(6, 13), 22, 23, 24, ...range(28, 31)].filter((bit) => random.chance(bit === 24 ? 0.05 : 0.4)));

/** Calls, returns both legal and not, and jumps to where there is no instruction. */
export function drawControlTrial(random: Random): Trial {
  const { level, set } = drawContext(random, trapControls, [0, 0.1, 0.3]);
  // With SMC disabled, the handlers climb by a trapped read.
  if (random.chance(0.2)) {
    set.SCR_EL3 = (set.SCR_EL3 ?? defaults.SCR_EL3) | bits(7);
    set.CPTR_EL3 = (set.CPTR_EL3 ?? defaults.CPTR_EL3) | bits(31);
  }
  const calls = ['svc', 'hvc', 'smc', 'brk', 'hlt', 'udf'].map((name) => `${name} #${random.below(0x700)}`);
  const jumps = ['br x1', 'blr x1', 'ret x1', 'adr x1, 1f; blr x1; 1: svc #1', 'mov x0, sp'];
  const returns = Array(6).fill(
    level === 3 ? 'adr x1, 1f; msr elr_el3, x1; msr spsr_el3, x2; eret; 1: mov x0, sp' : 'eret; mov x0, sp',
  );
  const spsr = drawPstate(random) | BigInt(random.pick([0, 0, 1, 2, 4, 4, 5, 5, 8, 9, 9, 12, 13, 15]));
  const x1 = random.pick([data + 2n, ramEnd, 1n << 52n, 0xdeadbeefdeadbeecn, -4n, 0x1200000050000000n]);
  const returning = { SPSR_EL1: spsr, SPSR_EL2: spsr, ELR_EL1: 4n, ELR_EL2: 4n, x2: spsr };
  const pstate =
    drawPstate(random) | (level > 0 && random.chance(0.3) ? 1n : 0n) | (random.chance(0.05) ? bits(20) : 0n);
  return { level, pstate, set: { ...set, ...returning, x1 }, code: random.pick([...calls, ...jumps, ...returns]) };
}

const memoryForms = allForms().filter(
  ({ row, fields }) => fields.has('xn') && !/prefetch|noEffect/.test(row.does.operation),
);
const memoryPools = [...new Set(memoryForms.map(({ row }) => row.does.operation))].map((operation) =>
  memoryForms.filter(({ row }) => row.does.operation === operation),
);

/** A load or store with some elements active, whose offsets are small. */
function drawAccess(random: Random): Pick<Trial, 'level' | 'code'> & { set: Settings } {
  const { level, set } = drawContext(random, {}, [0]);
  const [move, text] = drawText(random.pick(memoryPools), random).split('; ');
  const count = `mov x4, #${random.pick([0, 1, 3, 9, 40, 2000])}`;
  const [, counter, predicate] = /\bp(n?)(\d+)(\/z|,)/.exec(text) ?? [];
  const active = counter ? `whilelo pn${predicate}.b, xzr, x4, vlx4` : `whilelo p${predicate ?? 0}.b, xzr, x4`;
  const near = text.replace(/, #-?\w+(, mul vl)?\]/, text.includes('za[') || text.endsWith('!') ? '$&' : ']');
  return { level, set: { ...set, SVCR: 3n }, code: `${count}; ${active}; mov x4, #0; ${move}; ${near}` };
}

/** Unaligned, at the end of RAM, or beyond what an address can be. */
export function drawAbortTrial(random: Random): Trial {
  const trial = drawAccess(random);
  const base = random.pick([data, data, ramEnd - 16n, ramEnd - 256n, ramEnd + 0x10000n, 1n << 53n, data | bits(60)]);
  trial.set.x1 = base + BigInt(random.pick([0, 0, 0, 0, 1, 2, 4, 8]));
  if (random.chance(0.2)) trial.set.SCR_EL3 = (trial.set.SCR_EL3 ?? defaults.SCR_EL3) | bits(3);
  if (random.chance(0.3)) Object.assign(trial.set, { TCR_EL1: bits(37), TCR_EL2: bits(20, 37), TCR_EL3: bits(20) });
  return trial;
}

function drawDebugControls(random: Random): Settings {
  const rarely = (position: number): bigint => (random.chance(0.1) ? bits(position) : 0n);
  const MDSCR_EL1 = bits(13, 15) ^ rarely(13) ^ rarely(15);
  return { MDSCR_EL1, MDCR_EL2: random.chance(0.4) ? bits(8) : 0n, MDCR_EL3: rarely(16), OSLAR_EL1: rarely(0) };
}

/** The enable, and the levels and security states that a comparator asks for. */
const drawConditions = (random: Random): bigint =>
  random.pick([bits(0, 1, 2, 13), bits(0, 1, 2, 13), bits(0, 1, 2), bits(0, 1), bits(0, 2), bits(1, 2)]) |
  random.pick([0n, 0n, 0n, bits(14), bits(15)]);

export function drawWatchpointTrial(random: Random): Trial {
  const trial = drawAccess(random);
  const maskedBits = random.pick([0, 0, 3, 5]);
  const address = data + BigInt(random.pick([0, 0, 0, 8, 16, 32, 64, 256]) & -(1 << maskedBits));
  const bytes = BigInt(maskedBits ? 0xff : random.pick([0xff, 1, 0x0c, 0xf0, 0x80]));
  const control = (BigInt(maskedBits) << 24n) | (bytes << 5n) | (BigInt(random.pick([1, 2, 3, 3])) << 3n);
  const index = random.pick([0, 3]);
  const watchpoint = { [`DBGWVR${index}_EL1`]: address, [`DBGWCR${index}_EL1`]: control | drawConditions(random) };
  const set = { ...trial.set, ...drawDebugControls(random), ...watchpoint, x1: data };
  return { ...trial, set, pstate: random.chance(0.1) ? bits(9) : 0n };
}

/** Hardware breakpoints and software step. */
export function drawSteppingTrial(random: Random): Trial {
  const { level, set } = drawContext(random, {}, [0]);
  const controls = drawDebugControls(random);
  if (random.chance(0.5)) controls.MDSCR_EL1 |= 1n;
  const breakpoint = { DBGBVR0_EL1: random.pick([0n, 4n, 64n]), DBGBCR0_EL1: 0x1e0n | drawConditions(random) };
  const code = `${random.pick(['mov x0, #1', 'ldxr x5, [x1]', 'svc #2', 'b 1f; 1:', 'smstart', 'udf #0'])}; mov x0, #2`;
  return {
    level,
    code,
    set: { ...set, ...controls, ...breakpoint, x1: data },
    pstate: random.pick([0n, bits(21), bits(21), bits(9, 21)]),
  };
}
