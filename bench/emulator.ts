/**
 * The emulator beside QEMU, on the same executables at SVL 512.
 *
 *   npm run bench:emulator [-- REGEX]
 *
 * "Whole run" is a process that does the work once, less one that only starts and stops, so it includes reading the
 * data, packing, and all translation. "Again" is the same work later in a process, by the program's own clock. Each
 * time is a median, and the outputs must have the same bits. It needs clang-22, qemu-aarch64-sme and bash.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import Benchmark from 'benchmark';
import { emulators, type Run, timeRun, type Workload, workloads } from './emulator-workloads.js';

/** By the number of turns of work in a run. */
type Runs = readonly [Run[], Run[], Run[]];

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

function timesOf([idle, once, twice]: Runs): number[] {
  const net = (clock: 'elapsed' | 'cpu'): number =>
    median(once.map((run) => run[clock])) - median(idle.map((run) => run[clock]));
  return [net('elapsed'), net('cpu'), median(twice.flatMap(({ lastTurn }) => lastTurn?.seconds ?? []))];
}

function measure({ name, target, build }: Workload, folder: string): string {
  const program = build(folder);
  const both = [emulators.qemu, emulators.zatile].map((emulator) => ({ emulator, runs: [[], [], []] as Runs }));
  // The first start after a build compiles the code that later ones reuse.
  timeRun(emulators.zatile, program, 1);
  // They alternate, so that a change in the machine's load falls on both.
  const round = (): void => {
    for (const turns of [0, 1, 2])
      for (const { emulator, runs } of both) runs[turns].push(timeRun(emulator, program, turns));
  };
  const { error } = new Benchmark(round, { minSamples: 2, maxTime: 0.001 }).run();
  if (error) throw error;
  const outputs = both.flatMap(({ runs }) => runs.flat().flatMap(({ lastTurn }) => lastTurn?.output ?? []));
  const isSame = outputs.every((output) => output.equals(outputs[0]));
  if (!isSame) process.exitCode = 1;
  const [theirs, ours] = both.map(({ runs }) => timesOf(runs));
  const ratios = theirs.map((time, index) => (time / ours[index]).toFixed(1));
  const cells = [name, `${(1000 * theirs[0]).toFixed(0)} ms`, ...ratios, target, isSame ? 'same' : 'DIFFERENT'];
  return `| ${cells.join(' | ')} |`;
}

const chosen = workloads.filter(({ name }) => new RegExp(process.argv[2] ?? '').test(name));
if (chosen.length === 0) throw new Error(`no workload matches '${process.argv[2]}'`);
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}\n`);
console.log('Times as fast as QEMU:\n\n| Work | QEMU takes | Whole run | Its CPU time | Again | Target | Bits |');
console.log('|---|--:|--:|--:|--:|--:|---|');
const folder = mkdtempSync(join(tmpdir(), 'zatile-'));
try {
  for (const workload of chosen) console.log(measure(workload, folder));
} finally {
  rmSync(folder, { recursive: true });
}
