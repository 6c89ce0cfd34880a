/** Signals: what is blocked and pending, and entry to and return from a handler. */
import type { Cpu } from '../cpu.js';
import { permissions } from '../memory.js';
import { Trap, type TrapKind } from '../trap.js';
import { addresses } from './address-space.js';
import { frame, restoreState, saveState } from './signal-frame.js';
import { alignDown, pageBytes, struct, words } from './structs.js';

const names =
  `HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU
  URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS`.split(/\s+/);

export const lastSignal = 64;
export const signalNumber = (name: string): number => names.indexOf(name) + 1;
export const signalName = (signal: number): string => `SIG${names[signal - 1] ?? `RT${signal - 32}`}`;
const bitOf = (signal: number): bigint => 1n << BigInt(signal - 1);

/** Nothing could continue a stopped program, so the signals that stop one do nothing. */
const harmless = ['CHLD', 'CONT', 'STOP', 'TSTP', 'TTIN', 'TTOU', 'URG', 'WINCH'].map(signalNumber);
export const uncatchable = ['KILL', 'STOP'].map(signalNumber);

export interface Signal {
  readonly number: number;
  /** `si_code`. */
  readonly code: number;
  /** The address of a fault, or the sender's process and user ids. */
  readonly detail: bigint;
}

/** The kernel's `struct sigaction`. */
export type Action = readonly [handler: bigint, flags: bigint, restorer: bigint, mask: bigint];

const handlers = { standard: 0n, ignore: 1n };
const actionFlags = { restorer: 0x04000000n, onStack: 0x08000000n, noDefer: 0x40000000n, reset: 0x80000000n };
export const stackFlags = { inUse: 1, disabled: 2 } as const;
/** `mov x8, #139` and `svc #0`, for a handler that has no way back of its own. */
const returnCode = struct(8, [0, 4, 0xd2801168], [4, 4, 0xd4000001]);

/** Any other trap is an illegal instruction. */
const trapSignals: Partial<Record<TrapKind, readonly [name: string, code: number]>> = {
  unmapped: ['SEGV', 1],
  permission: ['SEGV', 2],
  alignment: ['BUS', 1],
  breakpoint: ['TRAP', 1],
};

export function signalFor({ kind, fault, pc = 0 }: Trap): Signal {
  const [name, code] = trapSignals[kind] ?? ['ILL', 1];
  return { number: signalNumber(name), code, detail: fault?.address ?? BigInt(pc) };
}

export class Signals {
  alternateStack = { start: 0, length: 0 };
  private readonly actions = new Map<number, Action>();
  private pending: Signal[] = [];
  private mask = 0n;

  constructor(private readonly cpu: Cpu) {}

  get blocked(): bigint {
    return this.mask;
  }

  set blocked(mask: bigint) {
    this.mask = uncatchable.reduce((rest, signal) => rest & ~bitOf(signal), mask);
    if (this.pending.length > 0) this.cpu.stopRequested = true;
  }

  get pendingMask(): bigint {
    return this.pending.reduce((mask, { number }) => mask | bitOf(number), 0n);
  }

  /** As a `stack_t`. */
  get stackDescription(): Uint8Array {
    const { start, length } = this.alternateStack;
    return words([start, length === 0 ? stackFlags.disabled : Number(this.isOnAlternateStack), length]);
  }

  get isOnAlternateStack(): boolean {
    const depth = Number(this.cpu.xOrSp(31)) - this.alternateStack.start;
    return depth > 0 && depth <= this.alternateStack.length;
  }

  actionOf(signal: number): Action {
    return this.actions.get(signal) ?? [handlers.standard, 0n, 0n, 0n];
  }

  setAction(signal: number, action: Action): void {
    this.actions.set(signal, action);
    if (this.isIgnored(signal)) this.pending = this.pending.filter(({ number }) => number !== signal);
  }

  /** It takes effect at `deliverPending`. Only real-time signals queue. */
  send(signal: Signal): void {
    if (signal.number >= 32 || !(this.pendingMask & bitOf(signal.number))) this.pending.push(signal);
    this.cpu.stopRequested = true;
  }

  /** Gives the signal that ends the program, if one does. */
  deliverPending(): number | undefined {
    for (const signal of this.pending.toSorted((a, b) => a.number - b.number)) {
      if (this.mask & bitOf(signal.number)) continue;
      this.pending.splice(this.pending.indexOf(signal), 1);
      const fatal = this.isIgnored(signal.number) ? undefined : this.force(signal);
      if (fatal) return fatal;
    }
    return undefined;
  }

  /** Enters the handler, or gives the signal that ends the program. A fault cannot be blocked or ignored. */
  force(signal: Signal): number | undefined {
    if (this.actionOf(signal.number)[0] <= handlers.ignore || this.mask & bitOf(signal.number)) return signal.number;
    try {
      this.enterHandler(signal);
      return undefined;
    } catch (error) {
      if (error instanceof Trap) return signalNumber('SEGV');
      throw error;
    }
  }

  returnFromHandler(): void {
    const address = Number(this.cpu.xOrSp(31));
    this.blocked = this.cpu.memory.load(address + frame.mask, 64);
    restoreState(this.cpu, address);
  }

  private isIgnored(signal: number): boolean {
    const [handler] = this.actionOf(signal);
    return handler === handlers.ignore || (handler === handlers.standard && harmless.includes(signal));
  }

  private enterHandler({ number, code, detail }: Signal): void {
    const { cpu, alternateStack } = this;
    const [handler, flags, restorer, mask] = this.actionOf(number);
    const switchesStack = flags & actionFlags.onStack && alternateStack.length > 0 && !this.isOnAlternateStack;
    const top = switchesStack ? alternateStack.start + alternateStack.length : Number(cpu.xOrSp(31));
    const frameRecord = alignDown(top, 16) - 16;
    const { address, bytes } = saveState(cpu, frameRecord);
    bytes.set(struct(24, [0, 4, number], [8, 4, code], [16, 8, detail]));
    bytes.set(this.stackDescription, frame.stack);
    bytes.set(words([this.mask]), frame.mask);
    bytes.set(words([code > 0 ? detail : 0]), frame.faultAddress);
    cpu.memory.write(address, bytes);
    cpu.memory.write(frameRecord, words([cpu.x(29), cpu.x(30)]));

    const link = flags & actionFlags.restorer ? restorer : this.returnAddress();
    const registers = { 0: number, 1: address, 2: address + frame.context, 29: frameRecord, 30: link, 31: address };
    for (const [register, value] of Object.entries(registers)) cpu.setXOrSp(Number(register), BigInt(value));
    cpu.pc = Number(handler);
    cpu.setStreaming(false);
    cpu.setZaEnabled(false);
    cpu.threadPointers.TPIDR2_EL0 = 0n;
    cpu.exclusive = undefined;
    this.blocked |= mask | (flags & actionFlags.noDefer ? 0n : bitOf(number));
    if (flags & actionFlags.reset) this.actions.delete(number);
  }

  private returnAddress(): number {
    const { memory } = this.cpu;
    if (!memory.regionAt(addresses.signalReturn)) {
      memory.map(addresses.signalReturn, pageBytes, permissions('rx'), 'the code that ends a signal handler');
      memory.poke(addresses.signalReturn, returnCode);
    }
    return addresses.signalReturn;
  }
}
