/** Moving between exception levels: calls, exception entry and exception return. */
import type { Call } from '../../isa/forms/base/operations.js';
import { isStepping } from './debug.js';
import { alwaysCondition, Exception, Halt, type Level, undefinedInstruction } from './exception.js';
import { type Processor, PSTATE } from './processor.js';

/** Bits of HFGITR_EL2. That for SVC at EL1 follows the one for EL0. */
const fineTraps = { eret: 51, svc: 52 };

/** What SVC, HVC and SMC raise. */
export function callException(p: Processor, kind: Exclude<Call, 'hlt'>, iss: number): Exception {
  const { level } = p;
  if (kind === 'svc') {
    const isTrapped = p.hasFineTraps && p.bit('HFGITR_EL2', fineTraps.svc + level);
    return new Exception(kind, isTrapped ? { iss, target: 2 } : { iss, isCall: true });
  }
  if (kind === 'smc' && level === 1 && p.hcr('TSC')) return new Exception(kind, { iss, target: 2 });
  const isEnabled = kind === 'smc' ? !p.scr('SMD') : p.scr('HCE') && (level > 1 || p.hasEl2);
  if (level === 0 || !isEnabled) return undefinedInstruction();
  return new Exception(kind, { iss, target: kind === 'smc' ? 3 : 2, isCall: true });
}

function trapWait(p: Processor, kind: 'I' | 'E'): void {
  const control = `TW${kind}` as const;
  const traps = [p.level === 0 && !p.sctlr(`n${control}`), p.isGuest && p.hcr(control), p.level < 3 && p.scr(control)];
  const target = (traps.indexOf(true) + 1) as Level;
  if (target > 0) throw new Exception('wait trap', { target, iss: alwaysCondition | Number(kind === 'E') });
}

/** WFI either traps or waits for ever. */
export function waitForInterrupt(p: Processor): never {
  trapWait(p, 'I');
  throw new Halt('it waits for an interrupt, and no interrupt controller is emulated');
}

/** Without an event, WFE either traps or wakes at once. */
export function waitForEvent(p: Processor): void {
  if (!p.hasEvent) trapWait(p, 'E');
  p.hasEvent = false;
}

export interface TakenException {
  /** The level that it came from, and the one that took it. */
  readonly from: number;
  readonly to: number;
  /** What it wrote to ESR_ELx and ELR_ELx, and to FAR_ELx if it has an address. */
  readonly esr: number;
  readonly elr: bigint;
  readonly far?: bigint;
}

function pstateOnEntry(p: Processor, target: Level): number {
  const guardsUser = (target === 1 || (target === 2 && p.isHosted)) && !p.sctlr('SPAN', target);
  return (
    (p.pstate & (PSTATE.PAN | PSTATE.DIT)) |
    (PSTATE.DAIF | (target << 2) | PSTATE.SP) |
    (guardsUser ? PSTATE.PAN : 0) |
    (p.sctlr('DSSBS', target) ? PSTATE.SSBS : 0) |
    (p.sctlr('SPINTMASK', target) ? 0 : PSTATE.ALLINT)
  );
}

/** Saves the state, and jumps to the vector for synchronous exceptions. */
export function takeException(p: Processor, exception: Exception): TakenException {
  const { target: least = 1, address, isCall } = exception.details;
  const from = p.level;
  const to = Math.max(from, least, p.hcr('TGE') && from === 0 ? 2 : 1) as Level;
  const taken = { from, to, esr: exception.syndrome(from === to), elr: p.pc + (isCall ? 4n : 0n), far: address };
  // A call has been stepped over by the time that it is taken.
  const saved = isCall ? p.pstate & ~PSTATE.SS : p.pstate;
  p.set(`SPSR_EL${to}`, BigInt(p.cpu.nzcv * 2 ** 28 + saved));
  p.set(`ESR_EL${to}`, BigInt(taken.esr));
  p.set(`ELR_EL${to}`, taken.elr);
  if (address !== undefined) p.set(`FAR_EL${to}`, address);
  const lowerOffset = isAArch64(p, (to - 1) as Level) ? 0x400 : 0x600;
  const offset = to > from ? lowerOffset : 0x200 * (p.pstate & PSTATE.SP);
  p.enter(pstateOnEntry(p, to));
  p.jump(p.get(`VBAR_EL${to}`) + BigInt(offset));
  return taken;
}

