/** Self-hosted debug: where its exceptions go, and the breakpoints, watchpoints and stepping that are armed. */
import type { Access } from '../trap.js';
import type { Watchpoint } from '../watchpoints.js';
import { Exception, Halt, type Level } from './exception.js';
import { MDCR, MDSCR, type Processor, PSTATE } from './processor.js';

export const breakpointCount = 6;
export const watchpointCount = 4;
/** The status code of every debug exception but BRK. */
const debugStatus = 0x22;

export const debugTarget = (p: Processor): Level => (p.hcr('TGE') || (p.hasEl2 && p.bit('MDCR_EL2', MDCR.TDE)) ? 2 : 1);

export const debugException = (
  p: Processor,
  kind: 'breakpoint' | 'software step' | 'watchpoint',
  flags = 0,
  address?: bigint,
): Exception => new Exception(kind, { target: debugTarget(p), iss: debugStatus | flags, address });

function isDebugEnabled(p: Processor, control: keyof typeof MDSCR): boolean {
  if (!p.bit('MDSCR_EL1', MDSCR[control]) || p.bit('OSLAR_EL1', 0) || p.bit('OSDLR_EL1', 0)) return false;
  if (p.isSecure && p.bit('MDCR_EL3', MDCR.SDD)) return false;
  const target = debugTarget(p);
  return p.level === target ? p.bit('MDSCR_EL1', MDSCR.KDE) && !(p.pstate & PSTATE.D) : p.level < target;
}

export const isStepping = (p: Processor): boolean => isDebugEnabled(p, 'SS');

/** The numbers of the comparators that are on, and that ask for this level and the current security state. */
function armed(p: Processor, kind: 'B' | 'W', count: number, level: Level): number[] {
  if (!isDebugEnabled(p, 'MDE')) return [];
  return [...Array(count).keys()].filter((index) => {
    const control = `DBG${kind}CR${index}_EL1`;
    const security = p.field(control, 14, 2);
    const isForState = security === 0 || security === 3 || (security === 2) === p.isSecure;
    const isArmed = p.bit(control, 0) && isForState && p.bit(control, [2, 1, 13, 13][level]);
    if (isArmed && p.field(control, 20, 4) !== 0) {
      throw new Halt(`${control} asks for a linked or context match, and only address matches are emulated`);
    }
    return isArmed;
  });
}

export const armedBreakpoints = (p: Processor): number[] =>
  armed(p, 'B', breakpointCount, p.level)
    .filter((index) => p.bit(`DBGBCR${index}_EL1`, 5))
    .map((index) => Number(p.get(`DBGBVR${index}_EL1`)));

/** An aligned power of two, or else the first run of the bytes that BAS selects. */
function watchedRange(p: Processor, index: number): [bigint, bigint] {
  const [control, value] = [`DBGWCR${index}_EL1`, BigInt.asUintN(56, p.get(`DBGWVR${index}_EL1`))];
  const maskedBits = p.field(control, 24, 5);
  if (maskedBits > 0) {
    const length = 1n << BigInt(maskedBits);
    // Masks of one and two bits are reserved.
    return [value & -length, (value & -length) + (maskedBits < 3 ? 0n : length)];
  }
  const selected = p.field(control, 5, value & 4n ? 4 : 8).toString(2);
  const [, run = '', skipped = ''] = /(1+)(0*)$/.exec(selected) ?? [];
  const start = value + BigInt(skipped.length);
  return [start, start + BigInt(run.length)];
}

/** For an access with the privilege of `level`. */
export const armedWatchpoints = (p: Processor, level: Level): Watchpoint[] =>
  armed(p, 'W', watchpointCount, level).flatMap((index) => {
    const [start, end] = watchedRange(p, index);
    const accesses = (['read', 'write'] as Access[]).filter((_, bit) => p.bit(`DBGWCR${index}_EL1`, 3 + bit));
    return start < end ? [{ start, end, accesses }] : [];
  });
