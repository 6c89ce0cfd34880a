/** The harness of `bench` builds with clang, runs under QEMU, and catches wrong code. */
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { type BenchReport, bench } from '../../driver/index.js';
import { qemuCpu } from '../support/c-caller/index.js';
import { scratchFolder, zatile } from '../support/cli.js';
import { readProjectFile } from '../support/project.js';
import { runTool } from '../support/tools.js';

const file = scratchFolder();
const flags = '--target=aarch64-linux-gnu -std=c99 -Wall -Wextra -pedantic -Werror -O1 -fuse-ld=lld -static'.split(' ');

function buildAndRun(folder: string, cpu: string, status = 0) {
  const [program, ...sources] = ['zatile-bench', 'zatile-bench.c', 'zatile-candidates.S'].map((name) =>
    file(`${folder}/${name}`),
  );
  runTool('clang-22', [...flags, ...sources, '-o', program]);
  const { stdout, stderr } = runTool('qemu-aarch64-sme', ['-cpu', cpu, program, '0.001'], '', [status]);
  return { text: stdout.toString(), stderr };
}

test('from the command to the chip and back', () => {
  const source = file('matmul.za', readProjectFile('examples/matmul.za'));
  const choice = ['--shape', 'M=1..2,N=K=40', '--try', 'tiles 2x2; block m 64', '--json'];
  const modelled: BenchReport = JSON.parse(zatile(['bench', source, ...choice, '--harness', file('a/b')]).stdout);
  const { text } = buildAndRun('a/b', qemuCpu(512));
  const measured = JSON.parse(text);
  const { results, ...heading } = measured;
  expect(modelled).toMatchObject({ ...heading, results: results.map(({ measured: _, ...rest }: never) => rest) });
  expect(heading).toMatchObject({ svl: 512, passed: true });

  const both = zatile(['bench', source, '--measured', file('measured.json', text), '--json']);
  expect(both).toMatchObject({ status: 0, stderr: '' });
  const beside = (JSON.parse(both.stdout) as BenchReport).results;
  expect(beside).toMatchObject(modelled.results);
  for (const [index, result] of beside.entries()) {
    expect(result.measured?.ns).toBe(results[index].measured.ns);
    expect(Number(result.measured?.gflops) / results[index].measured.gflops).toBeCloseTo(1, 4);
  }
  expect(buildAndRun('a/b', 'cortex-a72', 1).stderr).toContain('it needs SME');

  // Bit 4 turns FMOPA into FMOPS. Only the second candidate is changed.
  const [first, ...rest] = readFileSync(file('a/b/zatile-candidates.S'), 'utf8').split('\ncandidate1:');
  const broken = rest[0].replace(/0x(\w{8})(?= \/\/ fmopa)/g, (_, word) => `0x${word} + 16`);
  writeFileSync(file('a/b/zatile-candidates.S'), `${first}\ncandidate1:${broken}`);
  const wrong = buildAndRun('a/b', qemuCpu(512), 1);
  expect(wrong.stderr).toMatch(/^tiles 2x2; block m 64: element \d+ of C is wrong/);
  expect(JSON.parse(wrong.text).candidates).toMatchObject([{ verified: true }, { verified: false }]);
  const shown = zatile(['bench', source, '--measured', file('measured.json', wrong.text)]);
  expect(shown).toMatchObject({ status: 1, stdout: expect.stringContaining('FAILED') });
});

const awkward = `kernel awkward(A: strided f64[B, M, K], const W: strided i4[N, K], s: i32, t: f64, u: i64)
    -> (inout C: f64[B, M, N], H: f16[B, M], R: f64[B, M, K], wide: i64[N]) {
  C[b, m, n] = t * C[b, m, n] + f64(s) * sum[k](A[b, m, k] * f64(W[n, k]))
  H[b, m] = f16(sum[k](A[b, m, k]))
  R = sqrt(A)
  wide[n] = u * i64(sum[k](W[n, k]))
}`;

test.each([
  ['views, scalars, inout, halves and NaN', awkward, { B: 2, M: 3, K: 5, N: 7 }, 256],
  ['int8 with constants', readProjectFile('examples/linear_i8.za'), { M: 9, K: 20, N: 7 }, 1024],
  ['no dimensions', 'kernel fixed(x: bf16[5]) -> (y: f32) { y = sum[i](x[i] * x[i]) }', {}, 128],
])('%s', (_, source, shape, svl) => {
  const files = bench(source, { shapes: [shape], candidates: [], svl: 128 }).harness();
  for (const [name, text] of Object.entries(files)) file(name, text);
  expect(JSON.parse(buildAndRun('.', qemuCpu(svl)).text)).toMatchObject({ svl, passed: true, results: [{ shape }] });
});
