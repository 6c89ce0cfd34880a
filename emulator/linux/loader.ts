/** Starts a static executable as Linux does: its segments, then a stack with its arguments and auxiliary vector. */
import type { Cpu } from '../cpu.js';
import { type Elf, programHeaderBytes, type Segment } from '../elf.js';
import { permissions } from '../memory.js';
import { addresses, stackBytes } from './address-space.js';
import { hardwareCapabilities } from './capabilities.js';
import type { Host } from './host.js';
import { largestFrameBytes } from './signal-frame.js';
import { alignDown, alignUp, cString, fillRandom, joined, lengthOf, pageBytes, words } from './structs.js';

export interface Invocation {
  /** The program's name comes first. */
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
}

export interface Image {
  /** What was added to the file's addresses. */
  readonly bias: number;
  /** Where the heap starts. */
  readonly end: number;
}

const mostSegments = 1024;
const mostImageBytes = 3.5 * 2 ** 30;

/** Linux's AT_ numbers. */
const keys = {
  end: 0,
  programHeaders: 3,
  programHeaderBytes: 4,
  programHeaderCount: 5,
  pageBytes: 6,
  interpreter: 7,
  flags: 8,
  entry: 9,
  uid: 11,
  euid: 12,
  gid: 13,
  egid: 14,
  platform: 15,
  hwcap: 16,
  ticksPerSecond: 17,
  isSecure: 23,
  random: 25,
  hwcap2: 26,
  fileName: 31,
  signalFrameBytes: 51,
} as const;

function checkedSegments(elf: Elf): Segment[] {
  if (elf.kind === 'object') elf.refuse('is an object file, not an executable: link it with -static');
  if (elf.kind !== 'executable' && elf.kind !== 'relocatable') {
    elf.refuse(`is ${elf.kind === 'core' ? 'a core dump' : 'an ELF file of an unknown type'}, not an executable`);
  }
  const segments = elf.segments();
  if (segments.some(({ kind }) => kind === 'interpreter')) {
    elf.refuse('is dynamically linked, and only static executables run here: link it with -static');
  }
  if (elf.kind === 'relocatable' && elf.entry === 0) elf.refuse('is a shared library, not an executable');
  if (segments.length > mostSegments) elf.refuse(`is damaged: it has ${segments.length} program headers`);
  return segments;
}

/** Segments may share a page, so all are mapped before any is filled. */
function mapSegments({ memory }: Cpu, elf: Elf, segments: readonly Segment[]): Image {
  const bias = elf.kind === 'relocatable' ? addresses.relocatedImage : 0;
  const loaded = segments.filter(({ kind, length }) => kind === 'load' && length > 0);
  if (loaded.length === 0) elf.refuse('is damaged: it has nothing to load');
  const end = bias + Math.max(...loaded.map(({ address, length }) => alignUp(address + length)));
  if (Math.max(end, bias + elf.entry) > addresses.mappingsEnd) elf.refuse("lies outside a Linux program's addresses");
  if (loaded.reduce((sum, { length }) => sum + length, 0) > mostImageBytes) {
    elf.refuse(`needs more than the ${mostImageBytes / 2 ** 30} GiB that a program's segments may take`);
  }
  for (const { address, length, access } of loaded) {
    const start = alignDown(bias + address);
    const name = `the program's ${access.includes('x') ? 'code' : access.includes('w') ? 'data' : 'constants'}`;
    memory.map(start, alignUp(bias + address + length) - start, permissions(access && `r${access}`), name);
  }
  for (const { address, bytes } of loaded) memory.poke(bias + address, bytes);
  return { bias, end };
}

function programHeaderAddress({ programHeaderOffset: offset }: Elf, segments: readonly Segment[]): number {
  const holder = segments.find(
    ({ kind, fileOffset, bytes }) => kind === 'load' && offset >= fileOffset && offset < fileOffset + bytes.length,
  );
  return holder ? holder.address + offset - holder.fileOffset : 0;
}

/** Leaves the CPU at the entry point. Throws an `ElfError` if the file is not a static executable. */
export function loadProgram(cpu: Cpu, elf: Elf, { args, env }: Invocation, { identity }: Host): Image {
  const segments = checkedSegments(elf);
  const image = mapSegments(cpu, elf, segments);
  const stackAccess = `rw${segments.find(({ kind }) => kind === 'stack')?.access ?? ''}`;
  cpu.memory.map(addresses.stackEnd - stackBytes, stackBytes, permissions(stackAccess), 'the stack');

  const variables = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : [`${name}=${value}`]));
  const blocks = [fillRandom(new Uint8Array(16)), ...['aarch64', args[0], ...args, ...variables].map(cString)];
  if (lengthOf(blocks) + 8 * blocks.length > stackBytes / 2) elf.refuse('cannot start: its arguments are too long');
  const blocksStart = addresses.stackEnd - 8 - lengthOf(blocks);
  let next = blocksStart;
  const [random, platform, fileName, ...strings] = blocks.map(({ length }) => {
    next += length;
    return next - length;
  });
  const [hwcap, hwcap2] = hardwareCapabilities(cpu.profile);
  cpu.pc = image.bias + elf.entry;
  const auxiliary: Record<keyof typeof keys, number | bigint> = {
    signalFrameBytes: largestFrameBytes(cpu),
    hwcap,
    hwcap2,
    pageBytes,
    ticksPerSecond: 100,
    programHeaders: image.bias + programHeaderAddress(elf, segments),
    programHeaderBytes,
    programHeaderCount: segments.length,
    interpreter: 0,
    flags: 0,
    entry: cpu.pc,
    uid: identity.uid,
    euid: identity.uid,
    gid: identity.gid,
    egid: identity.gid,
    isSecure: 0,
    random,
    fileName,
    platform,
    end: 0,
  };
  const pairs = Object.entries(auxiliary).flatMap(([key, value]) => [keys[key as keyof typeof keys], value]);
  const table = words([args.length, ...strings.slice(0, args.length), 0, ...strings.slice(args.length), 0, ...pairs]);
  const sp = alignDown(blocksStart - table.length, 16);
  cpu.memory.poke(blocksStart, joined(blocks));
  cpu.memory.poke(sp, table);
  cpu.setXOrSp(31, BigInt(sp));
  return image;
}
