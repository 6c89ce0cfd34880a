/** A bare-metal program that sets up one configuration after another, and reports the first exception of each. */
import { execSystem, type SystemOptions } from '../../../driver/system.js';
import { profileOf } from '../../../driver/target.js';
import { assemble } from '../../../isa/assembler/index.js';
import { elfOf, exitWithX0, imageBase } from './image.js';

export const bits = (...positions: number[]): bigint => positions.reduce((mask, bit) => mask | (1n << BigInt(bit)), 0n);

export const vectors = imageBase + 0x800;
export const data = 0x41000000n;
export const ramEnd = 0x48000000n;
const [tableAddress, recordsAddress] = [0x42000000, 0x44000000];
/** The code of a trial that takes no exception ends with this. */
const lastInstruction = 'brk #0x777';
const finishedEsr = 0xf2000777;

const sctlr = bits(4, 5, 9, 11, 14, 15, 16, 18, 22, 23, 26, 28, 29, 60);
const smcr = bits(30, 31) | 15n;
const zeros = (names: string): Record<string, bigint> => Object.fromEntries(names.split(' ').map((name) => [name, 0n]));

/** Non-secure and with nothing trapped, in the order in which they are written. */
export const defaults: Readonly<Record<string, bigint>> = {
  SCR_EL3: bits(0, 8, 10, 27, 38, 41),
  HCR_EL2: bits(31),
  ...{ VBAR_EL1: BigInt(vectors), VBAR_EL2: BigInt(vectors), VBAR_EL3: BigInt(vectors) },
  ...{ SCTLR_EL1: sctlr, SCTLR_EL2: sctlr, SCTLR_EL3: bits(4, 5, 11, 16, 18, 22, 23, 28, 29) },
  // This enables everything in both layouts of CPTR_EL2.
  ...{ CPACR_EL1: 0x3330000n, CPTR_EL2: 0x3330000n },
  ...{ SMCR_EL1: smcr, SMCR_EL2: smcr, SMCR_EL3: smcr, ZCR_EL1: 15n, ZCR_EL2: 15n, ZCR_EL3: 15n },
  ...{ HFGRTR_EL2: bits(54, 55), HFGWTR_EL2: bits(54, 55), CNTHCTL_EL2: 3n },
  ...zeros('HFGITR_EL2 HDFGRTR_EL2 HDFGWTR_EL2 HCRX_EL2 CNTKCTL_EL1 SMPRI_EL1 SMPRIMAP_EL2 TCR_EL1 TCR_EL2 TCR_EL3'),
  ...zeros('FAR_EL1 FAR_EL2 FAR_EL3 MDCR_EL2 MDCR_EL3 MDSCR_EL1 OSLAR_EL1 OSDLR_EL1 DBGBVR0_EL1 DBGBCR0_EL1'),
  ...zeros('DBGWVR0_EL1 DBGWCR0_EL1 DBGWVR3_EL1 DBGWCR3_EL1 ELR_EL1 ELR_EL2 SPSR_EL1 SPSR_EL2 SVCR'),
  CPTR_EL3: bits(8, 12),
  ...{ SP_EL0: data, SP_EL1: data + 16n, SP_EL2: data + 32n },
};

export interface Trial {
  readonly level: number;
  /** It must leave X28 at zero. */
  readonly code: string;
  /** System registers, and x0 to x3. A breakpoint's address and the ELRs count from the start of the code. */
  readonly set?: Readonly<Record<string, bigint>>;
  /** Toggled in the SPSR that starts it, which otherwise has only the level and its own stack pointer. */
  readonly pstate?: bigint;
}

export interface Outcome {
  /** The level that took the exception, or `none` if the code ran to its end. */
  readonly to: number | 'none';
  readonly vector: number;
  readonly esr: number;
  /** From the start of the code, if it is near. */
  readonly elr: bigint;
  readonly spsr: number;
  readonly far: bigint;
  /** PSTATE in the handler, without the flags. */
  readonly pstate: number;
  readonly svcr: number;
  readonly x0: bigint;
}

const inputs = ['x0', 'x1', 'x2', 'x3'];
const relativeToCode = ['DBGBVR0_EL1', 'ELR_EL1', 'ELR_EL2'];
const recordWords = 8;

const saveSyndrome = (level: number): string =>
  ['esr', 'elr', 'spsr', 'far'].map((name, index) => `mrs x${2 + index}, ${name}_el${level}`).join('; ');

