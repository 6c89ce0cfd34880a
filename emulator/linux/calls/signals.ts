/** The system calls on signals. A program can send them only to itself. */
import { Trap } from '../../trap.js';
import { fail, SystemError } from '../errno.js';
import type { Process } from '../process.js';
import { lastSignal, signalNumber, stackFlags, uncatchable } from '../signals.js';
import { words } from '../structs.js';
import { call, type SystemCalls, wordsAt, writeUnlessNull } from './call.js';

/** Values of `si_code`. */
const senders = { kill: 0, threadKill: -6 };
const smallestStack = 5120;

function send(process: Process, target: number, signal: number, code: number): void {
  if (signal < 0 || signal > lastSignal) fail('EINVAL');
  if (target !== process.host.identity.pid) fail('ESRCH');
  if (signal > 0) process.raise(signal, code);
}

function returnFromHandler(process: Process): bigint {
  try {
    process.signals.returnFromHandler();
  } catch (error) {
    if (!(error instanceof Trap || error instanceof SystemError)) throw error;
    process.kill(signalNumber('SEGV'), 'a signal handler returned to a damaged frame');
  }
  return process.cpu.x(0);
}

export const signalCalls: SystemCalls = {
  kill: call(129, 'ii', (process, target, signal) =>
    send(process, target || process.host.identity.pid, signal, senders.kill),
  ),
  tkill: call(130, 'ii', (process, thread, signal) => send(process, thread, signal, senders.threadKill)),
  tgkill: call(131, 'iii', (process, _, thread, signal) => send(process, thread, signal, senders.threadKill)),
  sigaltstack: call(132, 'pp', (process, address, oldAddress) => {
    const { signals } = process;
    const old = signals.stackDescription;
    if (address !== 0) {
      const [start, flags, length] = wordsAt(process, address, 3);
      const isDisabled = (flags & BigInt(stackFlags.disabled)) !== 0n;
      if (signals.isOnAlternateStack) fail('EPERM');
      if (!isDisabled && length < smallestStack) fail('ENOMEM');
      signals.alternateStack = isDisabled ? { start: 0, length: 0 } : { start: Number(start), length: Number(length) };
    }
    writeUnlessNull(process, oldAddress, old);
  }),
  rt_sigaction: call(134, 'ipp', (process, signal, address, oldAddress) => {
    if (signal < 1 || signal > lastSignal || (address !== 0 && uncatchable.includes(signal))) fail('EINVAL');
    const old = process.signals.actionOf(signal);
    if (address !== 0) {
      const [handler, flags, restorer, mask] = wordsAt(process, address, 4);
      process.signals.setAction(signal, [handler, flags, restorer, mask]);
    }
    writeUnlessNull(process, oldAddress, words(old));
  }),
  rt_sigprocmask: call(135, 'ipp', (process, how, address, oldAddress) => {
    const old = process.signals.blocked;
    if (address !== 0) {
      const [mask] = wordsAt(process, address, 1);
      process.signals.blocked = [old | mask, old & ~mask, mask][how] ?? fail('EINVAL');
    }
    writeUnlessNull(process, oldAddress, words([old]));
  }),
  rt_sigpending: call(136, 'p', ({ cpu, signals }, address) => cpu.memory.save(address, 64, signals.pendingMask)),
  rt_sigreturn: call(139, '', returnFromHandler),
};
