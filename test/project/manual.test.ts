/** The README works as it is shown, and the manual's links lead somewhere. test/oracles/install.test.ts follows the tutorial. */
import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { writeTensorFile } from '../../driver/tensor-files/index.js';
import { allocateTensor } from '../../dsl/tensor.js';
import { scratchFolder, zatile } from '../support/cli.js';
import { follow, wordsOf } from '../support/manual.js';
import { filesIn, projectPath, readProjectFile } from '../support/project.js';

const file = scratchFolder();
const pages = filesIn('docs', '.md');

test("the README's commands print what it shows", () => {
  for (const [name, shape] of Object.entries({ 'x.npy': [2, 3], 'w.npy': [3, 4], 'b.npy': [4] })) {
    file(name, writeTensorFile(name, new Map([[name, allocateTensor('f32', shape)]])));
  }
  const type = (line: string) => zatile(wordsOf(line).slice(2), { cwd: file('.') });
  expect(follow('README.md', { save: file, type })).toBe(4);
});

test('the README links every page', () => {
  const readme = readProjectFile('README.md');
  expect(pages.filter((page) => !readme.includes(`](${page}) |`))).toEqual([]);
});

const anchorsOf = (page: string) =>
  [...readProjectFile(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(['README.md', ...pages])('every link and source path in %s exists', (page) => {
  const text = readProjectFile(page).replace(/```.*?```/gs, '');
  const links = [...text.replace(/`[^`]*`/g, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
  const brokenLinks = links.filter(([, path, anchor]) => {
    const target = path ? posix.join(posix.dirname(page), path) : page;
    return !existsSync(projectPath(target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  const paths = [
    ...text.matchAll(/`((?:dsl|compiler|backend|isa|emulator|driver|cli|test|scripts|bench)\/[\w./-]*)`/g),
  ];
  const brokenPaths = paths.filter(([, path]) => !existsSync(projectPath(path)));
  expect([...brokenLinks, ...brokenPaths].map(([shown]) => shown)).toEqual([]);
});
