/** The duties of a C-callable SME function, witnessed by QEMU and LLVM; and that each check of them can fail. */
import { describe, expect, test } from 'vitest';
import { type Build, writeAssembly, writeHeader, writeObject } from '../../backend/index.js';
import { compare, evaluate } from '../../dsl/reference/index.js';
import {
  buildExample,
  buildSource,
  buildWithFrame,
  callAt,
  exampleNames,
  kernelNamed,
  spillingScalars,
} from '../support/c-caller/cases.js';
import { CCaller, linuxClang, qemuCpu } from '../support/c-caller/index.js';
import { scratchFolder } from '../support/cli.js';
import { runTool } from '../support/tools.js';

const file = scratchFolder();

function expectRight(caller: CCaller, svl: number, cpu?: string): void {
  const { kernel } = caller.build;
  const calls = [0, 1, 35].flatMap((size) =>
    [false, true].map((isZaDormant) => ({ ...callAt(kernel, size), isZaDormant })),
  );
  for (const [i, { outputs }] of caller.run(calls, svl, cpu).entries()) {
    expect(compare(evaluate(kernel, calls[i].sizes, calls[i].inputs), outputs)).toBeUndefined();
  }
}

function program(source: string, ...args: string[]): string {
  runTool('clang-22', [...linuxClang, file('main.c', source), ...args, '-o', file('main')]);
  return file('main');
}

const underQemu = (cpu: string, ...command: string[]): string =>
  runTool('qemu-aarch64-sme', ['-cpu', cpu, ...command]).stdout.toString();

describe('the calling convention', () => {
  const build = buildExample('linear_f32');

  test.each([
    ['a kernel with ZA', () => build],
    ['a kernel without ZA', () => buildSource(kernelNamed('twice'))],
    ['a frame of several pages', () => buildWithFrame()],
  ])('%s keeps registers, FPSR and a dormant ZA, with no SVE outside streaming mode or Neon inside', (_, make) => {
    const caller = new CCaller(make(), file(''));
    for (const svl of [128, 2048]) expectRight(caller, svl);
  });

  test.each([
    ['SVE before the mode switch', /^ +smstart.*/gm, 'cntd x16\n$&', 'SIGILL'],
    ['Neon in streaming mode', /^ +smstart.*/gm, '$&\nmovi v0.4s, #0', 'SIGILL'],
    ['d8 not restored', /^ +ldp +d8.*/m, '', 'd8: changed'],
    ['x18 as scratch', /^ +smstart.*/gm, '$&\nmov w18, #0', 'x18: changed'],
    ['a dormant ZA not saved', /^ +str +za.*/m, '', 'the dormant ZA is saved wrongly'],
    ['TPIDR2_EL0 left set', /^ +msr +TPIDR2.*/im, '', 'the dormant ZA is lost'],
    ['ZA left on', /^ +smstop$/gm, '$& sm', 'ZA is still on'],
    ['FPSR not restored', /^ +msr +FPSR.*/im, '', 'FPSR: changed'],
  ])('the checks catch %s', (_, pattern, replacement, complaint) => {
    const caller = new CCaller(build, file(''), { edit: (text) => text.replace(pattern, replacement) });
    expect(() => expectRight(caller, 512)).toThrow(complaint);
  });

  test.each([
    ['end', 'ldr w16, [x1, x0, lsl #2]'],
    ['start', 'ldrb w16, [x1, #-1]'],
  ] as const)('a read past the %s of a buffer meets a guard page', (guard, read) => {
    const edit = (text: string): string => text.replace(/^twice:/m, `$&\n${read}`);
    const caller = new CCaller(buildSource(kernelNamed('twice')), file(''), { edit });
    expect(() => caller.run([{ ...callAt(caller.build.kernel, 5), guard }], 512)).toThrow('SIGSEGV');
  });

  test("stack arguments arrive where Apple's compiler puts them", () => {
    const many = buildWithFrame();
    const values = Array.from({ length: spillingScalars }, (_, i) => i * i + 1);
    const call = `void call(float *y) { many(1, y, ${values.join(', ')}, y + 1, 0); }`;
    // Apple's calling convention, in a file that the Linux linker takes.
    const apple = ['--target=arm64-apple-macos14-elf', '-ffreestanding', '-fno-stack-protector', '-O1', '-c'];
    runTool('clang-22', [...apple, file('call.c', writeHeader(many) + call), '-o', file('call.o')]);
    const main = `#include <stdio.h>
      void call(float *);
      int main(void) { float y[2] = {1, 0}; call(y); printf("%g", y[1]); }`;
    const sumWith = (assembly: string): number =>
      Number(underQemu(qemuCpu(512), program(main, file('call.o'), file('many.S', assembly))));
    const [assembly, sum] = [writeAssembly(many), values.reduce((a, b) => a + b)];
    expect(sumWith(assembly.replaceAll('.ifc __APPLE__,1 //', '.if 1 //'))).toBe(sum);
    expect(sumWith(assembly)).not.toBe(sum);
  });

  test.each(['S', 'o'])('a backtrace from a fault inside a kernel reaches its caller, from the .%s file', (form) => {
    const many = buildWithFrame();
    const main = `${writeHeader(many)}
      #include <signal.h>
      #include <unistd.h>
      #include <unwind.h>
      static void *wanted;
      static _Unwind_Reason_Code visit(struct _Unwind_Context *frame, void *unused) {
        if ((void *)_Unwind_GetIP(frame) == wanted) _exit(write(1, "found", 5) != 5);
        return _URC_NO_REASON;
      }
      static void on_fault(int number) { _Unwind_Backtrace(visit, 0); _exit(0); }
      __attribute__((noinline)) void call(void) { wanted = __builtin_return_address(0); many(1, ${'0, '.repeat(spillingScalars + 2)}0); }
      int main(void) { signal(SIGSEGV, on_fault); call(); return 1; }`;
    const kernel = file(`many.${form}`, form === 'S' ? writeAssembly(many) : writeObject(many));
    expect(underQemu(qemuCpu(512), program(main, kernel))).toBe('found');
  });
});

