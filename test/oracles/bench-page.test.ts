/** The page of `bench --html`, as Chromium shows it. */
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import type { BenchReport } from '../../driver/index.js';
import { browser } from '../support/browser.js';
import { scratchFolder, zatile } from '../support/cli.js';

const file = scratchFolder();
const open = browser();
const markup = `</pre></title><b id="bold">"a" & 'b' &amp; é</b><script>document.title = 'ran'</script>`;
const source = `kernel product(A: f32[M, K], B: f32[K, N]) -> (C: f32[M, N]) {\n  C = A @ B # ${markup}\n}`;
const path = file('<i id="italic">&lt;.za', source);
const url = pathToFileURL(file('page.html')).href;
let report: BenchReport;

beforeAll(() => {
  const chip = { name: markup, base: 'apple-m4', entries: { 'outer.f32.issue': { value: 1, assumed: markup } } };
  const options = ['--shape', 'M=N=K=128', '--try', 'strategy dot', '--chip', file('chip.json', JSON.stringify(chip))];
  const { stdout, stderr } = zatile(['bench', path, ...options, '--json', '--html', file('page.html')]);
  expect(stderr).toBe('');
  report = JSON.parse(stdout);
});

test("it loads nothing, and the user's text stays text", async () => {
  const { page, errors, requests } = await open(url);
  expect({ errors, requests }).toEqual({ errors: [], requests: [url] });
  expect(await page.title()).toBe('product: zatile bench');
  expect(await page.locator('script, #bold, #italic').count()).toBe(0);
  expect(await page.textContent('#source pre')).toBe(source);
  expect(await page.textContent('#source p')).toBe(path);
  expect(await page.textContent('h1 + p')).toContain(`modelled on ${markup}`);
  expect(await page.locator('#assumptions td').allTextContents()).toContain(markup);
});

test('bars and dots lie where the figures say', async () => {
  const { page } = await open(url);
  const rows = page.locator('#comparison .chart tbody tr');
  expect(await rows.locator('td:first-child').allTextContents()).toEqual(['default', 'strategy dot']);
  for (const [index, { modelled }] of report.results.entries()) {
    const [track, bar] = await Promise.all(
      ['.bar', '.bar i'].map((part) => rows.nth(index).locator(part).first().boundingBox()),
    );
    expect(Number(bar?.width) / Number(track?.width)).toBeCloseTo(Number(modelled.shareOfPeak), 2);
  }
  const heights = async (selector: string) =>
    page.locator(selector).evaluateAll((dots) => dots.map((dot) => dot.getBoundingClientRect().y));
  const [[fast], [slow]] = [await heights('#roofline .c0 circle'), await heights('#roofline .c1 circle')];
  expect(fast).toBeLessThan(slow);
  const sweep = await heights('#sweep .c0 circle');
  expect(sweep).toHaveLength(7);
  expect(sweep[6]).toBeLessThan(sweep[0]);
  expect(await page.content()).not.toMatch(/NaN|undefined|Infinity/);
});

test("each candidate's inner loop shows what it waits for", async () => {
  const { page } = await open(url);
  const shown = () => page.locator('#loop tbody tr:visible').allInnerTexts();
  expect((await shown()).filter((row) => /fmopa za3.*matrix-issue/s.test(row))).not.toEqual([]);
  await page.click('#loop label:text("strategy dot")');
  expect((await shown()).join()).toContain('fmla za');
  expect((await shown()).join()).not.toContain('fmopa');
});

test.each([
  ['light', 1],
  ['dark', -1],
] as const)('in %s, text stands out from the page, and a phone needs no sideways scrolling', async (scheme, sign) => {
  const { page } = await open(url, scheme);
  const [paper, ink] = await page.evaluate(() => {
    const { backgroundColor, color } = getComputedStyle(document.body);
    return [backgroundColor, color].map((rgb) => Number(rgb.match(/\d+/g)?.[1]));
  });
  expect(sign * (paper - ink)).toBeGreaterThan(180);
  await page.setViewportSize({ width: 390, height: 800 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});
