// The floating-point control and status registers, as the operations see them.

/** Whatever holds FPCR and FPSR. Operations OR their cumulative flags into `fpsr`; none traps. */
export interface FloatContext {
  readonly fpcr: number;
  fpsr: number;
  /** FEAT_RPRES: 12-bit single-precision estimates when FPCR.AH is set. */
  readonly hasRpres?: boolean;
  /** Set by `zaContext` alone. */
  readonly writesZa?: boolean;
}

export const FPCR = {
  FIZ: 1 << 0,
  AH: 1 << 1,
  NEP: 1 << 2,
  EBF: 1 << 13,
  FZ16: 1 << 19,
  RMode: 3 << 22,
  FZ: 1 << 24,
  DN: 1 << 25,
  AHP: 1 << 26,
} as const;

export const FPSR = {
  IOC: 1 << 0,
  DZC: 1 << 1,
  OFC: 1 << 2,
  UFC: 1 << 3,
  IXC: 1 << 4,
  IDC: 1 << 7,
  QC: 1 << 27,
} as const;

/** `odd` overflows to the largest finite value, as FCVTXN does; `oddToInfinity` is BFloat16's own mode. */
export type Rounding = 'tiesEven' | 'up' | 'down' | 'zero' | 'tiesAway' | 'odd' | 'oddToInfinity';

const roundingModes: readonly Rounding[] = ['tiesEven', 'up', 'down', 'zero'];

/** The mode that FPCR.RMode selects. */
export function roundingOf(context: FloatContext): Rounding {
  return roundingModes[(context.fpcr & FPCR.RMode) >> 22];
}

export function isAlternate(context: FloatContext): boolean {
  return (context.fpcr & FPCR.AH) !== 0;
}

/** For one instruction that writes ZA: default NaNs, and FPSR stays as it is. A snapshot of FPCR. */
export function zaContext(context: FloatContext): FloatContext {
  return { fpcr: context.fpcr | FPCR.DN, fpsr: 0, writesZa: true };
}

/** Under FPCR.AH, estimates, their steps and BFloat16 operations flush, round to nearest and raise no flags. */
export function relaxedIfAlternate(context: FloatContext): FloatContext {
  if (!isAlternate(context)) return context;
  return { fpcr: (context.fpcr | FPCR.FZ | FPCR.FIZ) & ~FPCR.RMode, fpsr: 0 };
}
