/** Draws the inputs of a verification case. */
import { integerRange, type Value } from '../../dsl/numbers.js';
import type { Kernel, TensorDeclaration } from '../../dsl/program.js';
import { allocateTensor, bytesOf, elementCount, type Tensor, tensorOf, writeElement } from '../../dsl/tensor.js';
import { bitsOf, type ElementType, isFloat } from '../../dsl/types.js';
import type { Random } from '../random.js';
import { inputsOf, type Sizes, shapeOf } from '../sizes.js';

/** Values lie within `spread` of `centre`. Integers narrower than 32 bits ignore it, and fill their range. */
export interface Spread {
  readonly centre: number;
  readonly spread: number;
}

/** Where each input's ordinary values lie. */
export type Recipe = Readonly<Record<string, Spread>>;

export const dataKinds = {
  ordinary: 'ordinary data',
  zeros: 'zeros among the scalars and rows',
  special: 'NaN, infinities and -0',
  extreme: 'extreme values',
} as const;
export type DataKind = keyof typeof dataKinds;

export const isNarrowInteger = (type: ElementType): boolean => !isFloat(type) && bitsOf(type) < 32;

/** Also fills the unused bits at the end of each packed row, which a kernel must ignore. */
function randomBits(type: ElementType, shape: readonly number[], random: Random): Tensor {
  const tensor = allocateTensor(type, shape);
  random.fill(bytesOf(tensor));
  return tensor;
}

export function ordinaryTensor(type: ElementType, shape: readonly number[], values: Spread, random: Random): Tensor {
  if (isNarrowInteger(type)) return randomBits(type, shape, random);
  return tensorOf(type, shape, () => values.centre + values.spread * random.signed());
}

function scatter(tensor: Tensor, count: number, values: readonly Value[], random: Random): void {
  const elements = elementCount(tensor.shape);
  for (let done = 0; done < Math.min(count, elements); done++) {
    writeElement(tensor, random.below(elements), random.pick(values));
  }
}

/** A scalar half of the time, and sometimes one row of a tensor. */
function addZeros(tensor: Tensor, random: Random): void {
  const { shape } = tensor;
  const [rows, width] = [elementCount(shape.slice(0, -1)), shape.at(-1) ?? 1];
  if (!random.chance(0.5) || (shape.length > 0 && rows < 2)) return;
  const start = random.below(rows) * width;
  for (let column = 0; column < width; column++) writeElement(tensor, start + column, 0);
}

/** Only a few, as each one spreads over a whole row or column of a product. */
function addSpecialValues(tensor: Tensor, random: Random): void {
  if (!isFloat(tensor.type)) return;
  const count = tensor.shape.length === 0 ? Number(random.chance(0.25)) : random.below(4);
  scatter(tensor, count, [NaN, Infinity, -Infinity, -0, 0], random);
}

/** Integers over their whole range and at its ends, and floats of very different sizes. */
function extremeTensor(type: ElementType, shape: readonly number[], values: Spread, random: Random): Tensor {
  if (isFloat(type)) {
    const reach = shape.length === 0 ? 0 : 12;
    const draw = (): number =>
      (values.centre + values.spread * random.signed()) * 2 ** random.between(-2 * reach, reach);
    return tensorOf(type, shape, draw);
  }
  const tensor = randomBits(type, shape, random);
  const ends = integerRange(type);
  const count = Math.floor(elementCount(shape) * random.pick([0.1, 1]));
  scatter(tensor, count, random.chance(0.5) ? ends : [random.pick(ends)], random);
  return tensor;
}

export function drawInputs(
  kernel: Kernel,
  sizes: Sizes,
  recipe: Recipe,
  kind: DataKind,
  random: Random,
): Map<string, Tensor> {
  const draw = (declaration: TensorDeclaration): Tensor => {
    const { name, type } = declaration;
    const shape = shapeOf(declaration, sizes);
    // Wild values in every wide integer at once would saturate most results.
    const isExtreme = kind === 'extreme' && (isNarrowInteger(type) || random.chance(shape.length === 0 ? 0.3 : 0.7));
    const tensor = (isExtreme ? extremeTensor : ordinaryTensor)(type, shape, recipe[name], random);
    if (kind === 'zeros' || (kind === 'special' && random.chance(0.5))) addZeros(tensor, random);
    if (kind === 'special') addSpecialValues(tensor, random);
    return tensor;
  };
  return new Map(inputsOf(kernel).map((declaration) => [declaration.name, draw(declaration)]));
}
