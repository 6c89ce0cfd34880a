/** The settings of a kernel that can be varied, each with the values that are worth a try. Not all need be legal. */
import { tileCount } from '../../compiler/matrix-instructions.js';
import type { ProductFacts } from '../../compiler/plan/facts.js';
import type { Study } from './study.js';

export interface Knob {
  readonly name: 'tiles' | 'order' | 'block' | 'pack' | 'unroll' | 'strategy';
  /** The statement whose product has it. */
  readonly target: string;
  /** Directives: those that `bench` compares, and the others that `tune` tries. */
  readonly usual: readonly string[];
  readonly others: readonly string[];
}

const blockSizes = [256, 512, 128, 1024, 64, 2048];

function knobsOfProduct(study: Study, { target, instruction, operands, axes }: ProductFacts): Knob[] {
  const knob = (name: Knob['name'], usual: readonly string[], others: readonly string[] = []): Knob => {
    const directives = (values: readonly string[]): string[] => values.map((value) => `${name} ${value}`);
    return { name, target, usual: directives(usual), others: directives(others) };
  };
  const hasEight = tileCount(instruction.sum) === 8;
  const tiles = hasEight
    ? knob('tiles', ['2x4', '4x2', '2x2', '1x4', '1x1'], ['8x1', '3x2', '6x1', '4x1', '1x2', '2x1'])
    : knob('tiles', ['2x2', '1x4', '4x1', '1x1'], ['3x1', '1x2', '2x1']);
  const [row, column] = axes.map(({ index }) => index);
  const blocks = axes.map(({ index, extent }) => {
    const values = blockSizes.filter((size) => size < study.largest(extent)).map((size) => `${index} ${size}`);
    return knob('block', values.slice(0, 1), values.slice(1));
  });
  const tensors = operands.filter((name) => study.kernel.tensors.has(name));
  return [
    tiles,
    ...(axes.length > 0 ? [knob('order', [`${row} ${column}`, `${column} ${row}`])] : []),
    ...blocks,
    ...tensors.map((name) => knob('pack', [`${name} never`], [`${name} always`])),
    knob('unroll', ['1', '4'], ['2', '8', '3', '16']),
    knob('strategy', ['outer', 'dot', 'vector'], ['auto']),
  ].filter(({ usual }) => usual.length > 0);
}

export function knobsOf(study: Study): Knob[] {
  const knobs = study.products.flatMap((product) => knobsOfProduct(study, product));
  return [...new Map(knobs.map((knob) => [`${knob.target}: ${knob.usual}`, knob])).values()];
}
