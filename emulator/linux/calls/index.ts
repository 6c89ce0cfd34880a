/** Finds the system call that a program asks for, and passes its arguments and its result. */
import { OutOfMemory } from '../../memory.js';
import { Trap } from '../../trap.js';
import { fail, SystemError } from '../errno.js';
import type { Process } from '../process.js';
import { signalNumber } from '../signals.js';
import { descriptorCalls } from './descriptors.js';
import { memoryCalls } from './memory.js';
import { pathCalls } from './paths.js';
import { processCalls } from './process.js';
import { signalCalls } from './signals.js';
import { timeCalls } from './time.js';
import { transferCalls } from './transfers.js';

const groups = [descriptorCalls, memoryCalls, pathCalls, processCalls, signalCalls, timeCalls, transferCalls];
const calls = new Map(groups.flatMap((group) => Object.values(group).map((found) => [found.number, found])));

const newThread = 'a program has one thread and no children';
/** For those that programs are likely to try. */
const excuses: Readonly<Record<number, string>> = {
  103: 'setitimer: there are no timers',
  198: 'socket: there is no network',
  220: `clone: ${newThread}`,
  221: 'execve: one program cannot start another',
  435: `clone3: ${newThread}`,
};

const readers: Readonly<Record<string, (register: bigint) => bigint>> = {
  i: (register) => BigInt.asIntN(32, register),
  l: (register) => BigInt.asIntN(64, register),
  u: (register) => register,
  p: (register) => BigInt.asUintN(56, register),
};

function resultOf(process: Process): number | bigint {
  const number = Number(process.cpu.x(8, 32));
  const found = calls.get(number);
  if (!found) {
    const excuse = number in excuses ? ` (${excuses[number]})` : '';
    process.warnOnce(`system call ${number} is not supported${excuse}, so it fails with ENOSYS`);
    fail('ENOSYS');
  }
  const args = [...found.signature].map((letter, register) => Number(readers[letter](process.cpu.x(register))));
  return found.perform(process, ...args) ?? 0;
}

function asSystemError(error: unknown): SystemError {
  if (error instanceof Trap) return new SystemError('EFAULT');
  if (error instanceof OutOfMemory) return new SystemError('ENOMEM');
  if (error instanceof SystemError) return error;
  throw error;
}

export function performCall(process: Process): void {
  try {
    process.cpu.setX(0, BigInt(resultOf(process)));
  } catch (error) {
    const { code, number } = asSystemError(error);
    if (code === 'EPIPE') process.raise(signalNumber('PIPE'));
    process.cpu.setX(0, BigInt(-number));
  }
}
