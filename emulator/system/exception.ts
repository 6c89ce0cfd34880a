/** The two ways in which an instruction fails on a bare machine: an exception for the program, or a halt. */

export type Level = 0 | 1 | 2 | 3;

/** ESR_ELx.EC. */
const classes = {
  'undefined instruction': 0x00,
  'wait trap': 0x01,
  'floating-point trap': 0x07,
  'illegal execution state': 0x0e,
  svc: 0x15,
  hvc: 0x16,
  smc: 0x17,
  'system register trap': 0x18,
  'SVE trap': 0x19,
  'eret trap': 0x1a,
  'SME trap': 0x1d,
  'instruction abort': 0x20,
  'PC alignment fault': 0x22,
  'data abort': 0x24,
  'SP alignment fault': 0x26,
  breakpoint: 0x30,
  'software step': 0x32,
  watchpoint: 0x34,
  brk: 0x3c,
} as const;

export type ExceptionKind = keyof typeof classes;

/** These have the next class when they are taken without a change of level. */
const pairedKinds: readonly ExceptionKind[] = [
  'instruction abort',
  'data abort',
  'breakpoint',
  'software step',
  'watchpoint',
];

export interface Details {
  /** The least level that takes it. By default that is EL1. */
  readonly target?: Level;
  readonly iss?: number;
  /** For FAR_ELx. */
  readonly address?: bigint;
  /** A call, which returns to the next instruction. */
  readonly isCall?: boolean;
}

export class Exception extends Error {
  constructor(
    readonly kind: ExceptionKind,
    readonly details: Details = {},
  ) {
    super(kind);
  }

  /** ESR_ELx. Every instruction is 32 bits long, so IL is always set. */
  syndrome(isSameLevel: boolean): number {
    const exceptionClass = classes[this.kind] + Number(isSameLevel && pairedKinds.includes(this.kind));
    return exceptionClass * 2 ** 26 + 2 ** 25 + (this.details.iss ?? 0);
  }
}

export const undefinedInstruction = (): Exception => new Exception('undefined instruction');

/** The condition field of a syndrome, valid and "always", as A64 reports it. */
export const alwaysCondition = 0x1e00000;

/** The program needs something that is not emulated, or can never go on. The message says which. */
export class Halt extends Error {}
