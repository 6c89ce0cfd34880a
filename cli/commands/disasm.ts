/** `zatile disasm`. */
import type { Command } from 'commander';
import { disassemble } from '../../driver/assembly.js';
import { nameOf, readBytes } from '../../driver/files.js';
import { type CodeSection, Elf, isElf } from '../../emulator/elf.js';
import type { DisassembledLine } from '../../isa/assembler/index.js';
import { hexWord } from '../../isa/print.js';
import { parseWords } from '../hex-words.js';
import { cpuOption, examples } from '../options.js';
import { stdout } from '../terminal.js';
import { readSource } from '../text.js';

interface Options {
  readonly hex?: boolean;
  readonly cpu: string;
}

/** A large file goes a piece at a time, so that output starts at once and memory stays small. */
const pieceBytes = 65536;
const commentColumn = 52;

function* linesOf(code: Uint8Array, cpu: string): Generator<DisassembledLine> {
  for (let address = 0; address < code.length; address += pieceBytes) {
    yield* disassemble(code.subarray(address, address + pieceBytes), { address, cpu });
  }
}

function printSection({ name, address: start, bytes, symbols }: CodeSection, cpu: string): void {
  let nextSymbol = 0;
  stdout.printLater(stdout.paint('dim', `// section ${name}`));
  for (const { address, word, text } of linesOf(bytes, cpu)) {
    while (symbols[nextSymbol]?.address <= start + address) {
      stdout.printLater(stdout.paint('bold', `${symbols[nextSymbol++].name}:`));
    }
    const place = `// ${(start + address).toString(16)}:${word === undefined ? '' : ` ${hexWord(word)}`}`;
    stdout.printLater(`  ${text.padEnd(commentColumn)} ${stdout.paint('dim', place)}`);
  }
}

function run(file: string, { hex, cpu }: Options): void {
  const bytes = hex ? parseWords(readSource(file)) : readBytes(file);
  if (!hex && isElf(bytes)) {
    for (const section of new Elf(bytes, nameOf(file)).codeSections()) printSection(section, cpu);
  } else {
    for (const { text } of linesOf(bytes, cpu)) stdout.printLater(text);
  }
}

export function define(command: Command): void {
  command
    .argument('<file>', 'raw machine code or an ELF file, or - for standard input')
    .option('--hex', 'read one 8-digit word to a line')
    .addOption(cpuOption('max'))
    .addHelpText('after', examples('zatile disasm kernel.o', 'echo 80812000 | zatile disasm --hex -'))
    .action(run);
}