/** Each handler notes its vector, then climbs to EL3, by a trapped read if SMC is disabled. */
const harness = (registers: readonly string[], count: number): string => `
  ldr x0, =${tableAddress}; ldr x1, =${recordsAddress}; adr x2, cursors; stp x0, x1, [x2]
  b next
  .balign 2048
  .irp offset, ${Array.from({ length: 16 }, (_, index) => 128 * index).join(', ')}
  .balign 128
  cbnz x28, climb
  mrs x28, currentel; add x28, x28, #\\offset
  b note
  .endr
note:
  mrs x26, daif
  .irp field, spsel, pan, uao, dit, ssbs, allint
  mrs x27, \\field; orr x26, x26, x27
  .endr
climb:
  mrs x27, currentel; cmp x27, #12; b.eq record
  mrs x27, cpacr_el1
  smc #0
record:
  mov x1, #0x1100; msr cptr_el3, x1; isb
  and x1, x28, #12
  ${saveSyndrome(1)}; cmp x1, #4; b.eq 1f
  ${saveSyndrome(2)}; cmp x1, #8; b.eq 1f
  ${saveSyndrome(3)}
1: mrs x6, svcr
  adr x9, cursors; ldr x1, [x9, #8]
  stp x28, x2, [x1], #16; stp x3, x4, [x1], #16; stp x5, x26, [x1], #16; stp x6, x0, [x1], #16
  str x1, [x9, #8]
next:
  mov x1, #0x1100; msr cptr_el3, x1; isb
  smstart; smstop
  adr x9, cursors; ldr x8, [x9]
  ldp x0, x1, [x8], #16; cbz x0, finish
  msr elr_el3, x0; msr spsr_el3, x1
  ${registers.map((name) => `ldr x0, [x8], #8; msr ${name}, x0`).join('\n')}
  ldp x0, x1, [x8], #16; ldp x2, x3, [x8], #16
  str x8, [x9]
  ldr x4, =${data + 48n}; mov sp, x4
  ${Array.from({ length: 27 }, (_, index) => `mov x${4 + index}, #0`).join('; ')}
  eret
finish:
  mov x0, #1; adr x1, open; hlt #0xf000
  adr x1, write; str x0, [x1]
1: mov x0, #5; hlt #0xf000
  ldp x2, x3, [x1, #8]; add x2, x2, x3; sub x2, x2, x0; stp x2, x0, [x1, #8]; cbnz x0, 1b
  ${exitWithX0}
  .ltorg
  .balign 4096
cursors: .quad 0, 0
open: .quad console, 4, 3
write: .quad 0, ${recordsAddress}, ${8 * recordWords * count}
console: .asciz ":tt"
  .balign 4096`;

/** `execute` runs an ELF file and gives its output. */
export function outcomesOf(trials: readonly Trial[], execute: (elf: Buffer) => Uint8Array, cpu = 'max'): Outcome[] {
  const registers = Object.keys(defaults).filter((name) => profileOf(cpu).features.has('sve') || !/^ZCR/.test(name));
  const codes = trials.map(({ code }, index) => `trial${index}: ${code}\n${lastInstruction}`);
  const { bytes, symbols } = assemble([harness(registers, trials.length), ...codes].join('\n'), { address: imageBase });
  const starts = trials.map((_, index) => BigInt(symbols.get(`trial${index}`) ?? 0));
  const table = trials.flatMap(({ level, set = {}, pstate = 0n }, index) => {
    const unknown = Object.keys(set).find((name) => !(name in defaults) && !inputs.includes(name));
    if (unknown) throw new Error(`a trial cannot set ${unknown}`);
    const valueFor = (name: string): bigint =>
      (set[name] ?? defaults[name] ?? 0n) + (relativeToCode.includes(name) ? starts[index] : 0n);
    return [starts[index], BigInt(level && 4 * level + 1) ^ pstate, ...[...registers, ...inputs].map(valueFor)];
  });
  const tableSegment = { address: tableAddress, bytes: new Uint8Array(BigUint64Array.from(table).buffer) };
  const records = new BigUint64Array(
    Uint8Array.from(execute(elfOf([{ address: imageBase, bytes }, tableSegment]))).buffer,
  );
  if (records.length !== recordWords * trials.length) throw new Error('the program did not report every trial');
  return starts.map((start, index) => {
    const [entry, esr, elr, spsr, far, pstate, svcr, x0] = records.subarray(recordWords * index);
    return {
      to: Number(esr) === finishedEsr ? 'none' : Number(entry >> 2n) & 3,
      vector: Number(entry) & ~15,
      esr: Number(esr),
      elr: elr >= start && elr < start + 4096n ? elr - start : elr,
      spsr: Number(spsr),
      far,
      pstate: Number(pstate),
      svcr: Number(svcr),
      x0,
    };
  });
}

export function runTrials(trials: readonly Trial[], options: SystemOptions = {}): Outcome[] {
  const { cpu = 'max' } = options;
  const execute = (elf: Buffer): Uint8Array => {
    const { stdout, message } = execSystem(elf, { ...options, cpu, limit: 10_000 * (trials.length + 1) });
    if (message) throw new Error(message);
    return stdout;
  };
  return outcomesOf(trials, execute, cpu);
}
