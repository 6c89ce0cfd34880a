/**
 * Every example, built by clang with a C caller and run under QEMU with its buffers against guard pages. The results
 * must satisfy the reference evaluator, and our emulator must give the same bits.
 * ZATILE_THOROUGH=1 tries far more shapes, and crosses all the edges of the two f32 products at every vector length.
 */
import { describe, expect, test } from 'vitest';
import { imageOf } from '../../driver/build.js';
import { Harness } from '../../driver/harness/index.js';
import { formatSizes, type Sizes, workOf } from '../../driver/sizes.js';
import type { Kernel } from '../../dsl/program.js';
import { compare, evaluate } from '../../dsl/reference/index.js';
import { bytesOf, type Tensor } from '../../dsl/tensor.js';
import { vectorLengths } from '../../isa/features.js';
import { buildExample, callAt, exampleNames } from '../support/c-caller/cases.js';
import { type Call, CCaller } from '../support/c-caller/index.js';
import { scratchFolder } from '../support/cli.js';

const scratch = scratchFolder()('');
const isThorough = Boolean(process.env.ZATILE_THOROUGH);
const crossedKernels = ['matmul', 'linear_f32'];
/** In operations. A sampled shape over this has its other dimensions made smaller. */
const mostWork = isThorough ? 2 ** 25 : 2 ** 18;

const edgesAt = (svl: number): number[] => [0, 1, ...[1, 2, 3].flatMap((n) => [-1, 1].map((d) => (n * svl) / 32 + d))];

const crossOf = (names: readonly string[], edges: readonly number[]): Sizes[] =>
  names.reduce<Sizes[]>((shapes, name) => shapes.flatMap((s) => edges.map((edge) => ({ ...s, [name]: edge }))), [{}]);

/** Each dimension takes every edge, and one size past four tiles, while the others turn through the rest. */
function sampleOf(kernel: Kernel, svl: number): Sizes[] {
  const edges = [...edgesAt(svl), svl / 8 + 1];
  const { dimensions } = kernel;
  return dimensions.flatMap((varied, place) =>
    edges.map((edge, turn) => {
      const steps = dimensions.map((_, i) => 1 + ((turn * (i + 2) + 3 * i + place) % (edges.length - 1)));
      const shape = (): Sizes =>
        Object.fromEntries(dimensions.map((name, i) => [name, name === varied ? edge : edges[steps[i]]]));
      steps[place] = 0;
      while (workOf(kernel, shape()) > mostWork && Math.max(...steps) > 1) steps[steps.indexOf(Math.max(...steps))]--;
      return shape();
    }),
  );
}

function shapesOf(kernel: Kernel, svl: number): Sizes[] {
  const { name, dimensions } = kernel;
  const sample = sampleOf(kernel, svl);
  if (crossedKernels.includes(name)) {
    return [...(isThorough || svl === 128 ? crossOf(dimensions, edgesAt(svl)) : []), ...sample];
  }
  // Each edge goes to one dimension, and to the next at the next vector length.
  const turns = sample.length / dimensions.length;
  return sample.filter(
    (_, i) => isThorough || Math.floor(i / turns) === ((i % turns) + Math.log2(svl)) % dimensions.length,
  );
}

const differing = (a: ReadonlyMap<string, Tensor>, b: ReadonlyMap<string, Tensor>): string[] =>
  [...a].flatMap(([name, tensor]) => (Buffer.compare(bytesOf(tensor), bytesOf(b.get(name) as Tensor)) ? name : []));

describe.each(exampleNames)('%s', (name) => {
  let callers: CCaller[] | undefined;

  test.each(vectorLengths)('is right under QEMU at SVL %i, and has the same bits on our emulator', (svl) => {
    callers ??= ['apple-m4', 'sme'].map((cpu) => new CCaller(buildExample(name, { cpu }), scratch));
    const { kernel } = callers[0].build;
    const calls = shapesOf(kernel, svl).map((shape) => callAt(kernel, shape));
    const bothWays = calls.flatMap((call): Call[] => [call, { ...call, guard: 'start', isZaDormant: true }]);
    const runs = callers.map((caller) => ({
      results: caller.run(bothWays, svl),
      harness: new Harness(imageOf(caller.build), svl),
    }));
    for (const [i, { sizes, inputs }] of calls.entries()) {
      const expected = evaluate(kernel, sizes, inputs);
      for (const { results, harness } of runs) {
        const setting = `${formatSizes(sizes)} for ${harness.image.profile.name}`;
        const { outputs } = results[2 * i];
        expect(compare(expected, outputs), setting).toBeUndefined();
        expect(differing(outputs, results[2 * i + 1].outputs), `${setting}, placed otherwise`).toEqual([]);
        expect(differing(outputs, harness.call(sizes, inputs).outputs), `${setting}, emulated`).toEqual([]);
      }
    }
  });
});

test.each([
  ['linear_f32', 138_474],
  ['matmul', 194_213],
])('%s at 256x256x256 and SVL 512 executes under %i instructions, the count of the best peer', (name, peer) => {
  const build = buildExample(name);
  const { total, mopa } = new CCaller(build, scratch).instructionMix(callAt(build.kernel, 256), 512);
  expect(mopa).toBeGreaterThanOrEqual(256 ** 3 / 16 ** 2);
  expect(total).toBeLessThan(peer);
});
