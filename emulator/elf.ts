/** Reads AArch64 ELF files. Nothing in one is trusted, and a file of another kind is named for what it is. */

/** A file that is not the ELF file that was needed. */
export class ElfError extends Error {
  override readonly name = 'ElfError';
}

export interface Segment {
  readonly kind: 'load' | 'interpreter' | 'stack' | 'other';
  readonly address: number;
  readonly physicalAddress: number;
  readonly fileOffset: number;
  readonly bytes: Uint8Array;
  /** At least the length of `bytes`. The rest is zero. */
  readonly length: number;
  readonly alignment: number;
  /** Some of `rwx`. */
  readonly access: string;
}

export interface ElfSymbol {
  readonly name: string;
  readonly address: number;
  readonly length: number;
  readonly section: number;
}

export interface CodeSection {
  readonly name: string;
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly symbols: readonly ElfSymbol[];
}

/** Reads an unsigned field of an entry, by its offset and its length in bytes. */
type Entry = (offset: number, length: 1 | 2 | 4 | 8) => number;

export const programHeaderBytes = 56;
const fileHeaderBytes = 64;
const sectionHeaderBytes = 64;
const symbolBytes = 24;
const longestName = 1024;
const aarch64 = 183;
const fileKinds = [undefined, 'object', 'executable', 'relocatable', 'core'] as const;
const segmentKinds: Readonly<Record<number, Segment['kind']>> = { 1: 'load', 3: 'interpreter', 1685382481: 'stack' };
const sectionTypes = { symbols: 2, empty: 8 };
const executableFlag = 4;

const machines: Readonly<Record<number, string>> = {
  3: '32-bit x86',
  8: 'MIPS',
  20: 'PowerPC',
  21: 'PowerPC',
  22: 'IBM Z',
  40: '32-bit Arm',
  62: 'x86-64',
  243: 'RISC-V',
  258: 'LoongArch',
};

const signatures: readonly (readonly [string, string])[] = [
  ['#!', 'a script'],
  ['\xcf\xfa\xed\xfe', 'a Mach-O file for macOS'],
  ['\xca\xfe\xba\xbe', 'a Mach-O file for macOS'],
  ['MZ', 'a Windows program'],
  ['!<arch>', 'an archive of object files'],
  ['\x1f\x8b', 'a gzip file'],
  ['PK\x03\x04', 'a zip file'],
  ['\0asm', 'a WebAssembly module'],
];

const startsWith = (bytes: Uint8Array, text: string): boolean =>
  [...text].every((character, index) => bytes[index] === character.charCodeAt(0));

export const isElf = (bytes: Uint8Array): boolean => startsWith(bytes, '\x7fELF');

function describeOther(bytes: Uint8Array): string {
  if (bytes.length === 0) return 'empty';
  const known = signatures.find(([signature]) => startsWith(bytes, signature));
  const isText = bytes.subarray(0, 256).every((byte) => byte >= 32 || (byte >= 9 && byte <= 13));
  return known?.[1] ?? (isText ? 'a text file' : 'binary data');
}

/** The text before the first zero byte. */
function zeroTerminated(bytes: Uint8Array, start = 0): string {
  const text = bytes.subarray(start, start + longestName);
  const name = new TextDecoder().decode(text.subarray(0, text.includes(0) ? text.indexOf(0) : text.length));
  return name.replace(/\p{Cc}/gu, '?');
}

function entryOf(bytes: Uint8Array, start: number): Entry {
  return (offset, length) => {
    let value = 0;
    for (let index = length - 1; index >= 0; index--) value = value * 256 + bytes[start + offset + index];
    return value;
  };
}

const entriesOf = (table: Uint8Array, entryBytes: number): Entry[] =>
  Array.from({ length: Math.floor(table.length / entryBytes) }, (_, index) => entryOf(table, index * entryBytes));

export class Elf {
  /** `relocatable` is a position-independent executable or a shared library. */
  readonly kind: (typeof fileKinds)[number];
  readonly entry: number;
  readonly programHeaderOffset: number;
  private readonly header: Entry;

