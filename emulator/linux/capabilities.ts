/** How a program learns what the CPU has: the HWCAP bits and the ID registers, both from one table. */
import type { Feature, Profile } from '../../isa/features.js';
import { partsOf, systemRegisters } from '../../isa/forms/base/system-names.js';

/** The feature that it comes with, the field's lowest bit, its value, and the HWCAP bits that follow from it. */
type IdField = readonly [Feature, number, number, ...number[]];

/** A bit of AT_HWCAP2. */
const second = (bit: number): number => 64 + bit;
/** Programs may read the ID registers. */
const cpuidBit = 11;

/** Only the fields that Linux shows. Of two rows for one field, the later one that applies wins. */
const idFields: Readonly<Record<string, readonly IdField[]>> = {
  // The implementer code 0 is reserved for software.
  MIDR_EL1: [['base', 16, 15]],
  MPIDR_EL1: [['base', 31, 1]],
  ID_AA64PFR0_EL1: [
    ['base', 0, 1], // EL0
    ['base', 4, 1], // EL1
    ['base', 16, 1, 0, 9], // FP
    ['base', 20, 1, 1, 10], // AdvSIMD
    ['sve', 32, 1, 22],
  ],
  ID_AA64PFR1_EL1: [
    ['sme', 24, 1, second(23)],
    ['sme2', 24, 2],
  ],
  ID_AA64ZFR0_EL1: [
    ['sve2', 0, 1, second(1)],
    ['sve', 20, 2, second(12), second(33)], // BF16
    ['sve', 44, 1, second(9)], // I8MM
  ],
  ID_AA64SMFR0_EL1: [
    ['sme', 32, 1, second(29)], // F32F32
    ['sme2', 33, 1, second(40)], // BI32I32
    ['sme', 34, 1, second(28)], // B16F32
    ['sme', 35, 1, second(27)], // F16F32
    ['sme', 36, 15, second(26)], // I8I32
    ['sme2', 44, 5, second(39)], // I16I32
    ['f64f64', 48, 1, second(25)],
    ['i16i64', 52, 15, second(24)],
    ['sme2', 56, 1, second(37)],
    ['fa64', 63, 1, second(30)],
  ],
  ID_AA64DFR0_EL1: [['base', 0, 6]], // DebugVer
  ID_AA64ISAR0_EL1: [
    ['base', 16, 1, 7], // CRC32
    ['base', 20, 2, 8], // Atomic
    ['base', 28, 1, 12], // RDM
    ['base', 44, 1, 20], // DP
    ['base', 48, 1, 23], // FHM
    ['base', 52, 1, 27], // TS
  ],
  ID_AA64ISAR1_EL1: [
    ['base', 0, 2, 16, second(0)], // DPB
    ['base', 12, 1, 13], // JSCVT
    ['base', 16, 1, 14], // FCMA
    ['base', 20, 2, 15, 26], // LRCPC
    ['base', 32, 1, second(8)], // FRINTTS
    ['base', 44, 2, second(14), second(32)], // BF16
    ['base', 52, 1, second(13)], // I8MM
  ],
  ID_AA64ISAR2_EL1: [['base', 4, 1, second(21)]], // RPRES
  // The translation granules are hidden behind these values.
  ID_AA64MMFR0_EL1: [['base', 24, 0x111ff]],
  ID_AA64MMFR1_EL1: [['base', 44, 1, second(20)]], // AFP
};

const present = (fields: readonly IdField[], { features }: Profile): IdField[] =>
  fields.filter(([feature]) => features.has(feature));

/** AT_HWCAP and AT_HWCAP2. */
export function hardwareCapabilities(profile: Profile): [bigint, bigint] {
  const bits = present(Object.values(idFields).flat(), profile).flatMap(([, , , ...implied]) => implied);
  const all = [cpuidBit, ...bits].reduce((mask, bit) => mask | (1n << BigInt(bit)), 0n);
  return [BigInt.asUintN(64, all), all >> 64n];
}

/** Undefined for a register that Linux does not let programs read. */
export function readIdRegister(profile: Profile, id: number): bigint | undefined {
  const [op0, op1, crn, crm, op2] = partsOf(id);
  const isVisible = crm === 0 ? [0, 5, 6].includes(op2) : crm >= 2 && crm <= 7;
  if (op0 !== 3 || op1 !== 0 || crn !== 0 || !isVisible) return undefined;
  const fields = Object.entries(idFields).flatMap(([name, rows]) => (systemRegisters.get(name) === id ? rows : []));
  const values = new Map(present(fields, profile).map(([, shift, value]) => [shift, value]));
  return [...values].reduce((register, [shift, value]) => register | (BigInt(value) << BigInt(shift)), 0n);
}
