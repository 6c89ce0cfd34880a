/**
 * Builds dist/: the command line, the library for browsers and for Node, and its types.
 *
 *   npx tsx scripts/build.ts [--no-types]
 */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { type BuildOptions, build, type OutputFile, type Plugin } from 'esbuild';
import { commands } from '../cli/commands/index.js';
import { execSample } from './exec-sample.js';
import { frozenFits } from './frozen-fits.js';
import { embeddedIndexes, indexesOnFile, indexFile } from './frozen-indexes.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

type Output = Pick<OutputFile, 'path' | 'text'>;

const library: readonly BuildOptions[] = [
  // For this platform a `node:` import is an error, which keeps the library fit for browsers.
  { entryPoints: { index: 'driver/index.ts' }, platform: 'browser', packages: 'bundle', external: ['ohm-js'] },
  { entryPoints: { node: 'driver/node.ts' } },
];

/** Puts answers that are worked out now in the place of a module, so that no run has to find them. */
const replacing = (filter: RegExp, contents: string): Plugin => ({
  name: 'replace',
  setup: ({ onLoad }) => onLoad({ filter }, () => ({ contents })),
});

async function bundle(options: BuildOptions, indexes = embeddedIndexes): Promise<OutputFile> {
  const shared = { absWorkingDir: root, outdir: dist, bundle: true, target: 'es2023', packages: 'external' } as const;
  const plugins = [
    replacing(/[/\\]isa[/\\]indexes\.ts$/, indexes),
    replacing(/[/\\]common-fits\.ts$/, frozenFits),
    ...(options.plugins ?? []),
  ];
  return (await build({ ...shared, format: 'esm', platform: 'node', ...options, plugins, write: false }))
    .outputFiles[0];
}

/** Leaves the other commands out of a command's script. */
const onlyCommand = (name: string): Plugin => ({
  name: 'only-command',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ importer, kind, path }) => {
      const isCommand = kind === 'dynamic-import' && importer === join(root, 'cli/commands/index.ts');
      return isCommand && path !== `./${name}.js` ? { external: true } : undefined;
    }),
});

const licenceOf = (name: string): string =>
  `/* This may include ${name}.\n\n${readFileSync(join(root, 'node_modules', name, 'LICENSE'))}*/`;

const commonJs = { format: 'cjs', outExtension: { '.js': '.cjs' } } as const;

/** CommonJS in a function, as Node 20 can keep the compiled code of a script but not of a module. See cli/launcher.ts. */
const bundleCommand = (name: string): Promise<OutputFile> =>
  bundle(
    {
      entryPoints: ['cli/main.ts'],
      entryNames: `chunks/${name || 'main'}-[hash]`,
      ...commonJs,
      minifyWhitespace: true,
      packages: 'bundle',
      external: ['fflate'],
      supported: { 'dynamic-import': false },
      define: { 'import.meta.url': 'moduleUrl' },
      banner: { js: "(function (module, require, moduleUrl) {'use strict';" },
      footer: { js: ['})', ...['commander', 'ohm-js'].map(licenceOf)].join('\n') },
      plugins: [onlyCommand(name)],
    },
    indexesOnFile,
  );

async function bundleCommandLine(): Promise<Output[]> {
  const names = ['', ...Object.keys(commands)];
  const chunks = await Promise.all(names.map(bundleCommand));
  const scripts = JSON.stringify(Object.fromEntries(names.map((name, index) => [name, basename(chunks[index].path)])));
  const indexes = { path: join(dist, indexFile.path), text: indexFile.contents };
  return [
    ...chunks,
    indexes,
    await bundle({ ...commonJs, entryPoints: { cli: 'cli/launcher.ts' }, define: { scripts } }),
  ];
}

/** Each file changes at one stroke, so a build does not break a command that is running. */
function install(files: readonly Output[]): void {
  for (const { path, text } of files) {
    const temporary = join(dist, `.${process.pid}.tmp`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporary, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    renameSync(temporary, path);
  }
  const chunks = readdirSync(join(dist, 'chunks')).map((name) => join(dist, 'chunks', name));
  for (const chunk of chunks) if (!files.some(({ path }) => chunk.startsWith(path))) rmSync(chunk, { force: true });
}

/** Leaves V8's code beside the compiler's script, for its first run and for a copy that is later made read-only. */
function warmUp(): void {
  const args = [join(dist, 'cli.cjs'), 'compile', 'examples/attention.za', '-o', '-'];
  spawnSync(process.execPath, args, { cwd: root, stdio: 'ignore' });
}

/** Whichever program `exec` runs first, its code will then cover the fast paths too. */
function seedExec(): void {
  const sample = join(dist, `.${process.pid}.sample`);
  const caches = (): string[] =>
    readdirSync(join(dist, 'chunks'))
      .filter((name) => /^exec-.*\.cache$/.test(name))
      .map((name) => join(dist, 'chunks', name));
  if (caches().length > 0) return;
  writeFileSync(sample, execSample());
  spawnSync(process.execPath, [join(dist, 'cli.cjs'), 'exec', sample], { stdio: 'ignore' });
  rmSync(sample);
  for (const cache of caches()) if (!cache.endsWith('.seed.cache')) renameSync(cache, `${cache}.seed.cache`);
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
install((await Promise.all([bundleCommandLine(), ...library.map((options) => bundle(options))])).flat());
warmUp();
seedExec();
if (!values['no-types']) emitTypes();
