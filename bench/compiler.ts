/**
 * How long `zatile compile` takes as a whole process: for each example beside `node -e 0` and MLIR's ArmSME pipeline
 * on a plain matmul, and then for kernels of ever more statements.
 *
 *   npm run bench:compiler [-- --large]
 *
 * MLIR takes Debian's mlir-22-tools and llvm-22. `--large` adds the longest chain of products, which takes about a minute.
 */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { limits } from '../dsl/limits.js';
import { cli, describeMachine, medianTimes, timeOnce } from './processes.js';

const rounds = 5;
const examples = fileURLToPath(new URL('../examples', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'zatile-'));
const compiling = (file: string): string[] => [cli, 'compile', file, '-o', join(folder, 'kernel.S')];
const printRow = (...cells: (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

/** From linalg to assembly, one tool after another. */
const mlirSteps = [
  `mlir-opt-22 "$0" -o "$1/m.mlir" -transform-interpreter -test-transform-dialect-erase-schedule -canonicalize \
    -test-lower-to-arm-sme -convert-vector-to-llvm=enable-arm-sve -test-lower-to-llvm`,
  'mlir-translate-22 "$1/m.mlir" -o "$1/m.ll" --mlir-to-llvmir',
  'opt-22 "$1/m.ll" -o "$1/m.bc" -O3 -mtriple=aarch64-linux-gnu -mattr=+sve,+sme',
  'llc-22 "$1/m.bc" -o "$1/m.s" -O3 -mattr=+sve,+sme',
];

function printExamples(): void {
  const hasMlir = mlirSteps.every((step) => spawnSync(step.split(' ')[0], ['--version']).status === 0);
  const mlir = ['bash', '-c', mlirSteps.join(' && '), fileURLToPath(new URL('matmul.mlir', import.meta.url)), folder];
  const files = readdirSync(examples).filter((name) => name.endsWith('.za'));
  const commands = new Map([
    ['`node -e 0`', [process.execPath, '-e', '0']],
    ...(hasMlir ? [['MLIR 22, matmul', mlir] as const] : []),
    ...files.map((file) => [file, [process.execPath, ...compiling(join(examples, file))]] as const),
  ]);
  const times = medianTimes([...commands.values()], rounds);
  if (!hasMlir) console.log('MLIR is left out, as mlir-22-tools or llvm-22 is missing.\n');
  else if (!readFileSync(join(folder, 'm.s'), 'utf8').includes('fmopa')) throw new Error('MLIR did not use SME');
  console.log('| Median | Elapsed, ms | CPU time, ms | Elapsed / Node | Elapsed / MLIR |\n|---|--:|--:|--:|--:|');
  for (const [i, name] of [...commands.keys()].entries()) {
    const { wall, cpu } = times[i];
    const ratioTo = (peer: number): string => (wall / times[peer].wall).toFixed(2);
    printRow(name, wall.toFixed(0), cpu.toFixed(0), ratioTo(0), hasMlir ? ratioTo(1) : '');
  }
}

const each = (count: number, text: (i: number) => string): string[] => Array.from({ length: count }, (_, i) => text(i));
const kernel = (inputs: readonly string[], outputs: readonly string[], statements: readonly string[]): string =>
  `kernel chain(${inputs.join(', ')}) -> (${outputs.join(', ')}) {\n${statements.join('\n')}\n}\n`;

/** Each statement takes the result of the one before. */
const chain =
  (step: (last: string) => string, ...more: string[]) =>
  (count: number): string => {
    const steps = each(count, (i) => `let t${i + 1}[m, n] = ${step(i === 0 ? 'X' : `t${i}`)}`);
    return kernel(['X: f32[M, N]', ...more], ['Y: f32[M, N]'], [...steps, `Y = t${count}`]);
  };

const growing: Readonly<Record<string, (count: number) => string>> = {
  'Elementwise `let`s': chain((last) => `${last}[m, n] * ${last}[m, n] + X[m, n]`),
  Reductions: chain((last) => `${last}[m, n] - max[k](${last}[m, k])`),
  Products: chain((last) => `sum[k](${last}[m, k] * W[k, n])`, 'W: f32[N, N]'),
  'Inputs and outputs': (count) =>
    kernel(
      each(count, (i) => `X${i}: f32[M, N]`),
      each(count, (i) => `Y${i}: f32[M, N]`),
      each(count, (i) => `Y${i} = X${i} * 2`),
    ),
};

/** Each ten times the last, up to the most reductions that a kernel may have. */
function countsOf(name: string, isLarge: boolean): number[] {
  const counts = [100, 10, 1].map((part) => limits.reductions / part);
  return name === 'Products' && !isLarge ? counts.slice(0, -1) : counts;
}

function printScaling(isLarge: boolean): void {
  const [probe, file] = [join(folder, 'memory.cjs'), join(folder, 'chain.za')];
  writeFileSync(probe, "process.on('exit', () => console.log(process.resourceUsage().maxRSS));");
  console.log(
    '\n| Kernel, one run | Count | CPU time, ms | Growth | Peak memory, MiB | Growth |\n|---|--:|--:|--:|--:|--:|',
  );
  for (const [name, sourceOf] of Object.entries(growing)) {
    let before: number[] | undefined;
    for (const count of countsOf(name, isLarge)) {
      writeFileSync(file, sourceOf(count));
      const { cpu, output } = timeOnce([process.execPath, '--require', probe, ...compiling(file)]);
      const costs = [cpu, Number(output) / 1024];
      printRow(
        name,
        count,
        ...costs.flatMap((cost, i) => [cost.toFixed(0), before ? (cost / before[i]).toFixed(1) : '']),
      );
      before = costs;
    }
  }
}

const { values } = parseArgs({ options: { large: { type: 'boolean', default: false } } });
try {
  console.log(`${describeMachine()}\n`);
  printExamples();
  printScaling(values.large);
} finally {
  rmSync(folder, { recursive: true });
}
