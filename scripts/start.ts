/** `npm start`: compiles an example, runs it on the emulator and verifies it, with the commands that a user would type. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { writeNpz } from '../driver/tensor-files/npz.js';
import { tensorOf } from '../dsl/tensor.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function show(line: string): void {
  console.log(`$ npx zatile ${line}`);
  const { status } = spawnSync(process.execPath, ['dist/cli.cjs', ...line.split(' ')], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
  console.log();
}

const inputs = new Map([
  ['A', tensorOf('f32', [2, 3], [1, 2, 3, 4, 5, 6])],
  ['B', tensorOf('f32', [3, 2], [7, 8, 9, 10, 11, 12])],
]);
mkdirSync('build', { recursive: true });
writeFileSync('build/inputs.npz', writeNpz(inputs));

show('compile examples/matmul.za -o build/matmul.S --explain');
show('run examples/matmul.za --in build/inputs.npz');
show('verify examples/matmul.za');
console.log('The assembly is in build/matmul.S, and its C header in build/matmul.h.');
