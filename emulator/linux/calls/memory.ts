/** The system calls that map memory. */
import { OutOfMemory, type Permissions } from '../../memory.js';
import { addresses } from '../address-space.js';
import { fail } from '../errno.js';
import { fileTypes } from '../host.js';
import type { OpenFile } from '../open-file.js';
import type { Process } from '../process.js';
import { alignDown, alignUp, pageBytes } from '../structs.js';
import { call, harmless, type SystemCalls } from './call.js';

/** Linux's MAP_ and MREMAP_ flags. */
const mapFlags = { shared: 1, private: 2, fixed: 0x10, anonymous: 0x20, fixedIfFree: 0x100000 };
const mayMove = 1;
const adviceToDiscard = 4;
const names = { file: 'a mapped file', shared: 'a shared mapping', private: 'a mapping' };

/** On AArch64, Linux makes whatever can be written or run readable too. */
const permissionsOf = (protection: number): Permissions => ({
  read: (protection & 7) !== 0,
  write: (protection & 2) !== 0,
  execute: (protection & 4) !== 0,
});

function checkAligned(value: number): void {
  if (value % pageBytes !== 0) fail('EINVAL');
}

/** Gives the length in whole pages. */
function checkMapped({ space }: Process, start: number, length: number): number {
  checkAligned(start);
  return space.isMapped(start, alignUp(length)) ? alignUp(length) : fail('ENOMEM');
}

function placeFor({ space }: Process, hint: number, length: number, flags: number): number {
  if (!(flags & (mapFlags.fixed | mapFlags.fixedIfFree))) {
    const start = alignDown(hint);
    return start >= addresses.lowestMapping && space.isFree(start, length) ? start : space.findRoom(length);
  }
  checkAligned(hint);
  if (hint + length > addresses.end) fail('ENOMEM');
  if (hint < pageBytes) fail('EPERM');
  return flags & mapFlags.fixedIfFree && !space.isFree(hint, length) ? fail('EEXIST') : hint;
}

/** Undefined for /dev/zero, which maps as fresh memory. */
function fileToMap({ descriptors }: Process, descriptor: number, needsWrite: boolean): OpenFile | undefined {
  const file = descriptors.get(descriptor);
  if (!file.canRead || (needsWrite && !file.canWrite)) fail('EACCES');
  if (file.path === '/dev/zero') return undefined;
  return file.type === fileTypes.regular ? file : fail('ENODEV');
}

function map(process: Process, ...[hint, bytes, protection, flags, descriptor, offset]: number[]): number {
  if (bytes === 0 || !(flags & (mapFlags.shared | mapFlags.private))) fail('EINVAL');
  checkAligned(offset);
  const [length, allowed, isShared] = [alignUp(bytes), permissionsOf(protection), (flags & mapFlags.shared) !== 0];
  const file = flags & mapFlags.anonymous ? undefined : fileToMap(process, descriptor, isShared && allowed.write);
  const start = placeFor(process, hint, length, flags);
  process.space.map(start, length, allowed, names[file ? 'file' : isShared ? 'shared' : 'private']);
  if (file) process.space.fill(start, length, file, offset, isShared && file.canWrite);
  return start;
}

function remap(process: Process, start: number, oldBytes: number, newBytes: number, flags: number): number {
  const { space, cpu } = process;
  const [oldLength, length] = [alignUp(oldBytes), alignUp(newBytes)];
  checkAligned(start);
  if (length === 0 || oldLength === 0 || flags & ~mayMove) fail('EINVAL');
  if (!space.isMapped(start, oldLength)) fail('EFAULT');
  if (length <= oldLength) {
    space.unmap(start + length, oldLength - length);
    return start;
  }
  const regions = space.regionsIn(start, oldLength);
  const [{ permissions, name }] = regions;
  if (name === names.file) fail('ENOMEM');
  if (space.isFree(start + oldLength, length - oldLength)) {
    space.map(start + oldLength, length - oldLength, permissions, name);
    return start;
  }
  const target = flags & mayMove ? space.findRoom(length) : fail('ENOMEM');
  space.map(target, length, permissions, name);
  for (const region of regions) {
    const [from, to] = [Math.max(region.start, start), Math.min(region.end, start + oldLength)];
    const offset = region.offset + from - region.start;
    cpu.memory.poke(target + from - start, cpu.store.bytes.subarray(offset, offset + to - from));
  }
  space.unmap(start, oldLength);
  return target;
}

/** Private memory that is discarded reads as zero afterwards. */
function advise(process: Process, start: number, bytes: number, advice: number): void {
  const end = start + checkMapped(process, start, bytes);
  if (advice !== adviceToDiscard) return;
  for (const { name, permissions, ...region } of process.space.regionsIn(start, end - start)) {
    const [from, to] = [Math.max(region.start, start), Math.min(region.end, end)];
    if (name === names.private || name === 'the heap') process.space.map(from, to - from, permissions, name);
  }
}

export const memoryCalls: SystemCalls = {
  brk: call(214, 'u', ({ space }, end) => {
    try {
      return space.moveHeapEnd(end);
    } catch (error) {
      if (error instanceof OutOfMemory) return space.moveHeapEnd(0);
      throw error;
    }
  }),
  munmap: call(215, 'pu', ({ space }, start, length) => {
    checkAligned(start);
    if (length === 0 || start + length > addresses.end) fail('EINVAL');
    space.unmap(start, alignUp(length));
  }),
  mremap: call(216, 'puui', remap),
  mmap: call(222, 'uuiiiu', map),
  mprotect: call(226, 'pui', (process, start, length, protection) =>
    process.cpu.memory.protect(start, checkMapped(process, start, length), permissionsOf(protection)),
  ),
  msync: call(227, 'pu', (process, start, length) => {
    checkMapped(process, start, length);
    process.space.flush();
  }),
  mlock: harmless(228),
  munlock: harmless(229),
  mlockall: harmless(230),
  munlockall: harmless(231),
  madvise: call(233, 'pui', advise),
};
