#!/usr/bin/env node
/**
 * Starts `zatile`. Each command is one script, and what V8 compiles of it is kept beside it for the next start, as
 * Python keeps bytecode. Where that folder cannot be written, every start compiles. It is built as CommonJS, which
 * spares each start the loader of modules.
 */
import {
  closeSync,
  existsSync,
  fstatSync,
  fsyncSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';

/** The build supplies the script of each command, and under '' the one for none. A name has a hash of the contents. */
declare const scripts: Readonly<Record<string, string>>;

const args = process.argv.slice(2);
const wanted = args[0] === 'help' || args[0] === '--' ? args[1] : args[0];
const name = Object.hasOwn(scripts, wanted) ? wanted : '';

// Node 20 optimises so eagerly that a short run spends a third of its CPU time on code that it never uses again.
// It hides the fused multiply-add of WebAssembly (see driver/engine.ts), and is slow to make room for young objects.
const commonFlags = '--interrupt-budget=2000000 --semi-space-growth-factor=16 --experimental-wasm-relaxed-simd';
const ownFlags: Readonly<Record<string, string>> = {
  exec: [
    // Few of its objects survive, so a larger heap costs more in fresh pages than it saves.
    '--semi-space-growth-factor=1 --no-parallel-scavenge',
    // Optimising a function costs as much as running it thousands of times.
    '--wasm-tiering-budget=5000000',
    // Unrolling costs more to compile than it saves. Fuel bounds every loop, and nothing recurses.
    '--no-wasm-loop-unrolling --no-wasm-loop-peeling --no-wasm-stack-checks',
  ].join(' '),
  // Here too, fresh pages cost more than collecting often.
  compile: '--semi-space-growth-factor=1',
  // Its many small calls make hundreds of translations, few of which repay optimising.
  verify: '--wasm-tiering-budget=30000000',
};
const flags = `${commonFlags} ${ownFlags[name] ?? ''}`.trimEnd();
if (process.version.startsWith('v20.')) require('node:v8').setFlagsFromString(flags);

/** Commander loads it for external commands, of which there are none, and it brings all of Node's networking. */
const childProcess = new Proxy({}, { get: (_, name) => require('node:child_process')[name] });

/** Fresh pages are slow to touch, so the script and then its cache pass through the same ones. */
let buffer = Buffer.allocUnsafeSlow(2 ** 21);

/** The result lasts until the next call. */
function read(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    if (size > buffer.length) buffer = Buffer.allocUnsafeSlow(size);
    return buffer.subarray(0, readSync(descriptor, buffer, 0, size, 0));
  } finally {
    closeSync(descriptor);
  }
}

function readCache(path: string): Buffer | undefined {
  try {
    return read(path);
  } catch {
    return undefined;
  }
}

function writeCache(path: string, contents: () => Buffer): void {
  const temporary = `${path}.${process.pid}`;
  try {
    const descriptor = openSync(temporary, 'w');
    writeFileSync(descriptor, contents());
    fsyncSync(descriptor);
    closeSync(descriptor);
    renameSync(temporary, path);
  } catch {
    if (existsSync(temporary)) rmSync(temporary);
  }
}

const filename = join(__dirname, 'chunks', scripts[name]);
const cachePath = `${filename}.${process.version}-${process.arch}.cache`;
const source = read(filename).toString();
const ownCache = readCache(cachePath);
// The build may leave a seed, to which the first real run adds what it compiles.
const cachedData = ownCache ?? readCache(`${cachePath}.seed.cache`);
const script = new Script(source, { filename, cachedData });
const bundle = { exports: {} as typeof import('./main.js') };
script.runInThisContext()(
  bundle,
  (id: string) => (id === 'node:child_process' ? childProcess : require(id)),
  pathToFileURL(__filename).href,
);
bundle.exports.main(args, name).then((ranToItsEnd) => {
  // A command that stops at its help or at a mistake has compiled little that is worth keeping.
  if (ranToItsEnd && (!ownCache || script.cachedDataRejected)) writeCache(cachePath, () => script.createCachedData());
  // All of its output is written by now, and taking the heap apart would add a twentieth to a short run.
  if (name === 'exec' || name === 'compile') process.exit();
});
