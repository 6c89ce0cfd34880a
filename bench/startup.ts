/**
 * How long `zatile exec` takes over an empty glibc program, beside `node -e 0`. The aim is at most 4 times as long.
 *
 *   npm run bench:startup [-- PROGRAM]
 *
 * Without a program it builds one with clang-22. It needs bash, whose `time` gives the CPU time of a child.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Benchmark from 'benchmark';

interface Times {
  readonly wall: number[];
  readonly cpu: number[];
}

const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
/** Settings such as NODE_EXTRA_CA_CERTS slow every start of Node, which would flatter the ratio. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(NODE|npm)_/.test(name)));

function buildEmptyProgram(folder: string): string {
  const program = join(folder, 'empty');
  const flags = '--target=aarch64-linux-gnu -fuse-ld=lld -static -O2 -x c - -o'.split(' ');
  execFileSync('clang-22', [...flags, program], { input: 'int main(void) { return 0; }' });
  return program;
}

/** Adds one run of Node, in milliseconds. */
function measure(args: readonly string[], { wall, cpu }: Times): void {
  const script = 'TIMEFORMAT="%R %U %S"; { time "$@"; } 2>&1';
  const report = execFileSync('bash', ['-c', script, 'bash', process.execPath, ...args], { env, encoding: 'utf8' });
  const [real, user, system] = report.split(' ').map((seconds) => 1000 * Number(seconds.replace(',', '.')));
  wall.push(real);
  cpu.push(user + system);
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

const folder = mkdtempSync(join(tmpdir(), 'zatile-'));
const execArgs = [cli, 'exec', process.argv[2] ?? buildEmptyProgram(folder)];
const [node, exec, warmUp] = [0, 1, 2].map((): Times => ({ wall: [], cpu: [] }));
// The first start after a build compiles the code that later ones reuse.
measure(execArgs, warmUp);
// They take turns, so that a change in the machine's load falls on both.
const pair = (): void => {
  measure(['-e', '0'], node);
  measure(execArgs, exec);
};
const { error } = new Benchmark(pair, { minSamples: 20, maxTime: 1 }).run();
rmSync(folder, { recursive: true });
if (error) throw error;

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);
console.log(`\n| Median of ${exec.wall.length} | \`node -e 0\` | \`zatile exec\` | Ratio |\n|---|--:|--:|--:|`);
for (const [kind, label] of [
  ['wall', 'Elapsed'],
  ['cpu', 'CPU time'],
] as const) {
  const [peer, ours] = [median(node[kind]), median(exec[kind])];
  console.log(`| ${label} | ${peer.toFixed(0)} ms | ${ours.toFixed(0)} ms | ${(ours / peer).toFixed(2)} |`);
}
