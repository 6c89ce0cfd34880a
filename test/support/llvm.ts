/** LLVM's assembler and disassembler, for many instructions at a time. */
import { runTool } from './tools.js';

const llvmTarget = ['-triple=aarch64', '-mattr=+all'];

export interface Disassembly {
  readonly text: string;
  /** As in the `form` column of forms.tsv. */
  readonly form: string;
}

const linesWith = (stderr: string, pattern: RegExp): Map<number, string> =>
  new Map([...stderr.matchAll(pattern)].map(([, line, message]) => [Number(line) - 1, message]));

/** Undefined for each word that LLVM rejects. */
export function llvmDisassemble(words: readonly number[]): (Disassembly | undefined)[] {
  const input = words.map((word) => `[${[0, 8, 16, 24].map((shift) => (word >>> shift) & 255).join(' ')}]\n`);
  const { stdout, stderr } = runTool(
    'llvm-mc-22',
    [...llvmTarget, '--disassemble', '--show-inst'],
    input.join(''),
    [0, 1],
  );
  const rejected = linesWith(stderr, /^<stdin>:(\d+):\d+: warning: (invalid instruction encoding)/gm);
  const found = [...stdout.toString().matchAll(/^\t([a-z][^\n]*?)\s*\/\/(?:[^\n]*\n\s*\/\/)*? <MCInst #\d+ (\w+)/gm)];
  if (found.length + rejected.size !== words.length) throw new Error('llvm-mc did not answer for every word');
  let next = 0;
  return words.map((_, index) => {
    if (rejected.has(index)) return undefined;
    const [, text, form] = found[next++];
    return { text: text.replace('\t', ' '), form };
  });
}

/** Each text's word, or LLVM's reason to refuse it. */
export function llvmAssemble(texts: readonly string[]): (number | string)[] {
  // LLVM checks whatever follows a MOVPRFX against it, and lets a BRK through.
  const input = texts.map((text) => `${text}\n${/^movprfx/i.test(text) ? 'brk #0' : ''}\n.byte 0\n`);
  const { stdout, stderr } = runTool('llvm-mc-22', [...llvmTarget, '--show-encoding'], input.join(''), [0, 1]);
  const errors = linesWith(stderr, /^<stdin>:(\d+):\d+: error: (.*)/gm);
  const outputs = stdout.toString().split('\t.byte\t0\n');
  if (outputs.length !== texts.length + 1) throw new Error('llvm-mc did not answer for every text');
  return texts.map((_, index) => {
    const bytes = /encoding: \[(.*)\]/.exec(outputs[index])?.[1].split(',').map(Number);
    const isWord = bytes?.length === 4 && !bytes.some(Number.isNaN);
    return errors.get(3 * index) ?? (isWord ? Buffer.from(bytes).readUInt32LE() : 'it needs a symbol');
  });
}

/** The same for texts that differ only in case, spacing and how numbers are written. */
export const normalised = (text: string): string =>
  text
    .toLowerCase()
    .replace(/(?<![\w.])(-?)(0x[\da-f]+|\d+(\.\d*)?(?:e[-+]\d+)?)\b/g, (number, sign, digits, fraction) =>
      fraction ? String(Number(number)) : String(BigInt.asIntN(64, sign ? -BigInt(digits) : BigInt(digits))),
    )
    .replace(/\s/g, '');
