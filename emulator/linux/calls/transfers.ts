/** The system calls that read and write. */
import type { Access } from '../../trap.js';
import { fail } from '../errno.js';
import { fileTypes } from '../host.js';
import type { OpenFile } from '../open-file.js';
import type { Process } from '../process.js';
import { joined, lengthOf } from '../structs.js';
import { call, type SystemCalls, wordsAt } from './call.js';

type Range = readonly [address: number, length: number];
type Transfer = (process: Process, file: OpenFile, ranges: readonly Range[], at?: number) => number;

/** As in Linux. */
const longestTransfer = 0x7ffff000;
const mostRanges = 1024;
/** More than a pipe or a terminal gives at once. */
const streamBufferBytes = 2 ** 20;

/** Live views of the ranges, up to the first byte that does not allow the access. */
function spansOf({ cpu: { memory, store } }: Process, ranges: readonly Range[], access: Access): Uint8Array[] {
  const spans: Uint8Array[] = [];
  let room = longestTransfer;
  for (const [start, length] of ranges) {
    for (let address = start; address < start + length && room > 0; ) {
      const region = memory.regionAt(address);
      if (!region?.permissions[access]) return spans.length > 0 ? spans : fail('EFAULT');
      const count = Math.min(start + length - address, region.end - address, room);
      const offset = memory.translate(address, count, access);
      spans.push(store.bytes.subarray(offset, offset + count));
      address += count;
      room -= count;
    }
  }
  return spans;
}

const read: Transfer = (process, file, ranges, at) => {
  const spans = spansOf(process, ranges, 'write');
  if (spans.length === 1) return file.read(spans[0], at);
  const buffer = new Uint8Array(
    Math.min(lengthOf(spans), file.type === fileTypes.regular ? longestTransfer : streamBufferBytes),
  );
  const count = file.read(buffer, at);
  let done = 0;
  for (const span of spans) {
    span.set(buffer.subarray(done, Math.min(count, done + span.length)));
    done += span.length;
  }
  return count;
};

const write: Transfer = (process, file, ranges, at) => {
  const spans = spansOf(process, ranges, 'read');
  return file.write(spans.length === 1 ? spans[0] : joined(spans), at);
};

/** An array of `struct iovec`. */
function rangesAt(process: Process, address: number, count: number): Range[] {
  if (count > mostRanges) fail('EINVAL');
  return Array.from({ length: count }, (_, index) => {
    const [start, length] = wordsAt(process, address + 16 * index, 2);
    return [Number(BigInt.asUintN(56, start)), Number(length)];
  });
}

/** Each direction has a call for one buffer and one for many, each with and without a position. */
function callsOf(name: string, transfer: Transfer, first: number): SystemCalls {
  const perform =
    (hasMany: boolean) =>
    (process: Process, descriptor: number, address: number, count: number, at?: number): number => {
      const file = process.descriptors.get(descriptor);
      if (at !== undefined && (at < 0 || !Number.isSafeInteger(at))) fail('EINVAL');
      if (at !== undefined) file.seek(0, 1);
      return transfer(process, file, hasMany ? rangesAt(process, address, count) : [[address, count]], at);
    };
  return {
    [name]: call(first, 'ipu', perform(false)),
    [`${name}v`]: call(first + 2, 'ipu', perform(true)),
    [`p${name}64`]: call(first + 4, 'ipul', perform(false)),
    [`p${name}v`]: call(first + 6, 'ipul', perform(true)),
  };
}

export const transferCalls: SystemCalls = { ...callsOf('read', read, 63), ...callsOf('write', write, 64) };
