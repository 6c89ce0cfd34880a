/**
 * Builds dist/: the command line, the library for browsers and for Node, and its types.
 *
 *   npx tsx scripts/build.ts [--no-types]
 */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { type BuildOptions, build, type OutputFile } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

const bundles: readonly BuildOptions[] = [
  { entryPoints: { cli: 'cli/main.ts' }, platform: 'node', splitting: true, chunkNames: 'chunks/[name]-[hash]' },
  // For this platform a `node:` import is an error, which keeps the library fit for browsers.
  { entryPoints: { index: 'driver/index.ts' }, platform: 'browser', packages: 'bundle', external: ['ohm-js'] },
  { entryPoints: { node: 'driver/node.ts' }, platform: 'node' },
];

async function bundle(options: BuildOptions): Promise<OutputFile[]> {
  const shared = { absWorkingDir: root, outdir: dist, bundle: true, target: 'es2023' };
  return (await build({ ...shared, format: 'esm', packages: 'external', ...options, write: false })).outputFiles;
}

/** Each file changes at one stroke, so a build does not break a command that is running. */
function install(files: readonly OutputFile[]): void {
  const isChunk = ({ path }: OutputFile): number => Number(dirname(path) !== dist);
  for (const { path, contents, text } of files.toSorted((a, b) => isChunk(b) - isChunk(a))) {
    const temporary = join(dist, `.${process.pid}.tmp`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporary, contents, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    renameSync(temporary, path);
  }
  const chunks = readdirSync(join(dist, 'chunks')).map((name) => join(dist, 'chunks', name));
  for (const chunk of chunks) if (!files.some(({ path }) => path === chunk)) rmSync(chunk, { force: true });
}

/** Checking them is the job of `npm run typecheck`. */
function emitTypes(): void {
  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  const flags = '--noEmit false --noCheck --declaration --emitDeclarationOnly --rootDir . --outDir dist/types';
  rmSync(join(dist, 'types'), { recursive: true, force: true });
  const { status } = spawnSync(process.execPath, [tsc, ...flags.split(' ')], { cwd: root, stdio: 'inherit' });
  rmSync(join(dist, 'types/cli'), { recursive: true, force: true });
  if (status !== 0) throw new Error('tsc could not write the type declarations');
}

const { values } = parseArgs({ options: { 'no-types': { type: 'boolean' } } });
install((await Promise.all(bundles.map(bundle))).flat());
if (!values['no-types']) emitTypes();
