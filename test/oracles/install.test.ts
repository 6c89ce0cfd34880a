/** The package as a new user gets it: from a tarball or a git URL, into an empty folder. It needs the npm registry. */
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { delimiter } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { follow } from '../support/manual.js';
import { projectPath, readProjectFile } from '../support/project.js';

const file = scratchFolder();

/** `npm run` tells its children where its project is, and puts that project's tools on their path. */
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(package|lifecycle|command|config_(local_)?prefix)|INIT_CWD|FORCE_COLOR)/.test(name),
);
const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.endsWith('node_modules/.bin'));
const env = {
  ...Object.fromEntries(inherited),
  PATH: [file('bin'), ...folders].join(delimiter),
  // If an install fails, npx must not fetch a package of that name instead.
  npm_config_yes: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};

const shell = (cwd: string, line: string) => spawnSync('sh', ['-c', line], { cwd, env, encoding: 'utf8' });

function succeed(cwd: string, line: string) {
  const { status, stdout, stderr } = shell(cwd, line);
  expect(status, `${line}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** Packing builds, so it works on a copy: other tests are using dist/. */
beforeAll(() => {
  const paths = succeed(projectPath('.'), 'git ls-files -z --cached --others --exclude-standard').split('\0');
  for (const path of paths.filter((each) => each !== '' && existsSync(projectPath(each)))) {
    cpSync(projectPath(path), file(`source/${path}`));
  }
  const author = '-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false';
  succeed(file('source'), `git init -q && git add -A && git ${author} commit -qm Copy`);
  mkdirSync(file('bin'));
  for (const [name, tool] of Object.entries({ python3: '/usr/bin/python3', clang: 'clang-22' })) {
    chmodSync(file(`bin/${name}`, `#!/bin/sh\nexec ${tool} "$@"\n`), 0o755);
  }
});

function install(folder: string, specifier: string) {
  mkdirSync(file(folder));
  file(`${folder}/package.json`, '{ "type": "module" }');
  succeed(file(folder), `npm install '${specifier}'`);
}

describe('from a tarball', () => {
  let packed: string[];

  beforeAll(() => {
    symlinkSync(projectPath('node_modules'), file('source/node_modules'));
    mkdirSync(file('source/dist'));
    file('source/dist/left.cache', '');
    const tarball = file(`source/${succeed(file('source'), 'npm pack --silent').trim().split('\n').at(-1)}`);
    packed = succeed(file('.'), `tar -tzf '${tarball}'`).trim().split('\n');
    install('user', tarball);
  });

  test('it holds the manual, and no tests or compiled caches', () => {
    expect(packed).toEqual(
      expect.arrayContaining(['package/README.md', 'package/LICENSE', 'package/docs/tutorial.md']),
    );
    expect(packed.filter((path) => /\.cache$|^package\/test\//.test(path))).toEqual([]);
  });

  test('the tutorial works as it is shown, `npx zatile verify` included', () => {
    const save = (name: string, contents: string) => file(`user/${name}`, contents);
    expect(follow('docs/tutorial.md', { save, type: (line) => shell(file('user'), line) })).toBe(15);
  });

  test.each([
    ['Node', '--module nodenext', 'execFile'],
    ['a bundler', '--module preserve', 'exec'],
  ])('TypeScript for %s gets the types, and the result runs', (_, flags, name) => {
    file(
      'user/use.ts',
      `import { ${name}, type Tensor, tensorOf, valuesOf } from 'zatile';
       const tensor: Tensor = tensorOf('i4', [2], [3, -20]);
       // @ts-expect-error
       const wrong: string = tensor.shape;
       console.log(typeof ${name}, valuesOf(tensor).join());`,
    );
    succeed(file('user'), `'${projectPath('node_modules/.bin/tsc')}' --strict --target es2022 ${flags} use.ts`);
    expect(succeed(file('user'), 'node use.js')).toBe('function 3,-8\n');
  });
});

test('from a git URL, `npx zatile verify` passes', () => {
  install('git user', `git+${pathToFileURL(file('source'))}`);
  file('git user/gemv.za', readProjectFile('examples/gemv.za'));
  expect(succeed(file('git user'), 'npx zatile verify gemv.za --svl 128')).toMatch(/^gemv: ok/);
});
