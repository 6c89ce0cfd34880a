/** The output under real toolchains: every platform's assembler and linker, C and C++ compilers, and CMake. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { type Build, link, writeAssembly, writeHeader, writeObject } from '../../backend/index.js';
import { compare, evaluate } from '../../dsl/reference/index.js';
import {
  awkwardSource,
  buildExample,
  buildSource,
  buildWithFrame,
  callAt,
  kernelNamed,
} from '../support/c-caller/cases.js';
import { CCaller, qemuCpu } from '../support/c-caller/index.js';
import { cliPath, scratchFolder } from '../support/cli.js';
import { runTool } from '../support/tools.js';

const file = scratchFolder();

const triples = {
  elf: ['aarch64-linux-gnu', 'aarch64-linux-android30'],
  macho: ['arm64-apple-macos14', 'arm64-apple-ios17'],
  coff: ['aarch64-w64-windows-gnu', 'aarch64-pc-windows-msvc'],
};
const allTriples = Object.values(triples).flat();
const hardened = ['-shared', '-z', 'force-bti', '-z', 'defs', '-z', 'text', '--fatal-warnings'];

/** Gives what the tool prints. It must have nothing to warn about. */
function quietly(command: string, ...args: string[]): string {
  const { stdout, stderr } = runTool(command, args);
  expect(stderr).toBe('');
  return stdout.toString();
}

let objects = 0;
function assembled(triple: string, source: string): string {
  const object = file(`${objects++}.o`);
  quietly('clang-22', `--target=${triple}`, '-Wall', '-Werror', '-c', file('kernel.S', source), '-o', object);
  return object;
}

function assembledByGnu(source: string): string {
  const object = file(`${objects++}.o`);
  quietly('aarch64-linux-gnu-as', '--fatal-warnings', file('kernel.s', source), '-o', object);
  return object;
}

const holds = (object: string, code: Uint8Array): boolean => readFileSync(object).includes(Buffer.from(code));

/** The rows of the unwind tables as LLVM works them out, and the functions with their addresses and sizes. */
const describeElf = (object: string): string[] => [
  ...(quietly('llvm-dwarfdump-22', '--eh-frame', object).match(/pc=\w+\.+\w+|0x\w+: CFA=.*/g) ?? []),
  ...(quietly('llvm-readelf-22', '--symbols', '--notes', object).match(/\w+ +\d+ FUNC +GLOBAL|feature: .*/g) ?? []),
];

const kernels: Record<string, Build> = {
  linear_f32: buildExample('linear_f32'),
  'dgemm for one length': buildExample('dgemm', { svl: 512 }),
  codebook: buildExample('codebook'),
  'linear_f16 for SME1': buildExample('linear_f16', { cpu: 'sme' }),
  'awkward names and comments': buildSource(awkwardSource),
};

describe.each(Object.entries(kernels))('%s', (_, build) => {
  const [assembly, words] = [false, true].map((inst) => writeAssembly(build, { inst }));

  const { code } = link(build);

  test.each(allTriples)('assembles for %s without flags or warnings, to the same code', (triple) => {
    expect(holds(assembled(triple, assembly), code)).toBe(true);
  });

  test('with .inst suits a GNU assembler from before SME2, with or without the preprocessor', () => {
    const preprocessed = quietly('clang-22', '--target=aarch64-linux-gnu', '-E', file('words.S', words));
    for (const source of [words, preprocessed]) expect(holds(assembledByGnu(source), code)).toBe(true);
  });

  test('links into a hardened library from each route, with the same symbols, notes and unwind tables', () => {
    const routes = [assembled(triples.elf[0], assembly), assembledByGnu(words), file('direct.o', writeObject(build))];
    for (const object of routes) {
      quietly('ld.lld-22', ...hardened, object, '-o', file('library.so'));
      expect(quietly('llvm-readelf-22', '--notes', '--segments', file('library.so'))).toMatch(/GNU_STACK.* RW .*BTI/s);
      expect(readFileSync(object).includes('.note.GNU-stack')).toBe(true);
    }
    quietly('aarch64-linux-gnu-ld', ...hardened, '--eh-frame-hdr', routes[2], '-o', file('library.so'));
    const wanted = describeElf(routes[0]);
    expect(wanted.join()).toMatch(/CFA=W29\+\d+: .*B15=.*FUNC.*feature: BTI/s);
    expect(describeElf(routes[2])).toEqual(wanted);
  });

  test('runs from the direct object under QEMU, and is not supported on a Neoverse N2', () => {
    const caller = new CCaller(build, file(''), { form: 'object' });
    const call = callAt(build.kernel, 21);
    const [{ outputs }] = caller.run([call], 512);
    expect(compare(evaluate(build.kernel, call.sizes, call.inputs), outputs)).toBeUndefined();
    expect(() => caller.run([call], 512, 'neoverse-n2')).toThrow('_supported() is 0');
  });
});

