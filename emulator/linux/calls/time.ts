/** The system calls on clocks. */
import { fail } from '../errno.js';
import type { Clock } from '../host.js';
import type { Process } from '../process.js';
import { second, struct, timespec, words } from '../structs.js';
import { call, type SystemCalls, wordsAt, writeUnlessNull } from './call.js';

/** By Linux's CLOCK_ numbers. */
const clocks: readonly Clock[] = ['real', 'monotonic', 'cpu', 'cpu', 'monotonic', 'real', 'monotonic', 'monotonic'];
const tick = second / 100n;
const isAbsolute = 1;

const now = ({ host }: Process, clock: number): bigint => host.now(clocks[clock] ?? fail('EINVAL'));

function timeval(nanoseconds: bigint): bigint[] {
  const [seconds, rest] = timespec(nanoseconds);
  return [seconds, rest / 1000n];
}

/** A `struct timespec`, in nanoseconds. */
export function durationAt(process: Process, address: number): bigint {
  const [seconds, nanoseconds] = wordsAt(process, address, 2);
  return seconds >> 63n || nanoseconds >= second ? fail('EINVAL') : seconds * second + nanoseconds;
}

export const timeCalls: SystemCalls = {
  nanosleep: call(101, 'p', (process, address) => process.host.sleep(durationAt(process, address))),
  clock_gettime: call(113, 'ip', (process, clock, address) =>
    process.cpu.memory.write(address, words(timespec(now(process, clock)))),
  ),
  clock_getres: call(114, 'ip', (process, clock, address) =>
    clocks[clock] ? writeUnlessNull(process, address, words([0, 1])) : fail('EINVAL'),
  ),
  clock_nanosleep: call(115, 'iip', (process, clock, flags, address) => {
    const [time, start] = [durationAt(process, address), now(process, clock)];
    process.host.sleep(flags & isAbsolute ? time - start : time);
  }),
  times: call(153, 'p', (process, address) => {
    writeUnlessNull(process, address, words([process.host.now('cpu') / tick, 0, 0, 0]));
    return process.host.now('monotonic') / tick;
  }),
  getrusage: call(165, 'ip', ({ cpu, host }, who, address) => {
    const [seconds, microseconds] = timeval(who < 0 ? 0n : host.now('cpu'));
    cpu.memory.write(address, struct(144, [0, 8, seconds], [8, 8, microseconds]));
  }),
  gettimeofday: call(169, 'pp', (process, address, zone) => {
    writeUnlessNull(process, address, words(timeval(process.host.now('real'))));
    writeUnlessNull(process, zone, words([0]));
  }),
};