test.each([
  ['apple-m4', 'sme2+sme-f64f64+sme-i16i64'],
  ['sme', 'sme'],
])('for %s, every example needs only %s, starts its functions with BTI and never names x18', (cpu, extensions) => {
  const builds = exampleNames.map((name) => buildExample(name, { cpu }));
  const text = builds.map((build) => writeAssembly(build)).join('');
  const source = file('all.S', text.replace(/^\.arch.*/gm, `.arch armv8-a+${extensions}`));
  runTool('clang-22', [linuxClang[0], '-c', source, '-o', file('all.o')]);
  const { stdout } = runTool('llvm-objdump-22', ['-d', '--no-show-raw-insn', '--no-leading-addr', file('all.o')]);
  expect(stdout.toString()).not.toMatch(/\b[wx]18\b|unknown/);
  expect(stdout.toString().match(/>:\n\s+bti\tc/g)).toHaveLength(builds.flatMap(({ signatures }) => signatures).length);
});

describe('NAME_supported()', () => {
  const builds: Build[] = [
    buildExample('matmul', { cpu: 'sme' }),
    buildExample('linear_f32'),
    buildExample('dgemm', { cpu: 'sme+f64f64' }),
    buildSource('kernel wide(A: i16[M, K], B: i16[K, N]) -> (C: i64[M, N]) { C = i64(A) @ i64(B) }', {
      cpu: 'sme+i16i64',
    }),
    buildExample('gemv', { cpu: 'sme', svl: 512 }),
  ];
  /** Prints each kernel's answer. The mocks of the system's functions find what it has in the first argument. */
  const probes = (mock: string, ...flags: string[]): string =>
    program(
      `${builds.map(writeHeader).join('')}
      int printf(const char *, ...);
      char *strstr(const char *, const char *);
      static const char *has;
      ${mock}
      int main(int count, char **arguments) {
        has = arguments[1];
        ${builds.map(({ kernel }) => `printf("%d", ${kernel.name}_supported());`).join('')}
        return 0;
      }`,
      ...flags,
    );

  test('asks Linux, and reads the vector length only where there is SME', () => {
    const path = probes('');
    const answers = [qemuCpu(512), qemuCpu(256), 'max,sme=off', 'neoverse-n2'].map((cpu) => underQemu(cpu, path));
    expect(answers).toEqual(['11111', '11110', '00000', '00000']);
  });

  const byNumber = 'char name[8]; int sprintf(char *, const char *, ...); sprintf(name, "<%d>", (int)number);';
  test.each([
    {
      system: 'Linux',
      features: ['<23>', '<37>', '<25>', '<24>'],
      flags: ['-Dgetauxval=mock'],
      mock: `unsigned long mock(unsigned long type) {
        unsigned long bits = 0;
        for (int number = 0; number < 64; number++) { ${byNumber} bits |= (unsigned long)!!strstr(has, name) << number; }
        return type == AT_HWCAP2 ? bits : 0;
      }`,
    },
    {
      system: 'Windows',
      features: ['<70>', '<71>', '<85>', '<86>'],
      flags: ['-D_WIN32', '-ffreestanding', '-D__declspec(x)='],
      mock: `int IsProcessorFeaturePresent(unsigned long number) { ${byNumber} return strstr(has, name) ? 2 : 0; }`,
    },
    {
      system: 'Apple',
      features: ['FEAT_SME', 'FEAT_SME2', 'FEAT_SME_F64F64', 'FEAT_SME_I16I64', 'sme_max_svl_b'].map(
        (name) => `<hw.optional.arm.${name}>`,
      ),
      flags: ['-D__APPLE__', '-ffreestanding'],
      mock: `int sysctlbyname(const char *name, void *value, size_t *size, void *replacement, size_t length) {
        const char *found = strstr(has, name);
        while (found && found[__builtin_strlen(name)] != '>') found = strstr(found + 1, name);
        *(int *)value = found != 0;
        *size = sizeof(int);
        return *has ? 0 : -1;
      }`,
    },
  ])('asks $system for exactly the features that each kernel uses', ({ features, flags, mock }) => {
    const path = probes(mock, ...flags);
    const without = features.map((feature) => features.filter((other) => other !== feature).join(''));
    // Apple's fifth is the longest vector length, which some systems give as 0 while they report SME.
    const wanted = ['00000', '10111', '11011', '11101', '00000'].slice(0, features.length);
    expect(without.map((has) => underQemu(qemuCpu(512), path, has))).toEqual(wanted);
    expect(underQemu(qemuCpu(512), path, features.join(''))).toBe('11111');
    expect(underQemu(qemuCpu(128), path, features.join(''))).toBe('11110');
    expect(underQemu('neoverse-n2', path, '')).toBe('00000');
  });

  test('a build for one length traps at another, if it is called anyway', () => {
    const twice = buildSource(kernelNamed('twice'), { svl: 512 });
    const main = `${writeHeader(twice)} int main(void) { float x = 1, y; twice(1, &x, &y, 0); return y != 2; }`;
    const path = program(main, file('twice.S', writeAssembly(twice)));
    underQemu(qemuCpu(512), path);
    expect(() => underQemu(qemuCpu(1024), path)).toThrow('SIGTRAP');
  });
});
