/** The system calls about the process itself and the machine that it runs on. */
import { vectorLengths } from '../../../isa/features.js';
import { ffr } from '../../layout.js';
import { stackBytes } from '../address-space.js';
import { Deadlock, fail } from '../errno.js';
import type { Host } from '../host.js';
import { mostDescriptors } from '../open-file.js';
import type { Process } from '../process.js';
import { cString, fillRandom, second, struct, words } from '../structs.js';
import { call, harmless, type SystemCall, type SystemCalls, writeUnlessNull } from './call.js';

const systemNames = ['Linux', 'zatile', '6.12.0', '#1', 'aarch64', '(none)'];
const nameBytes = 65;
/** By Linux's RLIMIT_ numbers. The others are unlimited. */
const limits: Readonly<Record<number, number>> = { 3: stackBytes, 4: 0, 7: mostDescriptors };
const limitCount = 16;
const longestRandom = 2 ** 25 - 1;
const futexWaits = [0, 9];

const options = { setName: 15, setSveLength: 50, getSveLength: 51, setSmeLength: 63, getSmeLength: 64 };
const lengthFlags = { inherit: 1 << 17, onExec: 1 << 18 };
const longestRequest = 8192;

/** Gives the longest vector length that is no more than the request, in bytes. */
function grantLength(request: number): number {
  const bytes = request & 0xffff;
  const hasOtherFlags = request !== (request & (0xffff | lengthFlags.inherit | lengthFlags.onExec));
  if (hasOtherFlags || bytes === 0 || bytes % 16 !== 0 || bytes > longestRequest) fail('EINVAL');
  return Math.max(...vectorLengths.map((bits) => bits / 8).filter((length) => length <= bytes));
}

/** Reads a vector length, after changing it if there is a request. */
function vectorLength({ cpu, inheritedLengths }: Process, feature: 'sve' | 'sme', request?: number): number {
  const field = feature === 'sve' ? 'nonStreamingBytes' : 'streamingBytes';
  if (!cpu.profile.features.has(feature)) fail('EINVAL');
  if (request === undefined) return cpu[field] | inheritedLengths[feature];
  const bytes = grantLength(request);
  inheritedLengths[feature] = request & lengthFlags.inherit;
  if (bytes !== cpu[field] && !(request & lengthFlags.onExec)) {
    if (feature === 'sme') cpu.setZaEnabled(false);
    for (let register = 0; register < 32; register++) cpu.clearVectorFrom(register, 16);
    for (let register = 0; register <= ffr; register++) cpu.p(register).fill(0);
    cpu[field] = bytes;
    // Whatever has been prepared for the old length gets its chance to notice.
    cpu.stopRequested = true;
  }
  return bytes | inheritedLengths[feature];
}

function control(process: Process, option: number, value: number): number {
  if (option === options.setSveLength) return vectorLength(process, 'sve', value);
  if (option === options.getSveLength) return vectorLength(process, 'sve');
  if (option === options.setSmeLength) return vectorLength(process, 'sme', value);
  if (option === options.getSmeLength) return vectorLength(process, 'sme');
  return option === options.setName ? 0 : fail('EINVAL');
}

function readLimit(process: Process, resource: number, address: number): void {
  if (resource < 0 || resource >= limitCount) fail('EINVAL');
  writeUnlessNull(process, address, words([limits[resource] ?? -1, -1]));
}

const identity = (number: number, which: keyof Host['identity']): SystemCall =>
  call(number, '', ({ host }) => host.identity[which]);

export const processCalls: SystemCalls = {
  exit: call(93, 'i', (process, status) => process.exit(status)),
  exit_group: call(94, 'i', (process, status) => process.exit(status)),
  set_tid_address: identity(96, 'pid'),
  futex: call(98, 'piip', ({ cpu }, address, operation, expected, timeout) => {
    if (!futexWaits.includes(operation & 0x7f)) return 0;
    if ((Number(cpu.memory.load(address, 32)) | 0) !== expected) fail('EAGAIN');
    if (timeout !== 0) fail('ETIMEDOUT');
    throw new Deadlock('a wait for a lock');
  }),
  set_robust_list: harmless(99),
  sched_setaffinity: harmless(122),
  sched_getaffinity: call(123, 'iup', ({ cpu }, _, length, address) => {
    if (length < 8) fail('EINVAL');
    cpu.memory.save(address, 64, 1n);
    return 8;
  }),
  sched_yield: harmless(124),
  uname: call(160, 'p', ({ cpu }, address) =>
    cpu.memory.write(
      address,
      cString(systemNames.map((name) => name.padEnd(nameBytes, '\0')).join('')).subarray(0, -1),
    ),
  ),
  getrlimit: call(163, 'ip', readLimit),
  setrlimit: harmless(164),
  prctl: call(167, 'iu', control),
  getcpu: call(168, 'pp', (process, ...addresses) => {
    for (const address of addresses) writeUnlessNull(process, address, struct(4));
  }),
  getpid: identity(172, 'pid'),
  getppid: call(173, '', () => 1),
  getuid: identity(174, 'uid'),
  geteuid: identity(175, 'uid'),
  getgid: identity(176, 'gid'),
  getegid: identity(177, 'gid'),
  gettid: identity(178, 'pid'),
  sysinfo: call(179, 'p', ({ cpu, host }, address) => {
    const [uptime, memory] = [host.now('monotonic') / second, cpu.store.capacity];
    cpu.memory.write(address, struct(112, [0, 8, uptime], [32, 8, memory], [40, 8, memory], [80, 2, 1], [104, 4, 1]));
  }),
  wait4: call(260, '', () => fail('ECHILD')),
  prlimit64: call(261, 'iipp', (process, _, resource, __, address) => readLimit(process, resource, address)),
  getrandom: call(278, 'pu', ({ cpu }, address, length) => {
    const bytes = fillRandom(new Uint8Array(Math.min(length, longestRandom)));
    cpu.memory.write(address, bytes);
    return bytes.length;
  }),
  // glibc tries it at every start, and does without.
  rseq: call(293, '', () => fail('ENOSYS')),
};