  /** `name` is what messages call the file. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly name: string,
  ) {
    if (!isElf(bytes)) this.refuse(`is ${describeOther(bytes)}, not an AArch64 ELF file`);
    this.header = entryOf(this.slice(0, fileHeaderBytes, 'its ELF header'), 0);
    const isBigEndian = bytes[5] === 2;
    const machine = isBigEndian ? bytes[18] * 256 + bytes[19] : this.header(18, 2);
    if (machine !== aarch64)
      this.refuse(`is an ELF file for ${machines[machine] ?? `machine ${machine}`}, not AArch64`);
    if (isBigEndian) this.refuse('is big-endian, and only little-endian AArch64 is supported');
    if (bytes[4] !== 2) this.refuse('is not a 64-bit ELF file');
    this.kind = fileKinds[this.header(16, 2)];
    this.entry = this.header(24, 8);
    this.programHeaderOffset = this.header(32, 8);
  }

  refuse(predicate: string): never {
    throw new ElfError(`${this.name} ${predicate}`);
  }

  segments(): Segment[] {
    return this.table(this.programHeaderOffset, 54, programHeaderBytes, 'its program headers').map((field) => {
      const kind = segmentKinds[field(0, 4)] ?? 'other';
      const [fileOffset, fileLength, length] = [field(8, 8), kind === 'other' ? 0 : field(32, 8), field(40, 8)];
      if (kind === 'load' && fileLength > length) this.refuse('is damaged: a segment is shorter than its contents');
      return {
        kind,
        address: field(16, 8),
        physicalAddress: field(24, 8),
        fileOffset,
        bytes: this.slice(fileOffset, fileLength, 'a segment'),
        length,
        alignment: field(48, 8),
        access: [...'rwx'].filter((_, index) => field(4, 4) & (4 >> index)).join(''),
      };
    });
  }

  /** A file without section headers gives its executable segments. */
  codeSections(): CodeSection[] {
    const sections = this.sections();
    const names = sections[this.header(62, 2)];
    const symbols = new Map<number, ElfSymbol[]>(sections.map((_, index) => [index, []]));
    for (const symbol of this.symbols()) symbols.get(symbol.section)?.push(symbol);
    const found = sections.flatMap((field, index) => {
      if (!(field(8, 4) & executableFlag) || field(4, 4) === sectionTypes.empty) return [];
      const name = names ? zeroTerminated(this.contents(names), field(0, 4)) : '';
      return [{ name, address: field(16, 8), bytes: this.contents(field), symbols: symbols.get(index) ?? [] }];
    });
    const segments = sections.length > 0 ? [] : this.segments().filter(({ access }) => access.includes('x'));
    const code = [...found, ...segments.map(({ address, bytes }) => ({ name: '.text', address, bytes, symbols: [] }))];
    const total = code.reduce((sum, { bytes }) => sum + bytes.length, 0);
    if (total > this.bytes.length) this.refuse('is damaged: its sections overlap');
    return code.filter(({ bytes }) => bytes.length > 0);
  }

  /** The functions, objects and labels that the file defines, by address. */
  symbols(): ElfSymbol[] {
    const sections = this.sections();
    const table = sections.find((field) => field(4, 4) === sectionTypes.symbols);
    const strings = table && sections[table(40, 4)];
    if (!strings) return [];
    const names = this.contents(strings);
    const marksPlace = (field: Entry): boolean =>
      [0, 1, 2, 10].includes(field(4, 1) & 15) && field(6, 2) > 0 && field(6, 2) < sections.length;
    return entriesOf(this.contents(table), symbolBytes)
      .filter(marksPlace)
      .map((field) => ({
        name: zeroTerminated(names, field(0, 4)),
        address: field(8, 8),
        length: field(16, 8),
        section: field(6, 2),
      }))
      .filter(({ name }) => !/^$|^\$[xd]($|\.)/.test(name))
      .sort((a, b) => a.address - b.address);
  }

  private sections(): Entry[] {
    return this.table(this.header(40, 8), 58, sectionHeaderBytes, 'its section headers');
  }

  private contents(section: Entry): Uint8Array {
    return this.slice(section(24, 8), section(32, 8), 'a section');
  }

  /** The file header has the size of a table's entries at `sizeField`, and their count after it. */
  private table(offset: number, sizeField: number, entryBytes: number, what: string): Entry[] {
    const count = this.header(sizeField + 2, 2);
    if (count > 0 && this.header(sizeField, 2) !== entryBytes) this.refuse(`is damaged: ${what} have the wrong size`);
    return entriesOf(this.slice(offset, count * entryBytes, what), entryBytes);
  }

  private slice(offset: number, length: number, what: string): Uint8Array {
    if (length > 0 && offset + length > this.bytes.length) {
      this.refuse(`is truncated or damaged: it ends at byte ${this.bytes.length}, before the end of ${what}`);
    }
    return this.bytes.subarray(offset, offset + length);
  }
}
