/** The whole programs in test/isa/programs/, and the images that clang and lld make of them. */
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runTool } from './tools.js';

const folder = new URL('../isa/programs/', import.meta.url);

export const programAddress = 0x10000;
export const programNames = readdirSync(folder).filter((name) => name.endsWith('.S'));
export const readProgram = (name: string): string => readFileSync(new URL(name, folder), 'utf8');
export const clangTarget = ['--target=aarch64-linux-gnu', '-march=armv9-a+sme2+sme-f64f64+sme-i16i64'];

/** With the sections one after another, in the order of the source. */
export function clangImage(source: string): Buffer {
  const scratch = mkdtempSync(join(tmpdir(), 'zatile-'));
  const [object, script, image] = ['program.o', 'program.ld', 'program'].map((name) => join(scratch, name));
  try {
    runTool('clang-22', [...clangTarget, '-x', 'assembler-with-cpp', '-c', '-', '-o', object], source);
    const listing = runTool('llvm-objdump-22', ['-h', object]).stdout.toString();
    const names = listing.match(/(?<=^ *\d+ )\.(text|data|rodata|bss)\S*/gm) ?? [];
    const placed = names.map((name) => `${name} : { *(${name}) }`).join(' ');
    writeFileSync(script, `SECTIONS { . = ${programAddress}; ${placed} /DISCARD/ : { *(.eh_frame .note.*) } }`);
    runTool('ld.lld-22', ['-O0', '--no-relax', '--oformat=binary', '-e', '0', '-T', script, object, '-o', image]);
    return readFileSync(image);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** Sixteen bytes to a line, so that a difference is easy to find. */
export const hexLines = (bytes: Uint8Array): string[] =>
  Buffer.from(bytes)
    .toString('hex')
    .match(/.{1,32}/g) ?? [];
