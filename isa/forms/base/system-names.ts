/**
 * The names of system registers and system instructions. Both go by a 16-bit id, `op0:op1:CRn:CRm:op2`, in which
 * op0 is 0 for a field of PSTATE, 1 for an instruction, and 2 or 3 for a register.
 */

export const systemId = (op0: number, op1: number, crn: number, crm: number, op2: number): number =>
  (op0 << 14) | (op1 << 11) | (crn << 7) | (crm << 3) | op2;

export const partsOf = (id: number): number[] => [id >> 14, (id >> 11) & 7, (id >> 7) & 15, (id >> 3) & 15, id & 7];

/** Each line has op0, op1, CRn and CRm, then the names from op2 = 0 up. A dot leaves a gap. */
function table(text: string): ReadonlyMap<string, number> {
  const ids = new Map<string, number>();
  for (const line of text.trim().split('\n')) {
    const words = line.trim().split(' ');
    const first = systemId(+words[0], +words[1], +words[2], +words[3], 0);
    for (let op2 = 0; 4 + op2 < words.length; op2++) if (words[4 + op2] !== '.') ids.set(words[4 + op2], first + op2);
  }
  return ids;
}

/** Reading is all that these allow, so a write of one is printed by number. */
const readOnly = `
  2 0 1 1 . . . . OSLSR_EL1
  3 0 0 0 MIDR_EL1 . . . . MPIDR_EL1 REVIDR_EL1
  3 0 0 4 ID_AA64PFR0_EL1 ID_AA64PFR1_EL1 ID_AA64PFR2_EL1 . ID_AA64ZFR0_EL1 ID_AA64SMFR0_EL1 . ID_AA64FPFR0_EL1
  3 0 0 5 ID_AA64DFR0_EL1 ID_AA64DFR1_EL1 ID_AA64DFR2_EL1 . ID_AA64AFR0_EL1 ID_AA64AFR1_EL1
  3 0 0 6 ID_AA64ISAR0_EL1 ID_AA64ISAR1_EL1 ID_AA64ISAR2_EL1 ID_AA64ISAR3_EL1
  3 0 0 7 ID_AA64MMFR0_EL1 ID_AA64MMFR1_EL1 ID_AA64MMFR2_EL1 ID_AA64MMFR3_EL1 ID_AA64MMFR4_EL1
  3 0 4 2 . . CurrentEL
  3 0 12 1 ISR_EL1
  3 1 0 0 CCSIDR_EL1 CLIDR_EL1 . . . . SMIDR_EL1 AIDR_EL1
  3 3 0 0 . CTR_EL0 . . . . . DCZID_EL0
  3 3 2 4 RNDR RNDRRS
  3 3 14 0 . CNTPCT_EL0 CNTVCT_EL0 . . CNTPCTSS_EL0 CNTVCTSS_EL0`;

const writeOnly = `
  2 0 1 0 . . . . OSLAR_EL1`;

