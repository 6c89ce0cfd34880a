/** The controls that can trap an access to a system register, or a system instruction. */
import { debugTarget } from './debug.js';
import { accessTrap, isTrappedBy, type Unit } from './enables.js';
import type { Exception, Level } from './exception.js';
import { type HCR, MDCR, type Processor, type SCR, type SCTLR } from './processor.js';

/** Gives the level that traps the access with class 0x18, or another exception, or nothing. */
export type Guard = (p: Processor, isRead: boolean) => Level | Exception | false | undefined;

export const byUnit =
  (unit: Unit): Guard =>
  (p) =>
    accessTrap(p, unit);

/** A bit of SCTLR opens it to EL0. */
export const bySctlr =
  (name: keyof typeof SCTLR): Guard =>
  (p) =>
    p.level === 0 && !p.sctlr(name) && 1;

export const byHcr =
  (forReads: keyof typeof HCR, forWrites = forReads): Guard =>
  (p, isRead) =>
    p.isGuest && p.hcr(isRead ? forReads : forWrites) && 2;

/** A bit of SCR_EL3 opens it to the lower levels. */
export const byScr =
  (name: keyof typeof SCR): Guard =>
  (p) =>
    p.level < 3 && !p.scr(name) && 3;

const fineGrained =
  (forReads: string, forWrites: string, trapsWhenSet: boolean) =>
  (position: number): Guard =>
  (p, isRead) =>
    p.hasFineTraps && p.bit(isRead ? forReads : forWrites, position) === trapsWhenSet && 2;

export const byFineBit = fineGrained('HFGRTR_EL2', 'HFGWTR_EL2', true);
/** For the bits whose names start with `n`. */
export const byClearFineBit = fineGrained('HFGRTR_EL2', 'HFGWTR_EL2', false);
export const byDebugFineBit = fineGrained('HDFGRTR_EL2', 'HDFGWTR_EL2', true);
export const byInstructionFineBit = fineGrained('HFGITR_EL2', 'HFGITR_EL2', true);

/** CPTR_ELx.TCPAC guards the enables of the levels below. */
export const byTcpac =
  (level: 2 | 3): Guard =>
  (p) =>
    p.level < level && (level === 3 || p.hasEl2) && p.bit(`CPTR_EL${level}`, 31) && level;

/** CPTR_EL3.ESM alone guards the priority registers. */
export const byEsm: Guard = (p) => isTrappedBy(p, 3, 'sme') && 3;

export const byMdcr =
  (name: 'TDA' | 'TDOSA'): Guard =>
  (p) => {
    if (p.level < 2 && p.hasEl2 && (p.bit('MDCR_EL2', MDCR[name]) || debugTarget(p) === 2)) return 2;
    return p.level < 3 && p.bit('MDCR_EL3', MDCR[name]) && 3;
  };
