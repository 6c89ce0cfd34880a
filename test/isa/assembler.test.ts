/** Whole programs: their images, symbols and errors. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type AssembleOptions, AssemblyError, assemble, disassemble } from '../../isa/assembler/index.js';
import { parseProfile } from '../../isa/features.js';
import { hexLines, programAddress, programNames, readProgram } from '../support/assembly-programs.js';
import { promisedForms } from '../support/forms.js';
import { recordedFile } from '../support/recording.js';

const [nop, ret] = [0xd503201f, 0xd65f03c0];
const wordsOf = (text: string, options?: AssembleOptions) => [...new Uint32Array(assemble(text, options).bytes.buffer)];

function errorOf(text: string, options?: AssembleOptions) {
  try {
    assemble(text, { name: 'k.S', ...options });
  } catch (error) {
    if (error instanceof AssemblyError) return error;
    throw error;
  }
  throw new Error('it assembled');
}

describe('images', () => {
  const images = JSON.parse(readFileSync(recordedFile('programs.json'), 'utf8'));

  test.each(programNames)("%s gives clang's bytes, whatever its line ends", (name) => {
    for (const text of [readProgram(name), `\uFEFF${readProgram(name).replace(/\r?\n/g, '\r\n')}`]) {
      expect(hexLines(assemble(text, { address: programAddress }).bytes)).toEqual(images[name]);
    }
  });

  test('labels and instructions have addresses', () => {
    const source = '.macro two\nnop\nnop\n.endm\n.data\nvalue: .quad 1\n.text\nstart: two\n.Lhidden: 1: ret\n';
    const { symbols, lines } = assemble(source, { name: 'k.S', address: 0x1000 });
    expect(Object.fromEntries(symbols)).toEqual({ start: 0x1000, value: 0x100c });
    expect(lines.map(({ address, file, line }) => `${address.toString(16)} ${file}:${line}`)).toEqual([
      '1000 k.S:8',
      '1004 k.S:8',
      '1008 k.S:9',
    ]);
  });

  test('an empty source is an empty image', () => expect(wordsOf('// nothing\n')).toEqual([]));

  test('a symbol may be assigned after its use', () => {
    expect(wordsOf('.word size\nfirst: nop\nlast:\nsize = last - first')).toEqual([4, nop]);
  });

  test("an inner block's `\\()` outlasts the outer block", () => {
    expect(wordsOf('.rept 1\n.irp n, 1, 2\n.word \\n\\()0\n.endr\n.endr')).toEqual([10, 20]);
  });

  test('included files come from the reader, and errors name them', () => {
    const files = new Map([
      ['a.h', '#define LEAVE ret'],
      ['bad.h', '\nwrong'],
    ]);
    const readInclude = (name: string) => files.get(name);
    expect(wordsOf('#include "a.h"\nLEAVE', { readInclude })).toEqual([ret]);
    expect(errorOf('#include <bad.h>', { readInclude }).message).toMatch(/^bad.h:2:1: error: unknown instruction/);
  });

  test('a long source assembles', () => {
    const lines = Array.from({ length: 100_000 }, (_, i) => (i % 2 ? `l${i}: b l${i}` : `.set n, ${i}; .word n`));
    expect(wordsOf(lines.join('\n')).slice(-2)).toEqual([99_998, 0x14000000]);
  });
});

describe('errors', () => {
  test('each shows its place, its line and the range', () => {
    expect(errorOf('nop\n\tfmopa za4.s, p0/m, p1/m, z0.s, z1.s // sum\nret; b nowhere').message).toBe(
      [
        'k.S:2:8: error: operand out of range: expected za0 to za3',
        ' 2 | \tfmopa za4.s, p0/m, p1/m, z0.s, z1.s // sum',
        '   | \t      ^~~',
        "k.S:3:8: error: 'nowhere' is not defined",
        ' 3 | ret; b nowhere',
        '   |        ^~~~~~~',
      ].join('\n'),
    );
  });

  test('one in a macro shows the expansion and the use', () => {
    expect(errorOf('.macro clear p\n  ptrue \\p\\().b\n.endm\nclear p16').message).toBe(
      [
        'k.S:2:3: error: operand out of range: expected p0 to p15',
        ' 2 |   ptrue \\p\\().b',
        '   |   ^',
        ' = | ptrue p16.b',
        '   |       ^~~',
        'k.S:4:1: note: in the macro used here',
      ].join('\n'),
    );
  });

  test('a profile refuses what its CPU lacks', () => {
    const source = 'fmopa za0.d, p0/m, p0/m, z0.d, z0.d\nadd z0.s, z0.s, z1.s\nld1w {z0.s}, p0/z, [z1.s]';
    expect(errorOf(source, { profile: parseProfile('sme2') }).diagnostics).toEqual([
      { file: 'k.S', line: 1, column: 1, message: "this needs F64F64, which the CPU 'sme2' does not have" },
      { file: 'k.S', line: 3, column: 1, message: "this needs SVE, which the CPU 'sme2' does not have" },
    ]);
  });

  const doubling = Array.from({ length: 40 }, (_, i) => `#define A${i} A${i + 1} A${i + 1}\n`).join('');

  test.each([
    ['frob x0', "1:1 unknown instruction 'frob'"],
    ['add x0, x1', '1:11 too few operands for add'],
    ['.frob', "1:1 unknown directive '.frob'"],
    ['a: a: nop', "1:4 'a' is already defined"],
    ['b 1f', "1:3 '1f' is not defined"],
    ['add x0, x0, :lo12:gone', "1:19 'gone' is not defined"],
    ['adrp x0, :got:a', '1:1 this needs a linker'],
    ['tbz x0, 0, far; .space 40000; far:', '1:12 operand out of range: expected #-32768 to #32764'],
    ['.byte 1, 256', '1:10 value out of range: expected -128 to 255'],
    ['.word 1 / 0', '1:7 expected an integer expression'],
    ['.quad 0x10000000000000000', '1:7 expected an integer expression'],
    ['.inst 1 << 32', '1:7 value out of range'],
    ['.ascii "open', '1:8 expected a string'],
    ['.byte 1; nop', '1:10 this instruction is not at a multiple of 4 bytes'],
    ['.balign 3', '1:9 an alignment must be a power of 2'],
    ['.space later; later = 1', "1:8 'later' is not defined yet"],
    ['a .req 5', '1:8 expected a register'],
    ['nop /* open', '1:5 this comment never ends'],
    ['.if 1', '1:1 this has no .endif'],
    ['.endr', '1:1 this has no .rept'],
    ['.macro m', '1:1 this has no .endm'],
    ['.macro m a:req; .endm; m', "1:24 the macro needs a value for 'a'"],
    ['.macro m a; .endm; m 1, 2', '1:25 too many arguments'],
    ['#if 1 +\n#endif', '1:1 this condition is not a valid expression'],
    ['#ifdef A', '1:1 this has no #endif'],
    ['#include "gone.h"', "1:1 cannot find 'gone.h' to include"],
    ['#define F(a) a\nF(1, 2)', "2:1 'F' takes 1 argument"],
    ['.space 1 << 40', '1:8 value out of range: expected 0 to 268435456'],
    ['.rept 9; .space 1 << 27; .endr', '1:10 the output would pass 256 MiB'],
    ['.macro m; m; m; .endm; m', '1:11 macros and repeats nest more than 64 deep'],
    ['.rept 1 << 30; .endr', '1:1 macros and repeats expand to too much text'],
    ['.macro m a; m \\a\\a\\a; .endm; m x', '1:13 macros and repeats expand to too much text'],
    [`${doubling}A0`, '41:1 macros and repeats expand to too much text'],
    [`.ascii "${'x'.repeat(2 ** 24)}"`, '1:1 this line has over 1048576 characters'],
    ['a = b; b = a', '1:1 symbols that refer to each other nest more than 64 deep'],
  ])('case %#', (source, expected) => {
    const [{ line, column, message }] = errorOf(source).diagnostics;
    expect(`${line}:${column} ${message}`.slice(0, expected.length)).toBe(expected);
  });

  test('a mangled source assembles or gives located errors', () => {
    const sources = [
      ...programNames.map(readProgram),
      promisedForms.flatMap(({ text }, i) => (i % 60 ? [] : [text])).join('\n'),
    ];
    const pieces = [
      ...new Set(sources.join(' ').match(/[.#\\]?\w+|[^\w]/g)),
      '\0',
      '\uD800',
      '-1',
      '9'.repeat(30),
      'constructor',
      '__proto__',
    ];
    const edit = fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', ...pieces));
    const property = fc.property(fc.constantFrom(...sources), fc.array(edit, { minLength: 1 }), (source, edits) => {
      const text = edits.reduce((before, [place, cut, piece]) => {
        const at = place % before.length;
        return before.slice(0, at) + piece + before.slice(at + cut);
      }, source);
      try {
        assemble(text, { name: 'k.S' });
      } catch (error) {
        if (!(error instanceof AssemblyError)) throw error;
        expect(error.message).toMatch(/^k\.S:\d+:\d+: error: \S/);
        for (const slip of ['undefined', 'NaN', '[object'])
          if (!text.includes(slip)) expect(error.message).not.toContain(slip);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

test('a disassembly keeps unknown words and stray bytes', () => {
  const bytes = Uint8Array.of(0, 0x1f, 0x20, 0x03, 0xd5, 0xff, 0xff, 0xff, 0xff, 0x07).subarray(1);
  const lines = disassemble(bytes, { address: 16 });
  expect(lines).toEqual([
    { address: 16, word: nop, text: 'nop' },
    { address: 20, word: 0xffffffff, text: '.inst 0xffffffff' },
    { address: 24, text: '.byte 0x07' },
  ]);
  expect(assemble(lines.map(({ text }) => text).join('\n')).bytes).toEqual(bytes);
});