const writable = `
  2 0 0 0 . . . . DBGBVR0_EL1 DBGBCR0_EL1 DBGWVR0_EL1 DBGWCR0_EL1
  2 0 0 1 . . . . DBGBVR1_EL1 DBGBCR1_EL1 DBGWVR1_EL1 DBGWCR1_EL1
  2 0 0 2 MDCCINT_EL1 . MDSCR_EL1 . DBGBVR2_EL1 DBGBCR2_EL1 DBGWVR2_EL1 DBGWCR2_EL1
  2 0 0 3 . . . . DBGBVR3_EL1 DBGBCR3_EL1 DBGWVR3_EL1 DBGWCR3_EL1
  2 0 0 4 . . . . DBGBVR4_EL1 DBGBCR4_EL1
  2 0 0 5 . . . . DBGBVR5_EL1 DBGBCR5_EL1
  2 0 1 3 . . . . OSDLR_EL1
  3 0 1 0 SCTLR_EL1 ACTLR_EL1 CPACR_EL1
  3 0 1 2 ZCR_EL1 . . . SMPRI_EL1 . SMCR_EL1
  3 0 2 0 TTBR0_EL1 TTBR1_EL1 TCR_EL1
  3 0 4 0 SPSR_EL1 ELR_EL1
  3 0 4 1 SP_EL0
  3 0 4 2 SPSel . . PAN UAO
  3 0 4 3 ALLINT
  3 0 5 1 AFSR0_EL1 AFSR1_EL1
  3 0 5 2 ESR_EL1
  3 0 6 0 FAR_EL1
  3 0 7 4 PAR_EL1
  3 0 10 2 MAIR_EL1
  3 0 10 3 AMAIR_EL1
  3 0 12 0 VBAR_EL1
  3 0 13 0 . CONTEXTIDR_EL1 . . TPIDR_EL1
  3 0 14 1 CNTKCTL_EL1
  3 2 0 0 CSSELR_EL1
  3 3 2 5 . GCSPR_EL0
  3 3 4 2 NZCV DAIF SVCR . . DIT SSBS TCO
  3 3 4 4 FPCR FPSR FPMR
  3 3 9 13 PMCCNTR_EL0
  3 3 13 0 . . TPIDR_EL0 TPIDRRO_EL0 . TPIDR2_EL0
  3 3 14 0 CNTFRQ_EL0
  3 3 14 2 CNTP_TVAL_EL0 CNTP_CTL_EL0 CNTP_CVAL_EL0
  3 3 14 3 CNTV_TVAL_EL0 CNTV_CTL_EL0 CNTV_CVAL_EL0
  3 4 0 0 VPIDR_EL2 . . . . VMPIDR_EL2
  3 4 1 0 SCTLR_EL2 ACTLR_EL2
  3 4 1 1 HCR_EL2 MDCR_EL2 CPTR_EL2 HSTR_EL2 HFGRTR_EL2 HFGWTR_EL2 HFGITR_EL2 HACR_EL2
  3 4 1 2 ZCR_EL2 . HCRX_EL2 . . SMPRIMAP_EL2 SMCR_EL2
  3 4 2 0 TTBR0_EL2 TTBR1_EL2 TCR_EL2
  3 4 2 1 VTTBR_EL2 . VTCR_EL2
  3 4 3 1 . . . . HDFGRTR_EL2 HDFGWTR_EL2
  3 4 4 0 SPSR_EL2 ELR_EL2
  3 4 4 1 SP_EL1
  3 4 5 1 AFSR0_EL2 AFSR1_EL2
  3 4 5 2 ESR_EL2
  3 4 6 0 FAR_EL2 . . . HPFAR_EL2
  3 4 10 2 MAIR_EL2
  3 4 10 3 AMAIR_EL2
  3 4 12 0 VBAR_EL2
  3 4 13 0 . CONTEXTIDR_EL2 TPIDR_EL2
  3 4 14 0 . . . CNTVOFF_EL2
  3 4 14 1 CNTHCTL_EL2
  3 4 14 2 CNTHP_TVAL_EL2 CNTHP_CTL_EL2 CNTHP_CVAL_EL2
  3 4 14 3 CNTHV_TVAL_EL2 CNTHV_CTL_EL2 CNTHV_CVAL_EL2
  3 5 1 0 SCTLR_EL12 . CPACR_EL12
  3 5 1 2 ZCR_EL12 . . . . . SMCR_EL12
  3 5 2 0 TTBR0_EL12 TTBR1_EL12 TCR_EL12
  3 5 4 0 SPSR_EL12 ELR_EL12
  3 5 5 1 AFSR0_EL12 AFSR1_EL12
  3 5 5 2 ESR_EL12
  3 5 6 0 FAR_EL12
  3 5 10 2 MAIR_EL12
  3 5 10 3 AMAIR_EL12
  3 5 12 0 VBAR_EL12
  3 5 13 0 . CONTEXTIDR_EL12
  3 5 14 1 CNTKCTL_EL12
  3 5 14 2 CNTP_TVAL_EL02 CNTP_CTL_EL02 CNTP_CVAL_EL02
  3 5 14 3 CNTV_TVAL_EL02 CNTV_CTL_EL02 CNTV_CVAL_EL02
  3 6 1 0 SCTLR_EL3 ACTLR_EL3
  3 6 1 1 SCR_EL3 . CPTR_EL3
  3 6 1 2 ZCR_EL3 . . . . . SMCR_EL3
  3 6 1 3 . MDCR_EL3
  3 6 2 0 TTBR0_EL3 . TCR_EL3
  3 6 4 0 SPSR_EL3 ELR_EL3
  3 6 4 1 SP_EL2
  3 6 5 1 AFSR0_EL3 AFSR1_EL3
  3 6 5 2 ESR_EL3
  3 6 6 0 FAR_EL3
  3 6 10 2 MAIR_EL3
  3 6 10 3 AMAIR_EL3
  3 6 12 0 VBAR_EL3
  3 6 13 0 . . TPIDR_EL3`;

export const writableRegisters = table(writeOnly + writable);
/** Those that can be read. */
export const systemRegisters = table(readOnly + writable);

/** Cache and TLB maintenance that takes a register, as `mnemonic:operation`. */
export const cacheOperations = table(`
  1 0 7 6 . dc:ivac dc:isw
  1 0 7 10 . . dc:csw
  1 0 7 14 . . dc:cisw
  1 0 8 3 . tlbi:vae1is tlbi:aside1is tlbi:vaae1is . tlbi:vale1is . tlbi:vaale1is
  1 0 8 7 . tlbi:vae1 tlbi:aside1 tlbi:vaae1 . tlbi:vale1 . tlbi:vaale1
  1 3 7 4 . dc:zva . dc:gva dc:gzva
  1 3 7 5 . ic:ivau
  1 3 7 10 . dc:cvac
  1 3 7 11 . dc:cvau
  1 3 7 12 . dc:cvap
  1 3 7 13 . dc:cvadp
  1 3 7 14 . dc:civac
  1 4 8 0 . tlbi:ipas2e1is . . . tlbi:ipas2le1is
  1 4 8 3 . tlbi:vae2is . . . tlbi:vale2is
  1 4 8 4 . tlbi:ipas2e1 . . . tlbi:ipas2le1
  1 4 8 7 . tlbi:vae2 . . . tlbi:vale2
  1 6 8 3 . tlbi:vae3is . . . tlbi:vale3is
  1 6 8 7 . tlbi:vae3 . . . tlbi:vale3`);

/** The same without a register. */
export const wholeCacheOperations = table(`
  1 0 7 1 ic:ialluis
  1 0 7 5 ic:iallu
  1 0 8 3 tlbi:vmalle1is
  1 0 8 7 tlbi:vmalle1
  1 4 8 3 tlbi:alle2is . . . tlbi:alle1is . tlbi:vmalls12e1is
  1 4 8 7 tlbi:alle2 . . . tlbi:alle1 . tlbi:vmalls12e1
  1 6 8 3 tlbi:alle3is
  1 6 8 7 tlbi:alle3`);

/** A register's name, or its number in the assembler's notation. */
export function systemRegisterName(id: number, names = systemRegisters): string {
  for (const [name, known] of names) if (known === id) return name;
  const [op0, op1, crn, crm, op2] = partsOf(id);
  return `S${op0}_${op1}_C${crn}_C${crm}_${op2}`;
}
