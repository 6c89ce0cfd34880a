/**
 * How long `zatile exec` takes over an empty glibc program, beside `node -e 0`. The aim is at most 4 times as long.
 *
 *   npm run bench:startup [-- PROGRAM]
 *
 * Without a program it builds one with clang-22.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cli, describeMachine, medianTimes } from './processes.js';

function buildEmptyProgram(folder: string): string {
  const program = join(folder, 'empty');
  const flags = '--target=aarch64-linux-gnu -fuse-ld=lld -static -O2 -x c - -o'.split(' ');
  execFileSync('clang-22', [...flags, program], { input: 'int main(void) { return 0; }' });
  return program;
}

const folder = mkdtempSync(join(tmpdir(), 'zatile-'));
const execArgs = [cli, 'exec', process.argv[2] ?? buildEmptyProgram(folder)];
const [node, exec] = medianTimes(
  [['-e', '0'], execArgs].map((args) => [process.execPath, ...args]),
  20,
);
rmSync(folder, { recursive: true });

console.log(describeMachine());
console.log('\n| Median | `node -e 0` | `zatile exec` | Ratio |\n|---|--:|--:|--:|');
for (const [kind, label] of [
  ['wall', 'Elapsed'],
  ['cpu', 'CPU time'],
] as const) {
  const [peer, ours] = [node[kind], exec[kind]];
  console.log(`| ${label} | ${peer.toFixed(0)} ms | ${ours.toFixed(0)} ms | ${(ours / peer).toFixed(2)} |`);
}
