/** Imports point the way that docs/architecture.md says, and only adapters know Node. */
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { filesIn, readProjectFile } from '../support/project.js';

const layers: Record<string, string[]> = {
  dsl: [],
  compiler: ['dsl'],
  isa: [],
  backend: ['dsl', 'compiler', 'isa'],
  emulator: ['isa'],
  driver: ['dsl', 'compiler', 'isa', 'backend', 'emulator'],
  cli: ['dsl', 'isa', 'emulator', 'driver'],
};

/** The project's files as paths from its root, and packages by name. Imports of types count. */
const importsOf = (path: string) =>
  [...readProjectFile(path).matchAll(/(?:^import |\bfrom |\bimport\()'([\w@.][\w@./:-]*)'/gm)].map(([, name]) =>
    name.startsWith('.') ? posix.join(posix.dirname(path), name).replace(/\.js$/, '.ts') : name,
  );

const sources = Object.keys(layers).flatMap((layer) => filesIn(layer, '.ts').filter((path) => !path.endsWith('.d.ts')));
const imports = new Map(sources.map((path) => [path, importsOf(path)]));
const edges = [...imports].flatMap(([from, targets]) => targets.map((to) => ({ from, to })));
const layerOf = (path: string) => path.split('/')[0];
const isNodeModule = (name: string) => name.startsWith('node:');

function reachedFrom(...entries: string[]) {
  const reached = new Set(entries);
  for (const path of reached) for (const target of imports.get(path) ?? []) reached.add(target);
  return [...reached];
}

test.each(Object.entries(layers))('%s imports only the layers below it', (layer, below) => {
  const foreign = edges.filter(({ from, to }) => layerOf(from) === layer && layerOf(to) !== layer);
  expect(foreign.filter(({ to }) => layerOf(to) in layers && !below.includes(layerOf(to)))).toEqual([]);
  const shown = below.map((name) => `\`${name}/\``).join(' ') || 'Nothing';
  expect(readProjectFile('docs/architecture.md')).toMatch(new RegExp(`^\\| \`${layer}/\` \\|.*\\| ${shown} \\|$`, 'm'));
});

test('outside the layers, the source imports Node, the manifest and exactly its dependencies', () => {
  const outside = edges.map(({ to }) => to).filter((name) => !(layerOf(name) in layers || isNodeModule(name)));
  expect(new Set(outside)).toEqual(new Set(['package.json', ...Object.keys(manifest.dependencies)]));
});

test('only the command line and the adapters import node: modules', () => {
  const users = edges.filter(({ from, to }) => isNodeModule(to) && layerOf(from) !== 'cli').map(({ from }) => from);
  const adapters = ['descriptors', 'engine', 'files', 'node-host', 'tensor-files/disk', 'timing-file'];
  expect(new Set(users)).toEqual(new Set(adapters.map((name) => `driver/${name}.ts`)));
  expect(reachedFrom('driver/index.ts').filter(isNodeModule)).toEqual([]);
});

test('the reference evaluator is independent of the compiler', () => {
  const lowering = reachedFrom('backend/index.ts');
  expect(lowering.filter((path) => path.startsWith('dsl/reference/'))).toEqual([]);
});

test('every source file is part of the library or the command line', () => {
  // The build puts the indexed decoder in the place of the table's own.
  const reached = reachedFrom('driver/node.ts', 'cli/launcher.ts', 'isa/indexed-decoder.ts');
  expect(sources.filter((path) => !reached.includes(path))).toEqual([]);
});
