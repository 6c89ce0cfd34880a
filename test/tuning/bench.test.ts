/** The library's `bench`, and its parts. Expected figures are worked out by hand from the chip's table. */
import { describe, expect, test } from 'vitest';
import { checkShapes, checkVariants } from '../../driver/bench/checks.js';
import { formatCount, formatShare, formatTime, formatTraffic } from '../../driver/bench/figures.js';
import { innerLoop } from '../../driver/bench/page/loop.js';
import { operationsOf } from '../../driver/bench/rates.js';
import { changed, formatSchedule, parseSchedule } from '../../driver/bench/schedules.js';
import { Study } from '../../driver/bench/study.js';
import { timeCall } from '../../driver/bench/time-call.js';
import { onlyKernelOf } from '../../driver/build.js';
import { appleM4, bench, parseChip } from '../../driver/index.js';
import { readProjectFile } from '../support/project.js';
import { cube, fixed, matmul } from './support.js';

const study = new Study(matmul, { shapes: [cube(512)] });

describe('one call', () => {
  test('does all of its work, from warm caches', () => {
    const { report } = timeCall(study.plain.image, { M: 40, K: 64, N: 72 }, 512);
    expect(report.outerProducts.multiplyAdds).toBeGreaterThanOrEqual(40 * 64 * 72);
    expect(report.bytes).toMatchObject({ fromMemory: 0, toMemory: 0 });
    expect(report.bytes.stored).toBeGreaterThanOrEqual(4 * 40 * 72);
  });

  test('reads a matrix of four times the cache from memory, no faster than memory goes', () => {
    const { report } = timeCall(study.plain.image, { M: 1, K: 4000, N: 4200 }, 512);
    const bytes = 4 * 4000 * 4200;
    expect(report.bytes.fromMemory).toBeGreaterThan(0.9 * bytes);
    expect(report.bytes.fromMemory / report.ns).toBeLessThan(1.01 * appleM4.entries['memory.gigabytesPerSecond'].value);
  });

  test('marking buffers as cached gives the time of a repeated call', () => {
    const [quick, full] = [false, true].map((isExhaustive) =>
      timeCall(study.plain.image, cube(320), 512, { isExhaustive }),
    );
    expect(quick.report.ns / full.report.ns).toBeCloseTo(1, 2);
  });

  test('spends its time in a loop of outer products', () => {
    const loop = innerLoop(timeCall(study.plain.image, cube(128), 512).instructions);
    const products = loop.filter(({ text }) => text.startsWith('fmopa'));
    // The first and last steps of a block may be peeled from the loop.
    expect((products.length * products[0].count) / (128 ** 3 / 256)).toBeGreaterThan(0.5);
    expect(loop.at(-1)?.text).toMatch(/#-/);
  });
});

test.each([
  ['matmul', { M: 2, K: 3, N: 5 }, 2 * 30],
  ['linear_q4', { M: 2, K: 3, N: 5 }, 2 * 30],
  ['gemv', { N: 7, K: 3 }, 2 * 21],
  ['attention', { H: 2, S: 3, D: 5, T: 7 }, 2 * 2 * 210],
])('the operations of %s', (name, shape, count) => {
  expect(operationsOf(onlyKernelOf(readProjectFile(`examples/${name}.za`), {}), shape)).toBe(count);
});

test.each(['matmul', 'linear_q4_block'])('spelling out what %s settles gives the same code', (name) => {
  const own = new Study(readProjectFile(`examples/${name}.za`), {});
  const shared = own.products[0].settled.filter((text) => own.products.every(({ settled }) => settled.includes(text)));
  expect(shared).not.toEqual([]);
  expect(own.build(parseSchedule(shared.join('; '))).code === own.plain.code).toBe(true);
});

test('a change overrides its own subject, inside `for` too', () => {
  const schedule = parseSchedule('block m 8; block n 8; order m n; for C { tiles 1x1; unroll 2 }; pack A never');
  expect(formatSchedule(changed(schedule, parseSchedule('tiles 2x2; block m 64; order n m; pack B never')))).toBe(
    'tiles 2x2; block n 8; block m 64; order n m; pack A never; pack B never; for C { unroll 2 }',
  );
});

describe('checks', () => {
  const blocked = study.build(parseSchedule('block m 100; block n 200'));

  test('reach one row, ragged tiles, and a second block each way', () => {
    const shapes = checkShapes(study, [blocked]);
    expect(shapes.some(({ M }) => M === 1)).toBe(true);
    expect(shapes.some(({ M, N, K }) => M > 64 && N > 64 && [M, N, K].every((size) => size % 2 === 1))).toBe(true);
    expect(shapes.some(({ M, N }) => M > 128 && N > 256)).toBe(true);
  });

  test('blame only the code that is wrong', () => {
    // Bit 4 turns FMOPA into FMOPS.
    const words = new Uint32Array(blocked.image.code.slice().buffer).map((word) =>
      word >>> 21 === 0x404 ? word | 16 : word,
    );
    const broken = { ...blocked, image: { ...blocked.image, code: new Uint8Array(words.buffer) } };
    expect(checkVariants(study, [blocked, broken])).toMatchObject([undefined, { kind: 'mismatch' }]);
  });
});

describe('a comparison', () => {
  const { report } = bench(`${fixed}schedule fixed { for C { tiles 1x1 } }`);
  const resultOf = (name: string) => {
    const owner = report.candidates.find((each) => [each.name, ...each.sameAs].includes(name));
    return report.results.filter(({ candidate }) => candidate === owner?.name)[0].modelled;
  };

  test('covers each kind of setting, and shows each program once', () => {
    const names = report.candidates.flatMap(({ name, sameAs }) => [name, ...sameAs]);
    expect(names).toEqual(
      expect.arrayContaining(['default', 'tiles 2x2', 'unroll 4', 'strategy dot', 'strategy vector']),
    );
    expect(report.candidates[0]).toMatchObject({ name: 'as written', sameAs: expect.arrayContaining(['tiles 1x1']) });
    expect(new Set(report.candidates.map(({ code }) => code)).size).toBe(report.candidates.length);
    expect(report.passed).toBe(true);
  });

  test('each candidate has the figures of its own code', () => {
    expect(report.peak?.gflops).toBeCloseTo(2000, -2);
    // Each outer product loads two vectors for a lone tile, and one in a square of four.
    const vectors = (name: string) => resultOf(name).bytes.loaded / 64 / (2 * 4 * 256);
    expect(['as written', 'tiles 2x2'].map((name) => Math.floor(vectors(name)))).toEqual([2, 1]);
    expect(resultOf('strategy dot').outerProducts.count).toBe(0);
    expect(resultOf('strategy dot').shareOfPeak).toBeLessThan(0.25);
    expect(resultOf('tiles 2x2').shareOfPeak).toBeGreaterThan(0.5);
    expect(resultOf('tiles 2x2').gflops * resultOf('tiles 2x2').ns).toBeCloseTo(2 * 32 * 256 * 64);
  });

  test("a chip's table is used, and its assumptions are named", () => {
    const entries = { 'outer.f32.issue': { value: 40, assumed: 'a guess' } };
    const chip = parseChip(JSON.stringify({ name: 'slow', base: 'apple-m4', entries }));
    const [{ modelled }] = bench(fixed, { chip, candidates: [] }).report.results;
    expect(modelled.cycles / (40 * 2 * 4 * 256)).toBeCloseTo(1, 1);
    expect(modelled.assumptions[0]).toMatchObject({ entry: 'outer.f32.issue', reason: 'a guess' });
  });

  const measurements = (code: string, measured: object = { ns: 2048, verified: true }) =>
    JSON.stringify({
      ...{ kernel: 'fixed', svl: 512, candidates: [{ name: 'mine', schedule: 'tiles 1x1', code }] },
      results: [{ candidate: 'mine', shape: {}, measured }],
    });

  test('a measurement goes beside the same code, and no other', () => {
    const { results } = bench(fixed, { measured: measurements(report.candidates[0].code) }).report;
    expect(results).toMatchObject([{ candidate: 'mine', measured: { ns: 2048, gflops: 512 } }]);
    expect(() => bench(fixed, { measured: measurements('00000000') })).toThrow('none of the measurements applies');
  });

  test.each([
    ['', 'are not JSON'],
    ['[]', 'the whole must be an object'],
    [measurements('0', { ns: 0 }), 'results[0].measured.ns must be a number above 0'],
    [measurements('0').replace('"fixed"', '"other"'), "has no kernel 'other'"],
  ])('measurements %j', (measured, message) => {
    expect(() => bench(fixed, { measured })).toThrow(message);
  });
});

test('a kernel without products, down to an empty call', () => {
  const benchmark = bench('kernel twice(x: f32[N]) -> (y: f32[N]) { y = x + x * x }', {
    shapes: [{ N: 0 }, { N: 100 }],
  });
  expect(benchmark.report).toMatchObject({ peak: null, results: [{ operations: 0 }, { operations: 200 }] });
  expect(benchmark.html()).not.toMatch(/NaN|undefined|Infinity/);
});

test('figures', () => {
  expect([999, 1234, 2.5e9].map(formatTime)).toEqual(['999 ns', '1.23 µs', '2.50 s']);
  expect([0, 1536, 2 ** 30].map(formatTraffic)).toEqual(['0 B', '1.50 KiB', '1.00 GiB']);
  expect([formatCount(12345), ...[null, 0, 0.001, 0.996].map(formatShare)]).toEqual([
    '12.3k',
    '-',
    '0%',
    '<1%',
    '100%',
  ]);
});
