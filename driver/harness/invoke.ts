/** One call of one function on the emulator, with the calling convention checked. */
import type { Cpu } from '../../emulator/cpu.js';
import { type RunOptions, run } from '../../emulator/run.js';
import { hex, Trap } from '../../emulator/trap.js';
import { printWord } from '../../isa/print.js';
import type { Random } from '../random.js';
import { type Argument, passArguments, poisonRegisters, prepareZa, rememberRegisters } from './convention.js';
import { KernelFault, violation } from './fault.js';
import type { Stack } from './stack.js';

export type Observer = NonNullable<RunOptions['observer']>;

export interface Invocation {
  readonly symbol: string;
  readonly address: number;
  readonly values: readonly Argument[];
  readonly random: Random;
  readonly limit: number;
  readonly isZaDormant: boolean;
  /** Also checks, slowly, what only shows between instructions: any use of x18, and SP at every step. */
  readonly isStepped: boolean;
  readonly observer?: Observer;
}

/** Nothing is mapped there. */
const returnAddress = 0x7e_0000_0000;
/** FPCR.DN changes only which NaN results, so it shows a function that resets FPCR without moving any bound. */
const defaultNaN = 1 << 25;

const clearedWords = new Set<number>();

function checkStep(stack: Stack, word: number): void {
  stack.closeBelowPointer();
  if (clearedWords.has(word)) return;
  if (/\b[wx]18\b/.test(printWord(word))) violation(`'${printWord(word)}' uses x18, which belongs to the platform`);
  clearedWords.add(word);
}

function runToReturn(cpu: Cpu, stack: Stack, { limit, isStepped, observer }: Invocation): void {
  const end = cpu.executed + limit;
  const stepper: Observer = (decoded, pc) => {
    checkStep(stack, decoded.word);
    observer?.(decoded, pc);
  };
  const options = { until: returnAddress, observer: isStepped ? stepper : observer };
  const advance = (count: number): void => {
    try {
      run(cpu, { ...options, limit: count });
    } catch (error) {
      const address = error instanceof Trap ? stack.closedAddress(error) : undefined;
      if (address === undefined) throw error;
      stack.admit(address, () => advance(1));
    }
  };
  while (cpu.pc !== returnAddress) {
    if (cpu.executed >= end) throw new KernelFault('runaway', `it is still running after ${limit} instructions`);
    advance(end - cpu.executed);
  }
}

/** Gives x0, and how many instructions ran. Misbehaviour throws a KernelFault. */
export function invoke(cpu: Cpu, invocation: Invocation): { result: bigint; instructions: number } {
  const { symbol, address, values, random, isZaDormant, isStepped } = invocation;
  poisonRegisters(cpu, random);
  cpu.fpcr = isStepped && random.chance(0.5) ? defaultNaN : 0;
  const stack = passArguments(cpu, values, random);
  const checks = [rememberRegisters(cpu), prepareZa(cpu, isZaDormant, random)];
  cpu.setX(30, BigInt(returnAddress));
  cpu.pc = address;
  const first = cpu.executed;
  try {
    runToReturn(cpu, stack, invocation);
    for (const check of checks) check();
  } catch (error) {
    if (error instanceof KernelFault) throw new KernelFault(error.kind, `${symbol}: ${error.message}`);
    if (!(error instanceof Trap)) throw error;
    const place = `${symbol}${cpu.pc < address ? '-' : '+'}${hex(Math.abs(cpu.pc - address))}`;
    throw new KernelFault('trap', `${place}: ${error.instruction ? `'${error.instruction}': ` : ''}${error.reason}`);
  }
  return { result: cpu.x(0), instructions: cpu.executed - first };
}
