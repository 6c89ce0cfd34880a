/** The system registers and system instructions, with the controls that trap each of them. */
import type { Feature } from '../../isa/features.js';
import { cacheOperations, wholeCacheOperations } from '../../isa/forms/base/system-names.js';
import { breakpointCount, watchpointCount } from './debug.js';
import {
  byClearFineBit,
  byDebugFineBit,
  byEsm,
  byFineBit,
  byHcr,
  byInstructionFineBit,
  byMdcr,
  byScr,
  bySctlr,
  byTcpac,
  byUnit,
  type Guard,
} from './guards.js';
import { identityRegisters } from './identification.js';
import { type Processor, PSTATE, SMCR } from './processor.js';
import { each, inCore, type Register, type Registers } from './register.js';
import { timerRegisters } from './timers.js';

/** One register for each of EL1 to EL3. Only that of EL1 has guards of its own. */
const banked = (stem: string, guards: Guard[], common: Register = {}, levels = [2, 3]): Registers => ({
  [`${stem}_EL1`]: { guards, ...common, hostName: `${stem}_EL2` },
  ...each(levels.map((level) => `${stem}_EL${level}`).join(' '), common),
});

const memoryControl = (fineBit: number): Guard[] => [byHcr('TRVM', 'TVM'), byFineBit(fineBit)];
const withFeature = (p: Processor, feature: Feature, position: number): bigint =>
  p.cpu.profile.features.has(feature) ? 1n << BigInt(position) : 0n;

const vectorControls = (): Registers => ({
  CPACR_EL1: { guards: [byTcpac(2), byFineBit(12), byTcpac(3)], hostName: 'CPTR_EL2' },
  CPTR_EL2: { guards: [byTcpac(3)] },
  CPTR_EL3: {},
  ...each('FPCR FPSR', { ...inCore, guards: [byUnit('fp')] }),
  ...banked('ZCR', [], { feature: 'sve', guards: [byUnit('sve')], writable: () => 15n }),
  ...banked('SMCR', [], {
    feature: 'sme',
    guards: [byUnit('sme')],
    writable: (p) => 15n | withFeature(p, 'sme2', SMCR.EZT0) | withFeature(p, 'fa64', SMCR.FA64),
  }),
  SVCR: { ...inCore, feature: 'sme', guards: [byUnit('sme')] },
  TPIDR2_EL0: { ...inCore, feature: 'sme', guards: [bySctlr('EnTP2'), byClearFineBit(55), byScr('EnTP2')] },
  SMPRI_EL1: { feature: 'sme', guards: [byClearFineBit(54), byEsm], writable: (p) => (p.hasPriorities ? 15n : 0n) },
  SMPRIMAP_EL2: { feature: 'sme', guards: [byEsm], writable: (p) => (p.hasPriorities ? -1n : 0n) },
});

/** TALLINT, VINMI and VFNMI; and SMPME. */
const hcrxBits = { interrupts: 0x1c0n, priorities: 0x20n };

const systemControls = (): Registers => ({
  ...banked('SCTLR', memoryControl(29), { reset: () => 0xc50838n }, [3]),
  SCTLR_EL2: {},
  ...banked('TTBR0', memoryControl(36)),
  ...banked('TTBR1', memoryControl(37), {}, [2]),
  ...banked('TCR', memoryControl(32)),
  ...banked('MAIR', memoryControl(24)),
  ...banked('AMAIR', memoryControl(3), { writable: () => 0n }),
  ...banked('CONTEXTIDR', memoryControl(11), {}, [2]),
  ...banked('ESR', memoryControl(16)),
  ...banked('FAR', memoryControl(17)),
  ...banked('AFSR0', memoryControl(0), { writable: () => 0n }),
  ...banked('AFSR1', memoryControl(1), { writable: () => 0n }),
  ...banked('VBAR', [byFineBit(38)], { writable: () => ~0x1fn }),
  ...banked('ELR', []),
  ...banked('SPSR', []),
  SP_EL0: { isDefined: (p) => (p.pstate & PSTATE.SP) !== 0 },
  PAR_EL1: { guards: [byFineBit(27)] },
  ISR_EL1: { guards: [byFineBit(18)] },
  ACTLR_EL1: { guards: [byHcr('TACR')], writable: () => 0n },
  ...each('ACTLR_EL2 ACTLR_EL3 HACR_EL2', { writable: () => 0n }),
  TPIDR_EL0: { ...inCore, guards: [byFineBit(35)] },
  TPIDRRO_EL0: {
    isDefined: (p, isRead) => isRead || p.level > 0,
    guards: [byFineBit(34)],
    read: 'core',
    write({ cpu }, value) {
      cpu.threadPointers.TPIDRRO_EL0 = value;
    },
  },
  TPIDR_EL1: { guards: [byFineBit(33)] },
  ...each('SP_EL1 SP_EL2 TPIDR_EL2 TPIDR_EL3 HCR_EL2 HSTR_EL2 VTTBR_EL2 VTCR_EL2 HPFAR_EL2 MDCR_EL3'),
  ...each('HFGRTR_EL2 HFGWTR_EL2 HFGITR_EL2 HDFGRTR_EL2 HDFGWTR_EL2', { guards: [byScr('FGTEn')] }),
  HCRX_EL2: {
    guards: [byScr('HXEn')],
    writable: (p) => hcrxBits.interrupts | (p.hasPriorities ? hcrxBits.priorities : 0n),
  },
  // Bits 4 and 5 are always set.
  SCR_EL3: { reset: () => 0x30n, write: (p, value) => p.set('SCR_EL3', value | 0x30n) },
});

