/** Times whole processes. It needs bash, whose `time` gives the CPU time of a child. */
import { execFileSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';
import Benchmark from 'benchmark';

/** In milliseconds. */
export interface Times {
  readonly wall: number;
  readonly cpu: number;
}

export const cli = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
/** Settings such as NODE_EXTRA_CA_CERTS slow every start of Node, which would flatter a ratio. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(NODE|npm)_/.test(name)));

/** One run, with what it printed. */
export function timeOnce(command: readonly string[]): Times & { readonly output: string } {
  const script = 'TIMEFORMAT="%R %U %S"; { time "$@"; } 2>&1';
  const lines = execFileSync('bash', ['-c', script, 'bash', ...command], { env, encoding: 'utf8' })
    .trimEnd()
    .split('\n');
  const [wall, user, system] = (lines.pop() ?? '')
    .split(' ')
    .map((seconds) => 1000 * Number(seconds.replace(',', '.')));
  return { wall, cpu: user + system, output: lines.join('\n') };
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The commands take turns, so that a change in the machine's load falls on all of them. */
export function medianTimes(commands: readonly (readonly string[])[], rounds: number): Times[] {
  const samples = commands.map((): Times[] => []);
  // The first start after a build may compile the code that later ones reuse.
  commands.forEach(timeOnce);
  const round = (): void => {
    for (const [i, command] of commands.entries()) samples[i].push(timeOnce(command));
  };
  const { error } = new Benchmark(round, { minSamples: rounds, maxTime: 1 }).run();
  if (error) throw error;
  return samples.map((own) => ({ wall: median(own.map(({ wall }) => wall)), cpu: median(own.map(({ cpu }) => cpu)) }));
}

export const describeMachine = (): string =>
  `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`;
