/**
 * How long `bench` and `tune` take to answer, and how far their short cuts put a modelled time from a full run's.
 *
 *   npm run bench:tuning [-- commands | errors]
 */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';
import { formatCount, formatError, formatShape, formatTime } from '../driver/bench/figures.js';
import { Study } from '../driver/bench/study.js';
import { timeCall } from '../driver/bench/time-call.js';
import type { Sizes } from '../driver/sizes.js';

const pathOf = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));
const printRow = (...cells: readonly string[]): void => console.log(`| ${cells.join(' | ')} |`);

/** Makes a command state its own use of the machine as it ends. */
const reportUsage =
  "data:text/javascript,process.on('exit',()=>console.error(JSON.stringify(process.resourceUsage())))";

function runCommand(command: string, size: number): string[] {
  const args = [pathOf('dist/cli.cjs'), command, pathOf('examples/matmul.za'), '--shape', `M=N=K=${size}`, '--json'];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', reportUsage, ...args], {
    encoding: 'utf8',
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr);
  const { tried, candidates } = JSON.parse(stdout);
  const times = [seconds, (userCPUTime + systemCPUTime) / 1e6].map((time) => `${time.toFixed(1)} s`);
  return [`${tried ?? candidates.length}`, ...times, `${Math.round(maxRSS / 1024)} MiB`];
}

function commands(): void {
  // The first start after a build compiles the code that later ones reuse.
  runCommand('bench', 16);
  console.log('| `matmul.za` | Aim | Schedules | Elapsed | CPU time | Memory |\n|---|---|--:|--:|--:|--:|');
  printRow('`bench` at 512', '5 s', ...runCommand('bench', 512));
  printRow('`tune` at 512', '60 s', ...runCommand('tune', 512));
  printRow('`bench` at 4096', '60 s, 1 GiB', ...runCommand('bench', 4096));
}

function errors(): void {
  const cube = (size: number): Sizes => ({ M: size, K: size, N: size });
  const calls: readonly (readonly [string, Sizes])[] = [
    ['matmul', cube(512)],
    ['matmul', cube(1024)],
    ['matmul', cube(2048)],
    ['linear_q4', cube(2048)],
    ['attention', { H: 8, S: 256, D: 64, T: 256 }],
  ];
  console.log('| Kernel | Shape | Instructions | Sampled | Modelled in full | Error |\n|---|---|--:|---|--:|--:|');
  for (const [name, shape] of calls) {
    const { image } = new Study(readFileSync(pathOf(`examples/${name}.za`), 'utf8'), {}).written;
    const [usual, full] = [false, true].map((isExhaustive) => timeCall(image, shape, 512, { isExhaustive }).report);
    const figures = [formatCount(full.mix.total), usual.sampled ? 'yes' : 'no', formatTime(full.ns)];
    printRow(`\`${name}\``, formatShape(shape), ...figures, formatError(usual.ns, full.ns));
  }
}

const parts = Object.entries({ commands, errors }).filter(([name]) => (process.argv[2] ?? name) === name);
if (parts.length === 0) throw new Error("the parts are 'commands' and 'errors'");
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);
for (const [, part] of parts) {
  console.log();
  part();
}