/** Whether SCR_EL3.RW and HCR_EL2.RW leave a level in AArch64. */
function isAArch64(p: Processor, level: Level): boolean {
  if (level === 3) return true;
  if (!p.scr('RW') && (p.scr('NS') || !p.scr('EEL2'))) return false;
  return level === 2 || !p.hasEl2 || p.hcr('RW') || p.isHosted;
}

/** The levels of AArch32's modes, by SPSR.M[3:0]. */
const aarch32Levels: Readonly<Record<number, Level>> = { 0: 0, 1: 1, 2: 1, 3: 1, 7: 1, 10: 2, 11: 1, 15: 1 };

function isLegalReturn(p: Processor, spsr: number): boolean {
  const toAArch32 = (spsr & PSTATE.nRW) !== 0;
  const target = toAArch32 ? aarch32Levels[spsr & 15] : (((spsr & PSTATE.EL) >> 2) as Level);
  if (target === undefined || target > p.level) return false;
  if ((target === 2 && !p.hasEl2) || (target === 1 && p.hcr('TGE'))) return false;
  // Under TGE, EL0 answers to EL2 whatever the state of EL1.
  const governor = target === 0 && p.hcr('TGE') ? 2 : target;
  if (!toAArch32) return (spsr & 2) === 0 && (spsr & 15) !== 1 && isAArch64(p, governor);
  if (target > 0 && isAArch64(p, target)) return false;
  throw new Halt(`SPSR_EL${p.level} returns to AArch32, which is not emulated`);
}

const { DAIF, ALLINT, BTYPE, SSBS, IL, SS, PAN, UAO, DIT, EL, SP } = PSTATE;

/** An illegal return stays at its level with PSTATE.IL set, so that the next instruction takes an exception. */
export function returnFromException(p: Processor): void {
  const { level } = p;
  if (level === 0) throw undefinedInstruction();
  if (p.hasFineTraps && p.bit('HFGITR_EL2', fineTraps.eret)) throw new Exception('eret trap', { target: 2 });
  const spsr = p.field(`SPSR_EL${level}`, 0, 32);
  const wasStepping = isStepping(p);
  const restored = spsr & (DAIF | ALLINT | PAN);
  if (isLegalReturn(p, spsr)) p.enter(restored | (spsr & (BTYPE | SSBS | IL | UAO | DIT | EL | SP)));
  else p.pstate = restored | (p.pstate & (SSBS | UAO | DIT | EL | SP)) | IL;
  if (!wasStepping && isStepping(p)) p.pstate |= spsr & SS;
  p.cpu.nzcv = spsr >>> 28;
  p.hasEvent = true;
  p.jump(p.get(`ELR_EL${level}`));
}

/** Stops at a setting that the current level would run under, and that is not emulated. */
export function requireEmulatedSettings(p: Processor): void {
  const control = `SCTLR_EL${p.regime}`;
  // TGE turns off the translation that EL1 set up.
  if (p.sctlr('M') && !(p.regime === 1 && p.hcr('TGE'))) {
    throw new Halt(`${control}.M turns the MMU on, and no MMU is emulated`);
  }
  if (p.isGuest && (p.hcr('VM') || p.hcr('DC'))) {
    throw new Halt("HCR_EL2 turns the MMU's second stage on, and no MMU is emulated");
  }
  if (p.sctlr(p.level === 0 ? 'E0E' : 'EE'))
    throw new Halt(`${control} asks for big-endian data, which is not emulated`);
}
