/** `zatile asm`. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { assemble } from '../../driver/assembly.js';
import { writeOutputs } from '../../driver/files.js';
import { formatWords } from '../hex-words.js';
import { cpuOption, examples } from '../options.js';
import { stdout } from '../terminal.js';
import { readSource } from '../text.js';

interface Options {
  readonly output: string;
  readonly hex?: boolean;
  readonly cpu: string;
}

function run(file: string, { output, hex, cpu }: Options, command: Command): void {
  if (output === '-' && !hex && stdout.isTerminal) command.error('machine code is binary: give -o FILE, or --hex');
  const { name, text } = readSource(file);
  const paths = new Map([[name, file]]);
  const readInclude = (included: string, includer: string): string | undefined => {
    const path = resolve(dirname(paths.get(includer) ?? file), included);
    paths.set(included, path);
    return existsSync(path) ? readSource(path).text : undefined;
  };
  const { bytes } = assemble(text, { name, cpu, readInclude });
  writeOutputs([{ path: output, contents: hex ? formatWords(bytes) : bytes }], [file, ...paths.values()]);
}

export function define(command: Command): void {
  command
    .argument('<file>', "assembly in LLVM's syntax, or - for standard input")
    .option('-o, --output <file>', 'where the raw machine code goes', '-')
    .option('--hex', 'write one 8-digit word to a line')
    .addOption(cpuOption('max'))
    .addHelpText(
      'after',
      examples(
        'zatile asm kernel.S -o kernel.bin',
        "echo 'fmopa za0.s, p0/m, p1/m, z0.s, z1.s' | zatile asm --hex -",
        'zatile asm --cpu sme --hex kernel.S     # refuses anything newer than SME1',
      ),
    )
    .action(run);
}
