/** A relocatable ELF object with what an assembler would make of the `.S` file: code, symbols, unwinding and notes. */
import type { Build } from '../build.js';
import { Bytes } from './bytes.js';
import { type EncodedFunction, encodeFunctions } from './layout.js';
import { joinFunctions } from './link.js';
import { checkExportedName } from './names.js';
import { propertyNote } from './platforms.js';
import { frameRulesOf, ruleOnEntry, savedUnit } from './unwind.js';

const sectionNames = [
  '.text',
  '.eh_frame',
  '.rela.eh_frame',
  '.note.gnu.property',
  '.note.GNU-stack',
  '.symtab',
  '.strtab',
] as const;
type SectionName = (typeof sectionNames)[number];
const indexOf = (name: SectionName): number => sectionNames.indexOf(name) + 1;

interface Section {
  readonly type: number;
  readonly contents: Bytes;
  readonly alignment: number;
  readonly flags?: number;
  readonly link?: SectionName;
  readonly info?: number;
  readonly entryBytes?: number;
}

const types = { bits: 1, symbols: 2, strings: 3, relocations: 4, note: 7 };
const flags = { allocated: 2, executable: 4, infoIsSection: 0x40 };
const symbolKinds = { plain: 0, section: 3, globalFunction: 0x12 };
const [headerBytes, tableEntryBytes] = [64, 24];
/** R_AARCH64_PREL32. */
const relativeWord = 261;
/** The null symbol, the text section's own, and the `$x` that marks its contents as code. */
const [textSymbol, localSymbols] = [1, 3];

function frameProgram({ lines }: EncodedFunction): Bytes {
  const [program, rules] = [new Bytes(), frameRulesOf(lines)];
  let passed = 0;
  for (const line of lines) {
    if (line.kind === 'instruction') passed++;
    for (const { bytes } of rules.get(line) ?? []) {
      // DW_CFA_advance_loc, or DW_CFA_advance_loc4.
      if (passed >= 64) program.integers(1, 0x04).integers(4, passed);
      else if (passed > 0) program.integers(1, 0x40 + passed);
      program.append(bytes);
      passed = 0;
    }
  }
  return program;
}

function unwindTables(functions: readonly EncodedFunction[], starts: readonly number[]): Record<string, Bytes> {
  const [frames, relocations] = [new Bytes(), new Bytes()];
  const addRecord = (record: Bytes): Bytes => frames.integers(4, record.align(4).length).append(record);
  // The common entry: version 1, code in words, the return address in X30, and addresses as relative words.
  const common = new Bytes().integers(4, 0).integers(1, 1).text('zR');
  addRecord(common.integers(1, 4, 128 - savedUnit, 30, 1, 0x1b).append(ruleOnEntry().bytes));
  for (const [i, placed] of functions.entries()) {
    relocations
      .integers(8, frames.length + 8)
      .integers(4, relativeWord, textSymbol)
      .integers(8, starts[i]);
    const record = new Bytes().integers(4, frames.length + 4, 0, 4 * placed.code.length).integers(1, 0);
    addRecord(record.append(frameProgram(placed)));
  }
  return { frames, relocations };
}

function symbolTable(functions: readonly EncodedFunction[], starts: readonly number[], strings: Bytes): Bytes {
  const table = new Bytes().integers(tableEntryBytes, 0);
  const add = (name: string, kind: number, start = 0, size = 0): void => {
    table.integers(4, strings.length).integers(2, kind, indexOf('.text')).integers(8, start, size);
    strings.text(name);
  };
  add('', symbolKinds.section);
  add('$x', symbolKinds.plain);
  for (const [i, { signature, code }] of functions.entries()) {
    add(signature.symbol, symbolKinds.globalFunction, starts[i], 4 * code.length);
  }
  return table;
}

function sectionsOf(functions: readonly EncodedFunction[], strings: Bytes): Record<SectionName, Section> {
  const { text, starts } = joinFunctions(functions);
  const { frames, relocations } = unwindTables(functions, starts);
  const symbols = symbolTable(functions, starts, strings);
  const table = { alignment: 8, entryBytes: tableEntryBytes };
  const note = new Bytes().integers(4, ...propertyNote);
  return {
    '.text': { type: types.bits, contents: text, alignment: 4, flags: flags.allocated | flags.executable },
    '.eh_frame': { type: types.bits, contents: frames, alignment: 4, flags: flags.allocated },
    '.rela.eh_frame': {
      ...{ type: types.relocations, contents: relocations, flags: flags.infoIsSection, ...table },
      ...{ link: '.symtab', info: indexOf('.eh_frame') },
    },
    '.note.gnu.property': { type: types.note, contents: note, alignment: 8, flags: flags.allocated },
    '.note.GNU-stack': { type: types.bits, contents: new Bytes(), alignment: 1 },
    '.symtab': { type: types.symbols, contents: symbols, link: '.strtab', info: localSymbols, ...table },
    '.strtab': { type: types.strings, contents: strings, alignment: 1 },
  };
}

/** One object for all the kernels given. */
export function writeObject(...builds: readonly Build[]): Uint8Array {
  for (const { kernel } of builds) checkExportedName(kernel);
  const strings = new Bytes().text('');
  const nameOffsets = sectionNames.map((name) => strings.text(name).length - name.length - 1);
  const sections = sectionsOf(builds.flatMap(encodeFunctions), strings);
  const [body, headers] = [new Bytes(), new Bytes().integers(headerBytes, 0)];
  for (const [i, name] of sectionNames.entries()) {
    const { type, contents, alignment, flags = 0, link, info = 0, entryBytes = 0 } = sections[name];
    headers.integers(4, nameOffsets[i], type).integers(8, flags, 0, headerBytes + body.length, contents.length);
    headers.integers(4, link ? indexOf(link) : 0, info).integers(8, alignment, entryBytes);
    body.append(contents).align(8);
  }
  // 64 bits, little-endian, relocatable, for AArch64.
  const file = new Bytes().integers(4, 0x464c457f, 0x010102, 0, 0).integers(2, 1, 183).integers(4, 1);
  file.integers(8, 0, 0, headerBytes + body.length).integers(4, 0);
  file.integers(2, headerBytes, 0, 0, headerBytes, sectionNames.length + 1, indexOf('.strtab'));
  return file.append(body).append(headers).toArray();
}
