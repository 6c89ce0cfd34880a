/** The library's `tune`: its search, its ways to stop, and how it changes a source. */
import { expect, test } from 'vitest';
import { parseSchedule } from '../../driver/bench/schedules.js';
import { Study } from '../../driver/bench/study.js';
import { onlyKernelOf } from '../../driver/build.js';
import { tune } from '../../driver/index.js';
import { withSchedule } from '../../driver/tune/rewrite.js';
import { fixed, matmul } from './support.js';

const slow = `${fixed}schedule fixed { strategy dot }\n`;
const pins = 'tiles 2x2; unroll 1';

test('it goes from dots to outer products, and keeps what is pinned', async () => {
  const tuning = await tune(slow, { schedule: pins, budget: Infinity });
  expect(tuning).toMatchObject({ stopped: 'finished', verified: true, rejected: [] });
  const [{ before, after }] = tuning.results;
  expect([before, after].map(({ outerProducts }) => outerProducts.tileUse)).toEqual([0, 1]);
  expect(tuning.speedup).toBeCloseTo(before.ns / after.ns);
  expect(tuning.speedup).toBeGreaterThan(2);
  expect(tuning.source).toMatch(/schedule fixed \{\n {2}(strategy outer\n {2})?tiles 2x2\n {2}unroll 1\n/);
});

test('a signal stops it with the best so far', async () => {
  const controller = new AbortController();
  const onProgress = ({ speedup }: { speedup: number }) => speedup > 2 && controller.abort();
  const tuning = await tune(slow, { signal: controller.signal, onProgress, budget: Infinity });
  expect(tuning).toMatchObject({ stopped: 'interrupted', verified: true, tried: 2, schedule: '' });
  await expect(tune(slow, { signal: controller.signal })).rejects.toThrow('interrupted before');
});

test('with no time to search, the source stays as it is', async () => {
  expect(await tune(slow, { budget: 1e-9 })).toMatchObject({ stopped: 'budget', tried: 1, speedup: 1, source: slow });
  await expect(tune(slow, { budget: Number.NaN })).rejects.toThrow('a budget is a number of seconds');
});

test('a kernel without products has nothing to vary, and is verified', async () => {
  const source = 'kernel twice(x: f32[N]) -> (y: f32[N]) { y = x + x }';
  expect(await tune(source)).toMatchObject({ stopped: 'finished', tried: 1, verified: true, source });
});

test('a schedule that is legal only under -D does not suit the source', () => {
  const study = new Study(matmul, { define: { M: 1, K: 4, N: 4 } });
  const [odd, sound] = ['order row n', 'pack B never'].map((text) => parseSchedule(text));
  expect(study.buildIfLegal(odd)).toBeDefined();
  expect([study.suitsSource(odd), study.suitsSource(sound)]).toEqual([false, true]);
});

const [a, b] = ['a', 'b'].map((name) => `kernel ${name}(x: f32[N]) -> (y: f32[N]) { y = x }`);
const block = 'schedule a {\n  tiles 2x2\n  for y { unroll 4 }\n}';

test.each([
  ['at the end', `${a}\n`, `${a}\n\n${block}\n`],
  ['with no last newline', a, `${a}\n\n${block}`],
  ['after a comment on the last line', `${a} # note\n\n${b}\n`, `${a} # note\n\n${block}\n\n${b}\n`],
  ['between kernels on one line', `${a} ${b}`, `${a}\n\n${block} ${b}`],
  ['in CRLF', `${a}\r\n`, `${a}\n\n${block}\n`.replaceAll('\n', '\r\n')],
  [
    'over an old one',
    `schedule a { unroll 1 } # x\n${a}\n${b}\nschedule b {}`,
    `${block} # x\n${a}\n${b}\nschedule b {}`,
  ],
  [
    'keeping its comments',
    `${a}\nschedule a { // why }\nunroll 1 # $&\n}`,
    `${a}\n${block.replace('{', () => '{\n  // why }\n  # $&')}`,
  ],
])('a schedule is written %s', (_, before, after) => {
  const schedule = parseSchedule('for y { unroll 4 }; tiles 1x1; tiles 2x2');
  expect(withSchedule(onlyKernelOf(before, { kernel: 'a' }), schedule)).toBe(after);
  expect(onlyKernelOf(after, { kernel: 'a' }).schedule).toHaveLength(2);
});
