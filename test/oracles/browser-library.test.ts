/** The built library compiles, runs and verifies in a browser, with nothing but an import map. */
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, expect, test } from 'vitest';
import { compile } from '../../driver/index.js';
import { browser } from '../support/browser.js';

const source = 'kernel scaled(A: f32[M, K], B: f32[K, N], alpha: f32) -> (C: f32[M, N]) { C = alpha * (A @ B) }';
const index = `<!doctype html><link rel="icon" href="data:,">
<script type="importmap">{ "imports": { "zatile": "/dist/index.js", "ohm-js": "/node_modules/ohm-js/index.mjs" } }</script>
<script type="module">
  import { compile, run, tensorOf, valuesOf, verify } from 'zatile';
  window.use = (source) => {
    const inputs = { A: tensorOf('f32', [2, 3], [1, 2, 3, 4, 5, 6]), B: [1, 0, 0, 1, 1, 1], alpha: 10 };
    let mistake;
    try { compile(source.replace('A @ B', 'A @ Q')); } catch (error) { mistake = error.name; }
    return {
      assembly: compile(source).assembly,
      values: valuesOf(run(source, inputs).outputs.C),
      verification: verify(source, { shape: { M: 37, K: 70, N: 67 } }),
      mistake,
    };
  };
</script>`;

const server = createServer(async ({ url = '' }, response) => {
  if (url === '/') response.setHeader('content-type', 'text/html').end(index);
  else if (!/^\/(dist|node_modules\/ohm-js)(\/\w[\w.-]*)+$/.test(url)) response.writeHead(404).end();
  else
    response.setHeader('content-type', 'text/javascript').end(await readFile(new URL(`../..${url}`, import.meta.url)));
});
afterAll(() => void server.close());
const open = browser();

test('compile, run and verify in Chromium', async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { page, errors } = await open(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  expect(errors).toEqual([]);
  expect(await page.evaluate(`use(${JSON.stringify(source)})`)).toEqual({
    assembly: compile(source).assembly,
    values: [40, 50, 100, 110],
    verification: { passed: true, seed: 1, kernels: [{ kernel: 'scaled', calls: 25 }] },
    mistake: 'CompileError',
  });
  expect(errors).toEqual([]);
});
