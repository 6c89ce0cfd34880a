/** The system calls on an open file, other than reading and writing. */
import { Deadlock, fail } from '../errno.js';
import { type FileStatus, fileTypes } from '../host.js';
import { mostDescriptors, OpenFile, openFlags } from '../open-file.js';
import { Pipe } from '../pipe.js';
import type { Process } from '../process.js';
import { pageBytes, struct, timespec, words } from '../structs.js';
import { call, type SystemCall, type SystemCalls } from './call.js';
import { durationAt } from './time.js';

const pipeBytes = 65536;
const controls = {
  duplicate: 0,
  getOwn: 1,
  setOwn: 2,
  getFlags: 3,
  setFlags: 4,
  lock: 6,
  waitForLock: 7,
  duplicateClosing: 1030,
};
const changeableFlags = openFlags.append | openFlags.nonBlocking;
const getTerminalSettings = 0x5401;
const events = { readable: 1, writable: 4, invalid: 32 };

/** As a `struct stat`. */
export function encodeStatus(status: FileStatus): Uint8Array {
  const { mode, dev = 0n, ino = 0n, nlink = 0n, uid = 0n, gid = 0n, rdev = 0n, size = 0n, blocks = 0n } = status;
  const times = [status.atimeNs, status.mtimeNs, status.ctimeNs].flatMap((time) => timespec(time ?? 0n));
  return words([dev, ino, mode | (nlink << 32n), uid | (gid << 32n), rdev, 0, size, pageBytes, blocks, ...times, 0]);
}

function control({ descriptors }: Process, descriptor: number, command: number, value: number): number {
  const file = descriptors.get(descriptor);
  switch (command) {
    case controls.duplicate:
    case controls.duplicateClosing:
      if (value < 0 || value >= mostDescriptors) fail('EINVAL');
      return descriptors.put(descriptors.lowestFree(value), file, command ? openFlags.closeOnExec : 0);
    case controls.getOwn:
      return Number(descriptors.closedOnExec.has(descriptor));
    case controls.setOwn:
      descriptors.closedOnExec[value & 1 ? 'add' : 'delete'](descriptor);
      return 0;
    case controls.getFlags:
      return file.flags & (3 | changeableFlags);
    case controls.setFlags:
      file.flags = (file.flags & ~changeableFlags) | (value & changeableFlags);
      return 0;
    case controls.lock:
    case controls.waitForLock:
      return 0;
    default:
      return fail('EINVAL');
  }
}

function poll(process: Process, address: number, count: number, timeout: number): number {
  const { memory } = process.cpu;
  if (count > mostDescriptors) fail('EINVAL');
  let ready = 0;
  for (let entry = address; entry < address + 8 * count; entry += 8) {
    const descriptor = Number(memory.load(entry, 32)) | 0;
    const file = process.descriptors.find(descriptor);
    const possible = file?.isReady ? (file.canRead ? events.readable : 0) | (file.canWrite ? events.writable : 0) : 0;
    const happened = file || descriptor < 0 ? possible & Number(memory.load(entry + 4, 16)) : events.invalid;
    memory.save(entry + 6, 16, BigInt(happened));
    if (happened) ready++;
  }
  if (ready === 0 && timeout === 0) throw new Deadlock('a wait for an event');
  if (ready === 0) process.host.sleep(durationAt(process, timeout));
  return ready;
}

/** One that only has to check its descriptor. */
const checkOnly = (number: number): SystemCall =>
  call(number, 'i', ({ descriptors }, descriptor) => void descriptors.get(descriptor));

export const descriptorCalls: SystemCalls = {
  dup: call(23, 'i', ({ descriptors }, old) => descriptors.put(descriptors.lowestFree(), descriptors.get(old))),
  dup3: call(24, 'iii', ({ descriptors }, old, descriptor, flags) =>
    old === descriptor ? fail('EINVAL') : descriptors.put(descriptor, descriptors.get(old), flags),
  ),
  fcntl: call(25, 'iii', control),
  ioctl: call(29, 'iip', ({ cpu, descriptors }, descriptor, request, address) => {
    if (!descriptors.get(descriptor).host.isTerminal?.() || request !== getTerminalSettings) fail('ENOTTY');
    // A terminal that echoes whole lines.
    cpu.memory.write(address, struct(36, [0, 4, 0x500], [4, 4, 5], [8, 4, 0xbf], [12, 4, 0x8a3b]));
  }),
  flock: checkOnly(32),
  ftruncate: call(46, 'il', ({ descriptors }, descriptor, length) => {
    const file = descriptors.get(descriptor);
    if (length < 0 || !Number.isSafeInteger(length) || !file.canWrite || file.type !== fileTypes.regular)
      fail('EINVAL');
    file.host.truncate?.(length);
  }),
  close: call(57, 'i', ({ descriptors }, descriptor) => descriptors.close(descriptor)),
  pipe2: call(59, 'pi', ({ cpu, descriptors }, address, flags) => {
    cpu.memory.check(address, 8, 'write');
    const { readEnd, writeEnd } = new Pipe(pipeBytes);
    const [reader, writer] = [readEnd, writeEnd].map((end, access) =>
      descriptors.put(descriptors.lowestFree(), new OpenFile(end, access | (flags & changeableFlags)), flags),
    );
    cpu.memory.write(address, struct(8, [0, 4, reader], [4, 4, writer]));
  }),
  lseek: call(62, 'ili', ({ descriptors }, descriptor, offset, whence) =>
    descriptors.get(descriptor).seek(offset, whence),
  ),
  ppoll: call(73, 'pup', poll),
  fstat: call(80, 'ip', ({ cpu, descriptors }, descriptor, address) =>
    cpu.memory.write(address, encodeStatus(descriptors.get(descriptor).host.status())),
  ),
  fsync: checkOnly(82),
  fdatasync: checkOnly(83),
  fadvise64: checkOnly(223),
};
