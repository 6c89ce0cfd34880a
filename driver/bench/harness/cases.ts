/** The harness's tables of calls: those that it checks, with their data and right answers, and those that it times. */
import { type Parameter, signaturesOf } from '../../../compiler/interface.js';
import type { Kernel, TensorDeclaration } from '../../../dsl/program.js';
import { type Expectation, evaluate } from '../../../dsl/reference/index.js';
import { byteLength, bytesOf, elementCount, tensorOf } from '../../../dsl/tensor.js';
import { checkBytes } from '../../limits.js';
import { Random } from '../../random.js';
import { type Sizes, shapeOf } from '../../sizes.js';
import { drawInputs } from '../../verification/data.js';
import { findRecipe } from '../../verification/recipe.js';
import { operationsOf } from '../rates.js';
import { denseStride } from '../time-call.js';

const wordsPerLine = 6;
/** Inputs repeat after a prime number of words, which keeps the program small and is no stride of any kernel. */
const period = 8 * 4099;
const mostBytes = 2 ** 26;

/** All that gets here is printable ASCII, for which C quotes as JSON does. */
export const cString = (text: string): string => JSON.stringify(text);

export const tensorsOf = (kernel: Kernel): TensorDeclaration[] =>
  [...kernel.tensors.values()].filter(({ role }) => role !== 'intermediate');

/** The dimensions and strides of all functions, once each. */
export function numbersOf(kernel: Kernel): Parameter[] {
  const parameters = signaturesOf(kernel).flatMap((signature) => signature.parameters);
  const numbers = parameters.filter(({ kind }) => kind === 'dimension' || kind === 'stride');
  return [...new Map(numbers.map((parameter) => [parameter.name, parameter])).values()];
}

export class Cases {
  /** The arrays that the tables refer to. */
  readonly definitions: string[] = [];
  private bytes = 0;

  constructor(private readonly kernel: Kernel) {}

  /** The bounds are the reference evaluator's, as in `verify`. */
  checked(shapes: readonly Sizes[]): string[] {
    const { kernel } = this;
    const random = new Random('harness');
    const recipe = findRecipe(kernel, random);
    return shapes.map((shape) => {
      const inputs = drawInputs(kernel, shape, recipe, 'ordinary', random);
      for (const bytes of [...inputs.values()].map(bytesOf)) {
        for (let at = period; at < bytes.length; at += period) bytes.copyWithin(at, 0, period);
      }
      const expected = evaluate(kernel, shape, inputs);
      return this.row(shape, (name) => {
        const [input, output] = [inputs.get(name), expected.get(name)];
        return { ...(input && { data: bytesOf(input).subarray(0, period) }), ...(output && boundsOf(output)) };
      });
    });
  }

  timed(shapes: readonly Sizes[]): string[] {
    return shapes.map((shape) => this.row(shape, () => ({})));
  }

  private row(shape: Sizes, arraysOf: (tensor: string) => Readonly<Record<string, Uint8Array>>): string {
    const { kernel } = this;
    const numbers = numbersOf(kernel).map((each) =>
      each.kind === 'stride' ? denseStride(each.tensor, each.axis, shape) : shape[each.name],
    );
    const tensors = tensorsOf(kernel).map((tensor) => {
      const arrays = Object.entries(arraysOf(tensor.name)).filter(([, bytes]) => bytes.length > 0);
      const members = arrays.map(([member, bytes]) => `, .${member} = ${this.define(bytes)}`);
      const length = byteLength(tensor.type, shapeOf(tensor, shape));
      return `{.bytes = ${length}, .period = ${Math.min(length, period)}${members.join('')}}`;
    });
    const head = `${cString(JSON.stringify(shape))}, ${operationsOf(kernel, shape)}.0, {${numbers.join(', ') || 0}}`;
    return `{${head},\n   {${tensors.join(',\n    ')}}}`;
  }

  private define(bytes: Uint8Array): string {
    this.bytes += bytes.length;
    checkBytes("the data for the harness's checks", this.bytes, mostBytes);
    const words = new BigUint64Array(Math.ceil(bytes.length / 8));
    new Uint8Array(words.buffer).set(bytes);
    const name = `data${this.definitions.length}`;
    const texts = Array.from(words, (word, index) => `${index % wordsPerLine ? ' ' : '\n  '}0x${word.toString(16)},`);
    this.definitions.push(`static const uint64_t ${name}[] = {${texts.join('')}\n};`);
    return name;
  }
}

function boundsOf(expectation: Expectation): Record<string, Uint8Array> {
  const { type, shape } = expectation;
  const bounds = Array.from({ length: elementCount(shape) }, (_, position) => expectation.boundAt(position));
  const end = (side: 'low' | 'high'): Uint8Array => bytesOf(tensorOf(type, shape, (at) => bounds[at][side]));
  const flags = Uint8Array.from(bounds, ({ mayBeNaN }) => Number(mayBeNaN));
  return { low: end('low'), high: end('high'), ...(flags.includes(1) && { may_be_nan: flags }) };
}
