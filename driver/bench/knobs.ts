/** The settings of a kernel that can be varied, each with the values that are worth a try. Not all need be legal. */
import { tileCount } from '../../compiler/matrix-instructions.js';
import type { ProductFacts } from '../../compiler/plan/facts.js';
import type { Extent } from '../../dsl/program.js';
import { checkCall } from '../sizes.js';
import type { Study } from './study.js';

export interface Knob {
  /** The statement whose product has it. */
  readonly target: string;
  /** The directives that `tune` tries, the most promising first. */
  readonly directives: readonly string[];
  /** How many of them `bench` compares. */
  readonly usual: number;
}

const blockSizes = [256, 512, 128, 1024, 64, 2048];
/** No schedule chooses dots by itself for more rows. */
const fewRows = 8;

function knobsOfProduct(study: Study, { target, instruction, operands, axes }: ProductFacts): Knob[] {
  const { kernel, shapes, chip } = study;
  const knob = (name: string, values: readonly (string | number)[], usual: number): Knob => ({
    target,
    directives: values.map((value) => `${name} ${value}`),
    usual,
  });
  const sizesOf = (extent: Extent): number[] =>
    shapes.map((shape) => (typeof extent === 'number' ? extent : shape[extent]));
  const overflows = shapes.some((shape) => checkCall(kernel, shape) > chip.entries['l2.bytes'].value / 2);
  const hasFewRows = axes.length === 0 || Math.min(...sizesOf(axes[0].extent)) <= fewRows;
  const indices = axes.map(({ index }) => index);
  const blocks = axes.map(({ index, extent }, at) => {
    const sizes = blockSizes.filter((size) => size < Math.max(...sizesOf(extent)));
    return knob(`block ${index}`, sizes, overflows || at === 0 ? 1 : 0);
  });
  const orders = axes.length > 0 ? [indices.join(' '), indices.toReversed().join(' ')] : [];
  const forCaches = [...blocks, knob('order', orders, overflows ? 2 : 0)];
  const forTheLoop = [
    tileCount(instruction.sum) === 8
      ? knob('tiles', ['2x4', '4x2', '2x2', '1x4', '1x1', '8x1', '3x2', '6x1', '4x1', '1x2', '2x1'], 5)
      : knob('tiles', ['2x2', '1x4', '4x1', '1x1', '3x1', '1x2', '2x1'], 4),
    ...operands.filter((name) => kernel.tensors.has(name)).map((name) => knob(`pack ${name}`, ['never', 'always'], 1)),
    knob('unroll', [4, 1, 2, 8, 3], 2),
    knob('overlap', ['off', 'on'], 0),
  ];
  const strategy = hasFewRows
    ? knob('strategy', ['outer', 'dot', 'vector'], 3)
    : knob('strategy', ['dot', 'vector', 'outer'], 2);
  return [...(overflows ? [...forCaches, ...forTheLoop] : [...forTheLoop, ...forCaches]), strategy];
}

/** Those most likely to matter come first. */
export function knobsOf(study: Study): Knob[] {
  const knobs = study.products.flatMap((product) => knobsOfProduct(study, product));
  const distinct = new Map(knobs.map((knob) => [`${knob.target}: ${knob.directives.toSorted()}`, knob]));
  return [...distinct.values()].filter(({ directives }) => directives.length > 0);
}