const processField = (mask: number, register: Register = {}): Register => ({
  ...register,
  read: (p) => p.pstate & mask,
  write: (p, value) => p.enter((p.pstate & ~mask) | Number(value & BigInt(mask))),
});

const byUma: Guard = (p) => p.level === 0 && (p.isHosted || !p.sctlr('UMA')) && 1;
const byTallint: Guard = (p, isRead) => !isRead && p.level === 1 && p.hcrx(6) && 2;

function processState(): Registers {
  const bits = { SPSel: PSTATE.SP, PAN: PSTATE.PAN, UAO: PSTATE.UAO, DIT: PSTATE.DIT, SSBS: PSTATE.SSBS };
  const setBit = (mask: number): Register => ({
    write: (p, value) => p.enter(value & 1n ? p.pstate | mask : p.pstate & ~mask),
  });
  return {
    NZCV: inCore,
    CurrentEL: { read: (p) => p.pstate & PSTATE.EL },
    DAIF: processField(PSTATE.DAIF, { guards: [byUma] }),
    ALLINT: processField(PSTATE.ALLINT, { guards: [byTallint] }),
    ...Object.fromEntries(Object.entries(bits).map(([name, mask]) => [name, processField(mask)])),
    ...Object.fromEntries(Object.entries(bits).map(([name, mask]) => [`msr:${name}`, setBit(mask)])),
    'msr:ALLINT': { ...setBit(PSTATE.ALLINT), guards: [byTallint] },
    'msr:DAIFSet': { guards: [byUma], write: (p, value) => p.enter(p.pstate | (Number(value) << 6)) },
    'msr:DAIFClr': { guards: [byUma], write: (p, value) => p.enter(p.pstate & ~(Number(value) << 6)) },
  };
}

function debugRegisters(): Registers {
  const guards = (fineBit: number, trap: 'TDA' | 'TDOSA' = 'TDA'): Guard[] => [byDebugFineBit(fineBit), byMdcr(trap)];
  const comparators = (kind: 'B' | 'W', count: number, fineBit: number): [string, Register][] =>
    [...Array(count).keys()].flatMap((index) => [
      [`DBG${kind}CR${index}_EL1`, { guards: guards(fineBit) }],
      [`DBG${kind}VR${index}_EL1`, { guards: guards(fineBit + 1), writable: () => ~3n }],
    ]);
  return {
    ...Object.fromEntries([...comparators('B', breakpointCount, 0), ...comparators('W', watchpointCount, 2)]),
    MDSCR_EL1: { guards: guards(4) },
    MDCCINT_EL1: { guards: [byMdcr('TDA')], writable: () => 0n },
    MDCR_EL2: { guards: [byMdcr('TDA')] },
    // The lock starts open, as a debugger that is attached leaves it.
    OSLAR_EL1: { guards: guards(8, 'TDOSA') },
    OSLSR_EL1: { guards: guards(9, 'TDOSA'), read: (p) => 8 + 2 * p.field('OSLAR_EL1', 0, 1) },
    OSDLR_EL1: { guards: guards(11, 'TDOSA'), writable: () => 1n },
  };
}

/** The operations of EL0 and EL1, in the order of their bits in HFGITR_EL2. */
const fineInstructions =
  `ic:ialluis ic:iallu ic:ivau dc:ivac dc:isw dc:csw dc:cisw dc:cvau dc:cvap dc:cvadp dc:civac dc:zva
  ${'. '.repeat(16)} tlbi:vmalle1is tlbi:vae1is tlbi:aside1is tlbi:vaae1is tlbi:vale1is tlbi:vaale1is ${'. '.repeat(8)}
  tlbi:vmalle1 tlbi:vae1 tlbi:aside1 tlbi:vaae1 tlbi:vale1 tlbi:vaale1 ${'. '.repeat(6)} dc:cvac`.split(/\s+/);

function maintenanceGuards(name: string): Guard[] {
  const fine = byInstructionFineBit(fineInstructions.indexOf(name));
  if (name === 'dc:zva') return [bySctlr('DZE'), byHcr('TDZ'), fine];
  if (name.startsWith('tlbi')) return [byHcr('TTLB'), fine];
  if (name.endsWith('sw')) return [byHcr('TSW'), fine];
  return [bySctlr('UCI'), byHcr(name.startsWith('ic') || name.endsWith('u') ? 'TPU' : 'TPCP'), fine];
}

/** With neither caches nor TLBs, only DC ZVA has an effect. */
function maintenance(): Registers {
  const tagOperations = ['dc:gva', 'dc:gzva'];
  const names = [...cacheOperations.keys(), ...wholeCacheOperations.keys()];
  const operations = names
    .filter((name) => !tagOperations.includes(name))
    .map((name): [string, Register] => [
      name,
      {
        guards: fineInstructions.includes(name) ? maintenanceGuards(name) : [],
        write: name === 'dc:zva' ? 'core' : () => {},
      },
    ]);
  const isZeroingTrapped = (p: Processor): boolean => [bySctlr('DZE'), byHcr('TDZ')].some((guard) => guard(p, false));
  return {
    ...Object.fromEntries(operations),
    // Blocks of 64 bytes, and whether DC ZVA is prohibited.
    DCZID_EL0: { guards: [byFineBit(15)], read: (p) => 4 + 16 * Number(isZeroingTrapped(p)) },
  };
}

/** By the names of system-names.ts. `msr:NAME` is the instruction that gives a field of PSTATE an immediate. */
export const allRegisters = (): Registers => ({
  ...vectorControls(),
  ...systemControls(),
  ...processState(),
  ...debugRegisters(),
  ...maintenance(),
  ...identityRegisters(),
  ...timerRegisters(),
});
