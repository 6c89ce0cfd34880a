/** Schedules change the code and never the results, and a wrong one is an error that points at its place. */
import { expect, test } from 'vitest';
import { planKernel } from '../../compiler/plan/index.js';
import { Schedule } from '../../compiler/schedule.js';
import { printPlan } from '../../compiler/tensor/print.js';
import { onlyKernelOf } from '../../driver/build.js';
import { compile } from '../../driver/compile.js';
import { profileOf } from '../../driver/target.js';
import { CompileError, locate } from '../../dsl/diagnostics.js';
import { parseDirectives } from '../../dsl/index.js';
import { readProjectFile } from '../support/project.js';
import { build, example, expectRight, familyOf, shapeFor, streamOf } from './harness.js';

function planOf(source, text, options = {}) {
  const kernel = onlyKernelOf(source, options);
  const schedule = new Schedule([...kernel.schedule, ...parseDirectives({ name: '--schedule', text })]);
  return printPlan(planKernel(kernel, profileOf(options.cpu), schedule).plan);
}

function errorsOf(...parameters) {
  try {
    planOf(...parameters);
    return [];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.diagnostics;
  }
}

const elementwise = 'kernel twice(X: f32[M, 1]) -> (Y: f32[M, 1]) {\n Y = 2 * X\n}';
const sourceOf = (name) => (name === 'twice' ? elementwise : example(name));

test.each([
  ['matmul', 'tile 2x2', 'tile 2x2', "a schedule has no 'tile'"],
  ['matmul', 'tiles 2 2', 'tiles 2 2', "'tiles' is written like this: tiles 2x2"],
  ['matmul', 'tiles 0x2', '0x2', 'tiles are given as rows by columns'],
  ['matmul', 'unroll 2; tiles 2x4', 'tiles 2x4', '2x4 is 8 tiles, but ZA holds 4 of f32'],
  ['dgemm', 'tiles 4x4', 'tiles 4x4', '4x4 is 16 tiles, but ZA holds 8 of f64'],
  ['matmul', 'tiles 1x3', 'tiles 1x3', 'a row of tiles has 1, 2 or 4 of them, not 3'],
  ['matmul', 'unroll 17', '17', 'unroll is a whole number from 1 to 16'],
  ['matmul', 'block m 0', '0', 'a block is a whole number from 1 to 1073741824'],
  ['matmul', 'block k 64', 'block k 64', "'k' is neither"],
  ['matmul', 'order m m', 'm', "'m' is named twice"],
  ['matmul', 'order m k', 'order m k', 'order takes the row and column indices'],
  ['matmul', 'overlap yes', 'yes', "expected on or off, not 'yes'"],
  ['matmul', 'strategy dots', 'dots', "not 'dots'"],
  ['matmul', 'strategy dot', 'strategy dot', "the CPU 'sme' has no SME2", { cpu: 'sme' }],
  ['binary', 'strategy dot', 'strategy dot', 'there is none for bit by bit'],
  ['linear_f16', 'pack X never', 'pack X never', "'X' must be packed"],
  ['linear_f32', 'pack bias always', 'pack bias always', "'bias' is not an operand"],
  ['matmul', 'for D { strategy vector }', 'D', "no statement of 'matmul' assigns 'D'"],
  ['attention', 'for peak { tiles 2x2 }', 'tiles 2x2', "'tiles' needs a product in 'peak'"],
  ['twice', 'tiles 2x2', 'tiles 2x2', "'tiles' needs a product"],
  ['matmul', 'block q 64', 'block q 64', "'q' is neither", { define: { M: 1 } }],
  ['matmul', 'strategy vector; pack Q never', 'pack Q never', "'Q' is not an operand"],
])('%s refuses %s', (name, schedule, place, message, options = {}) => {
  const errors = errorsOf(sourceOf(name), schedule, options);
  expect(errors.map(({ span, message }) => [span.source.text.slice(span.start, span.end), message])).toEqual([
    [place, expect.stringContaining(message)],
  ]);
});

test.each([
  ['matmul', 'block m 64; order m n', { define: { M: 1 } }],
  ['matmul', 'tiles 2x2', { define: { K: 1 } }],
  ['matmul', 'tiles 2x2; strategy vector', {}],
  ['dgemm', 'tiles 2x4', { cpu: 'sme' }],
])('%s keeps %s, though %j leaves it nothing to do', (name, schedule, options) => {
  expect(errorsOf(example(name), schedule, options)).toEqual([]);
});

test('a later setting beats an earlier one, and one for a statement beats both', () => {
  const plan = planOf(example('attention'), 'for O { tiles 4x1 }; tiles 1x2; tiles 2x2');
  expect(plan.match(/tiles \w+/g)).toEqual(['tiles 2x2', 'tiles 4x1']);
});

test('both names of a merged index serve, and a block counts in steps of the one that it names', () => {
  const source =
    'kernel rows(X: f32[B, 48, K], const W: f32[K, N]) -> (Y: f32[B, 48, N]) {\n Y[b, s, n] = sum[k](X[b, s, k] * W[k, n])\n}';
  expect(planOf(source, 'block b 2; order b n')).toBe(planOf(source, 'block s 96; order s n'));
  expectRight(build(source, { schedule: 'block b 2; order b n' }), [{ B: 5, K: 3, N: 18 }]);
});

test.each([
  ['strategy outer', 1, ['fmopa.s']],
  ['strategy dot', 9, ['fmla.s']],
  ['strategy vector', 9, []],
])('%s decides the instructions', (schedule, M, families) => {
  const image = build(example('matmul'), { schedule });
  expect([...new Set(streamOf(image, { M, K: 9, N: 9 }).flatMap((each) => familyOf(each) ?? []))]).toEqual(families);
  expectRight(image, [{ M: 9, K: 13, N: 21 }]);
});

test.each(['unroll 3', 'block m 16', 'block n 16', 'order m n', 'overlap off', 'pack A never', 'pack B always'])(
  '%s changes the code, and not the results',
  (schedule) => {
    const source = 'kernel knobs(A: f32[K, M], B: f32[K, N]) -> (C: f32[M, N]) {\n C = relu(A.T @ B)\n}';
    expect(build(source, { schedule }).code).not.toEqual(build(source).code);
    expectRight(build(source, { schedule }), [{ M: 37, K: 41, N: 35 }]);
  },
);

const guide = readProjectFile('docs/schedules.md');
const blocks = [...guide.matchAll(/```za\n(kernel (\w+).*?)```(?:\n\n```text\n(.*?)```)?/gs)];

test.each(blocks.map(([, source, name, shown]) => ({ source, name, shown })))(
  'the example $name of the guide does what it shows',
  ({ source, shown = '' }) => {
    const stated = source.split('\n').flatMap((line, i) =>
      line
        .split('# error: ')
        .slice(1)
        .map((text) => [i + 1, text]),
    );
    expect(errorsOf(source, '').map(({ span, message }) => [locate(span).line, message])).toEqual(stated);
    if (stated.length > 0) return;
    const image = build(source);
    expectRight(image, [shapeFor(image, { H: 2, G: 2 }, 19), shapeFor(image, { M: 1, G: 2 }, 6)]);
    if (shown) expect(compile(source).explain()).toContain(shown);
  },
);
