/** The registers that tell privileged software what the CPU has. */
import { partsOf, systemRegisters } from '../../isa/forms/base/system-names.js';
import { readIdRegister } from '../linux/capabilities.js';
import { breakpointCount, watchpointCount } from './debug.js';
import { byFineBit, byHcr, bySctlr } from './guards.js';
import type { Processor } from './processor.js';
import type { Register, Registers } from './register.js';

/** Four-bit fields by their lowest bit, in place of what a Linux program sees there. MTE, RAS, MPAM and TME stay 0. */
const privilegedFields: Readonly<Record<string, Readonly<Record<number, number>>>> = {
  // EL2, EL3, SEL2 and DIT.
  ID_AA64PFR0_EL1: { 8: 1, 12: 1, 36: 1, 48: 1 },
  // BT, SSBS and NMI, for their fields of PSTATE.
  ID_AA64PFR1_EL1: { 0: 1, 4: 2, 36: 1 },
  ID_AA64DFR0_EL1: { 12: breakpointCount - 1, 20: watchpointCount - 1 },
  // PARange, SNSMem and FGT, and no translation granule.
  ID_AA64MMFR0_EL1: { 0: 6, 12: 1, 56: 1 },
  // VH, PAN and HCX.
  ID_AA64MMFR1_EL1: { 8: 1, 20: 1, 40: 1 },
  // UAO, AT and IDS.
  ID_AA64MMFR2_EL1: { 4: 1, 32: 1, 36: 1 },
};

function identify({ cpu }: Processor, id: number): bigint {
  const { name: cpuName, features } = cpu.profile;
  // This one also describes the SVE instructions of streaming mode.
  const hasStreamingSve = id === systemRegisters.get('ID_AA64ZFR0_EL1') && features.has('sme');
  const profile = hasStreamingSve
    ? { name: cpuName, features: new Set([...features, 'sve', 'sve2'] as const) }
    : cpu.profile;
  const [, fields = {}] = Object.entries(privilegedFields).find(([name]) => systemRegisters.get(name) === id) ?? [];
  return Object.entries(fields).reduce(
    (value, [low, field]) => (value & ~(15n << BigInt(low))) | (BigInt(field) << BigInt(low)),
    readIdRegister(profile, id) ?? 0n,
  );
}

/** A read that fails in this part of the encodings is reported as a trap, so that a kernel can answer it. */
export function isInIdSpace(id: number): boolean {
  const [op0, op1, crn, crm] = partsOf(id);
  return op0 === 3 && [0, 1, 3].includes(op1) && crn === 0 && crm < 8;
}

/** A whole block of encodings reads, named or not, so that software may probe for features of the future. */
export function featureRegister(id: number): Register | undefined {
  const [, op1, , crm] = partsOf(id);
  return isInIdSpace(id) && op1 === 0 && crm > 0
    ? { guards: [byHcr('TID3')], read: (p) => identify(p, id) }
    : undefined;
}

/** A hypervisor chooses what its guests see, starting from the real value. */
function virtualised(name: string, virtualName: string, fineBit: number): Registers {
  const real = (p: Processor): bigint => identify(p, systemRegisters.get(name) ?? 0);
  return {
    [name]: { guards: [byFineBit(fineBit)], read: (p) => (p.isGuest ? p.get(virtualName) : real(p)) },
    [virtualName]: { reset: real },
  };
}

export const identityRegisters = (): Registers => ({
  ...virtualised('MIDR_EL1', 'VPIDR_EL2', 25),
  ...virtualised('MPIDR_EL1', 'VMPIDR_EL2', 26),
  REVIDR_EL1: { guards: [byHcr('TID1'), byFineBit(28)] },
  AIDR_EL1: { guards: [byHcr('TID1'), byFineBit(2)] },
  SMIDR_EL1: { feature: 'sme', guards: [byHcr('TID1')], read: (p) => Number(p.hasPriorities) << 15 },
  // These say that there are no caches to maintain.
  CCSIDR_EL1: { guards: [byHcr('TID2'), byFineBit(9)] },
  CLIDR_EL1: { guards: [byHcr('TID2'), byFineBit(10)] },
  CSSELR_EL1: { guards: [byHcr('TID2'), byFineBit(13)], writable: () => 15n },
  CTR_EL0: { guards: [bySctlr('UCT'), byHcr('TID2'), byFineBit(14)], read: 'core' },
});