test('the GNU assembler takes SME1 mnemonics too', () => {
  const build = kernels['linear_f16 for SME1'];
  expect(holds(assembledByGnu(writeAssembly(build)), link(build).code)).toBe(true);
});

describe('several kernels', () => {
  const builds = [buildExample('gemv'), buildWithFrame()];
  const symbols = builds.flatMap(({ signatures }) => signatures.map(({ symbol }) => symbol));
  const objectsFor = (triple: string): string[] => builds.map((build) => assembled(triple, writeAssembly(build)));

  test('link together for ELF with no library, from one object or from two', () => {
    for (const inputs of [objectsFor(triples.elf[1]), [file('both.o', writeObject(...builds))]]) {
      quietly('ld.lld-22', ...hardened, ...inputs, '-o', file('both.so'));
      expect(quietly('llvm-nm-22', '-Dj', file('both.so')).trim().split('\n')).toEqual(symbols.toSorted());
    }
  });

  test('link together for Mach-O, with prefixed names and unwind tables', () => {
    const platform = ['-arch', 'arm64', '-platform_version', 'macos', '14', '14', '-dylib', '-fatal_warnings'];
    quietly('ld64.lld-22', ...platform, ...objectsFor(triples.macho[0]), '-o', file('both.dylib'));
    const exported = quietly('llvm-nm-22', '-gj', file('both.dylib')).trim().split('\n');
    expect(exported).toEqual(symbols.map((symbol) => `_${symbol}`).sort());
    expect(quietly('llvm-dwarfdump-22', '--eh-frame', file('both.dylib'))).toMatch(/CFA=W29\+\d+: /);
  });

  test.each(triples.coff)('link together for %s, with an unwind code for each step of each prologue', (triple) => {
    const inputs = objectsFor(triple);
    const exports = symbols.map((symbol) => `/export:${symbol}`);
    quietly(
      'lld-link-22',
      '/dll',
      '/noentry',
      '/nodefaultlib',
      '/wx',
      ...exports,
      ...inputs,
      `/out:${file('both.dll')}`,
    );
    for (const [i, object] of inputs.entries()) {
      const listing = quietly('llvm-readobj-22', '--unwind', object).split(`Function: ${builds[i].kernel.name} `)[1];
      const codes = /Prologue \[(.*?); end/s.exec(listing)?.[1].match(/(?<=; ).*/g) ?? [];
      const code = quietly(
        'llvm-objdump-22',
        '--no-print-imm-hex',
        `--disassemble-symbols=${builds[i].kernel.name}`,
        object,
      );
      const prologue = /\tbti.*?mov\tx29, sp/s.exec(code)?.[0].match(/(?<=\t).*/g) ?? [];
      const asCode = (text: string): string =>
        text
          .replace(/^(bti|str\txzr).*/, 'nop')
          .replace(/sp, sp/, 'sp')
          .replace(/x29, sp/, 'fp, sp')
          .replace(/\s*\/\/.*/, '')
          .replace('\t', ' ');
      expect(codes.length).toBeGreaterThan(6);
      // The assembler shortens the code for the next two registers in the next 16 bytes.
      const after = (code: string): string =>
        code.replace(/(?<=[xd#])\d+/g, (n, at) => `${+n + (code[at - 1] === '#' ? 16 : 2)}`);
      const steps: string[] = [];
      for (const code of codes.reverse()) steps.push(code === 'save next' ? after(steps[steps.length - 1]) : code);
      expect(steps).toEqual(prologue.map(asCode));
    }
  });

  test('named like registers, mnemonics and our macros share one file for every assembler', () => {
    const names = [
      'x0',
      'q4',
      'za',
      'sp',
      'add',
      'b',
      'ret',
      'name',
      'line',
      'on_elf',
      'L',
      'text',
      'function',
      'note',
    ];
    const named = names.map((name) => buildSource(kernelNamed(name)));
    const source = named.map((build) => writeAssembly(build, { inst: true })).join('');
    for (const object of [assembledByGnu(source), ...Object.values(triples).map(([one]) => assembled(one, source))]) {
      const defined = quietly('llvm-nm-22', '-gjU', object).replace(/^_/gm, '').split('\n');
      expect(defined).toEqual(expect.arrayContaining(names));
    }
  });
});

describe('other architectures', () => {
  const source = writeAssembly(buildSource(kernelNamed('twice')));

  test.each(['x86_64-linux-gnu', 'x86_64-apple-macos14', 'armv7a-linux-androideabi30'])('%s gets no code', (triple) => {
    expect(runTool('llvm-nm-22', ['-g', assembled(triple, source)]).stdout.toString()).toBe('');
  });

  test.each(['arm64ec-pc-windows-msvc', 'arm64_32-apple-watchos10', 'aarch64_be-linux-gnu'])(
    '%s is refused',
    (triple) => {
      expect(() => assembled(triple, source)).toThrow('the ordinary 64-bit little-endian ABI');
    },
  );
});

describe('headers', () => {
  const builds = Object.values(kernels);
  const includes = builds.map((build) => `#include "${file(`${build.kernel.name}.h`, writeHeader(build))}"\n`).join('');
  const uses = `int use(void);
    int use(void) { return ${builds.map(({ kernel }) => `${kernel.name}_supported()`).join(' + ')}; }
    void halves(const uint16_t *, short *);
    void halves(const uint16_t *in, short *out) { linear_f16(1, 1, 1, in, 0, 1, out, in, out); }\n`;
  const strict = ['-Wall', '-Wextra', '-Wpedantic', '-Wconversion', '-Wshadow', '-Wundef', '-Werror', '-trigraphs'];
  const languages = [
    ['-xc', '-std=c99', '-Wstrict-prototypes'],
    ['-xc++', '-std=c++11'],
  ];

  test.each([triples.elf[0], triples.macho[0], ...triples.coff, 'x86_64-pc-windows-msvc'])(
    "are clean C99 and C++ for %s, twice over and beside a caller's macros",
    (triple) => {
      const source = file('use.c', `#define N 64\n#define bias ]\n${includes}${includes}${uses}`);
      for (const language of languages) {
        quietly(
          'clang-22',
          `--target=${triple}`,
          '-ffreestanding',
          ...language,
          ...strict,
          '-c',
          source,
          '-o',
          file('use.o'),
        );
      }
    },
  );

  test('bring no SVE or SME into C code, even optimised', () => {
    const source = file('use.c', includes + uses);
    const text = quietly('clang-22', '--target=aarch64-linux-gnu', '-O3', '-S', source, '-o', '-');
    expect(text).toMatch(/bl\s+getauxval/);
    expect(text).not.toMatch(/\b([zp]\d+|za|smstart|cnt[bhwd]|addvl)\b/);
  });

  test('say 0 on this host, under its own C and C++ compilers', () => {
    const source = file('host.c', `${includes}int main(void) { return linear_f32_supported() + dgemm_supported(); }\n`);
    for (const language of languages) quietly('cc', ...language, ...strict, '-fsyntax-only', source);
    quietly('cc', '-U__aarch64__', source, '-o', file('host'));
    quietly(file('host'));
  });
});

test('the CMake example builds, and is right under QEMU and on our emulator', () => {
  const example = fileURLToPath(new URL('../../examples/cmake', import.meta.url));
  quietly('cmake', '-S', example, '-B', file('build'), '-DCMAKE_TOOLCHAIN_FILE=aarch64-linux.cmake');
  quietly('cmake', '--build', file('build'));
  const [program, answer] = [file('build/layer'), '13500 of 13500 results are right\n'];
  for (const svl of [128, 512]) expect(quietly('qemu-aarch64-sme', '-cpu', qemuCpu(svl), program)).toBe(answer);
  expect(runTool(process.execPath, [cliPath, 'exec', program]).stdout.toString()).toBe(answer);
});
