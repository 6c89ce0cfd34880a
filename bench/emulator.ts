/**
 * The emulator beside QEMU, on the same executables at SVL 512.
 *
 *   npm run bench:emulator [-- REGEX]
 *
 * "Whole run" is a process that does the work once, less one that only starts and stops, so it includes reading the
 * data, packing, and all translation. "Again" is the same work later in a process, by the program's own clock; QEMU
 * has next to no warm-up, so its first turn stands for that. Each time is a median of three runs, or of fewer where
 * QEMU takes many seconds, and the outputs must have the same bits. It needs clang-22, qemu-aarch64-sme and bash.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { emulators, type Run, timeRun, type Workload, workloads } from './emulator-workloads.js';
import { describeMachine, median } from './processes.js';

/** By the number of turns of work in a run. */
type Runs = readonly [Run[], Run[], Run[]];

const rounds = 3;
/** In seconds. QEMU does not repeat a workload on which it has spent this long. */
const patience = 4;

function timesOf([idle, once, twice]: Runs): number[] {
  const net = (clock: 'elapsed' | 'cpu'): number =>
    median(once.map((run) => run[clock])) - median(idle.map((run) => run[clock]));
  return [
    net('elapsed'),
    net('cpu'),
    median((twice.length > 0 ? twice : once).flatMap(({ lastTurn }) => lastTurn?.seconds ?? [])),
  ];
}

function measure({ name, target, build }: Workload, folder: string): string {
  const program = build(folder);
  const both: readonly Runs[] = [
    [[], [], []],
    [[], [], []],
  ];
  const [qemu, zatile] = both;
  // The first start after a build compiles the code that later ones reuse.
  timeRun(emulators.zatile, program, 0);
  // They alternate, so that a change in the machine's load falls on both.
  for (let round = 0; round < rounds; round++) {
    const spent = qemu[1].reduce((total, { elapsed }) => total + elapsed, 0);
    for (const turns of spent < patience ? [0, 1] : [0]) qemu[turns].push(timeRun(emulators.qemu, program, turns));
    for (const turns of [0, 1, 2]) zatile[turns].push(timeRun(emulators.zatile, program, turns));
  }
  const outputs = both.flat(2).flatMap(({ lastTurn }) => lastTurn?.output ?? []);
  const isSame = outputs.every((output) => output.equals(outputs[0]));
  if (!isSame) process.exitCode = 1;
  const [theirs, ours] = both.map(timesOf);
  const ratios = theirs.map((time, index) => (time / ours[index]).toFixed(1));
  const cells = [name, `${(1000 * theirs[0]).toFixed(0)} ms`, ...ratios, target, isSame ? 'same' : 'DIFFERENT'];
  return `| ${cells.join(' | ')} |`;
}

const chosen = workloads.filter(({ name }) => new RegExp(process.argv[2] ?? '').test(name));
if (chosen.length === 0) throw new Error(`no workload matches '${process.argv[2]}'`);
console.log(`${describeMachine()}\n`);
console.log('Times as fast as QEMU:\n\n| Work | QEMU takes | Whole run | Its CPU time | Again | Target | Bits |');
console.log('|---|--:|--:|--:|--:|--:|---|');
const folder = mkdtempSync(join(tmpdir(), 'zatile-'));
try {
  for (const workload of chosen) console.log(measure(workload, folder));
} finally {
  rmSync(folder, { recursive: true });
}
