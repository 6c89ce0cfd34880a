/**
 * NumPy's `.npz` format: a zip archive of `.npy` files. The directory is read here because fflate's reader needs the
 * whole archive in memory and skips the checksums.
 */
import { inflateSync, zipSync } from 'fflate';
import type { Tensor } from '../../dsl/tensor.js';
import { checkBytes, limits } from '../limits.js';
import { type Archive, type ByteFile, fileOf, integerAt, quoted, readRange, refuse } from './file.js';
import { readNpy, writeNpy } from './npy.js';

interface Member {
  readonly name: string;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly checksum: number;
  readonly size: number;
  readonly storedSize: number;
  readonly offset: number;
}

const signatures = { member: 0x02014b50, end: 0x06054b50, wideEndLocator: 0x07064b50 };
const methods = { stored: 0, deflated: 8 };
/** In a field of 32 bits, this says that the value is in a zip64 record. */
const elsewhere = 0xffffffff;
const mostDirectoryBytes = 2 ** 26;
/** Deflate cannot do better than this. */
const bestRatio = 1032;

const crcTable = new Int32Array(256).map((_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

function crc32(bytes: Uint8Array): number {
  let remainder = -1;
  for (let index = 0; index < bytes.length; index++)
    remainder = crcTable[(remainder ^ bytes[index]) & 255] ^ (remainder >>> 8);
  return ~remainder >>> 0;
}

function readDirectory(file: ByteFile): Uint8Array {
  // The end record has 22 bytes and a comment, and a zip64 archive has a locator of 20 before it.
  const tailBytes = Math.min(file.size, 20 + 22 + 0xffff);
  const tail = file.read(file.size - tailBytes, tailBytes);
  let end = tail.length - 22;
  while (end >= 0 && integerAt(tail, end, 4) !== signatures.end) end--;
  if (end < 0) refuse(file, 'is cut short: its zip directory is missing');
  const isWide = end >= 20 && integerAt(tail, end - 20, 4) === signatures.wideEndLocator;
  const wide = isWide ? readRange(file, integerAt(tail, end - 12, 8), 56, 'its zip directory') : undefined;
  const length = wide ? integerAt(wide, 40, 8) : integerAt(tail, end + 12, 4);
  checkBytes(`the zip directory of ${file.name}`, length, mostDirectoryBytes);
  return readRange(file, wide ? integerAt(wide, 48, 8) : integerAt(tail, end + 16, 4), length, 'its zip directory');
}

/** The values of a member's zip64 record, in order. */
function wideValues(extra: Uint8Array): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + integerAt(extra, at + 2, 2)) {
    if (integerAt(extra, at, 2) === 1) return [4, 12, 20].map((offset) => integerAt(extra, at + offset, 8));
  }
  return [];
}

function* membersOf(file: ByteFile): Generator<Member> {
  for (let rest = readDirectory(file); rest.length > 0; ) {
    const entry = rest;
    if (entry.length < 46 || integerAt(entry, 0, 4) !== signatures.member) refuse(file, 'has a damaged zip directory');
    const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((at) => integerAt(entry, at, 2));
    const wide = wideValues(entry.subarray(46 + nameBytes, 46 + nameBytes + extraBytes));
    const [size, storedSize, offset] = [24, 20, 42]
      .map((at) => integerAt(entry, at, 4))
      .map((value) => (value === elsewhere ? (wide.shift() ?? value) : value));
    yield {
      ...{ size, storedSize, offset },
      name: new TextDecoder().decode(entry.subarray(46, 46 + nameBytes)),
      isEncrypted: (entry[8] & 1) === 1,
      method: integerAt(entry, 10, 2),
      checksum: integerAt(entry, 16, 4),
    };
    rest = entry.subarray(46 + nameBytes + extraBytes + commentBytes);
  }
}

function inflate(stored: Uint8Array, size: number): Uint8Array | undefined {
  if (size > bestRatio * stored.length) return undefined;
  try {
    return inflateSync(stored, { out: new Uint8Array(size) });
  } catch {
    return undefined;
  }
}

function extract(
  archive: ByteFile,
  { name, method, isEncrypted, checksum, size, storedSize, offset }: Member,
): ByteFile {
  const file = { ...archive, name: `${quoted(name)} in ${archive.name}` };
  if (isEncrypted) refuse(file, 'is encrypted');
  if (!Object.values(methods).includes(method)) refuse(file, `is compressed by zip method ${method}, not by deflate`);
  // The room above the limit is for the header.
  checkBytes(file.name, Math.max(size, storedSize) - 2 ** 12, limits.tensorBytes);
  const header = readRange(file, offset, 30, 'its zip header');
  const start = offset + 30 + integerAt(header, 26, 2) + integerAt(header, 28, 2);
  const stored = readRange(file, start, storedSize, 'its data');
  const bytes = method === methods.stored ? stored : inflate(stored, size);
  if (!bytes || crc32(bytes) !== checksum) refuse(file, 'is damaged: it does not match its checksum');
  return fileOf(file.name, bytes);
}

export function readNpz(file: ByteFile): Archive {
  const members = [...membersOf(file)];
  const arrays = members.filter(({ name }) => name.endsWith('.npy'));
  if (arrays.length === 0 && members.length > 0) refuse(file, 'is a zip archive without .npy files, not a .npz file');
  return new Map(arrays.map((member) => [member.name.slice(0, -'.npy'.length), () => readNpy(extract(file, member))]));
}

/** Uncompressed, as `numpy.savez` writes it, and with a fixed date so that the same tensors give the same bytes. */
export function writeNpz(tensors: ReadonlyMap<string, Tensor>): Uint8Array {
  const members = [...tensors].map(([name, tensor]) => [`${name}.npy`, writeNpy(tensor)]);
  return zipSync(Object.fromEntries(members), { level: 0, mtime: new Date(1980, 0, 1) });
}
