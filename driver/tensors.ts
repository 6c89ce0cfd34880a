/** Tensors that come from callers, whose types and shapes nothing has checked yet. */
import type { Value } from '../dsl/numbers.js';
import * as unchecked from '../dsl/tensor.js';
import { allocateTensor, byteLength, elementCount, type Tensor } from '../dsl/tensor.js';
import { type ElementType, elementTypes } from '../dsl/types.js';
import { InputError } from './errors.js';
import { checkBytes, limits } from './limits.js';
import { checkSize, formatType, unknownName } from './sizes.js';

export const tagOf = (data: ArrayBufferView): string => Object.prototype.toString.call(data).slice(8, -1);

/** Whether `data` is the kind of array that holds this type. */
export const holds = (type: ElementType, data: unknown): boolean =>
  ArrayBuffer.isView(data) && tagOf(data) === tagOf(allocateTensor(type, [0]).data);

/** Messages call it `subject`. `alternatives` are whatever else the caller would have taken. */
export function checkTensor(subject: string, tensor: Tensor, alternatives = ''): Tensor {
  const { type, shape, data } = tensor ?? {};
  if (!elementTypes.includes(type) || !Array.isArray(shape) || !ArrayBuffer.isView(data)) {
    throw new InputError(`${subject} must be ${alternatives}a tensor as { type, shape, data }`);
  }
  for (const size of shape) checkSize(`an axis of ${subject}`, size);
  const { data: wanted } = allocateTensor(type, [0]);
  const length = byteLength(type, shape) / wanted.BYTES_PER_ELEMENT;
  if (holds(type, data) && data.length === length) return tensor;
  throw new InputError(
    `${subject} is ${formatType(tensor)}, so its data must be ${tagOf(wanted)}(${length}), not ${tagOf(data)}(${data.length})`,
  );
}

/**
 * A tensor of the given values in row-major order, or of what a function gives for each position. Values are rounded
 * and saturated as the language's conversions do.
 */
export function tensorOf(
  type: ElementType,
  shape: readonly number[],
  values: ArrayLike<Value> | ((position: number) => Value),
): Tensor {
  if (!elementTypes.includes(type)) throw unknownName('the language', 'type', String(type), elementTypes);
  if (!Array.isArray(shape)) throw new InputError('a shape is an array of sizes, such as [2, 3]');
  for (const size of shape) checkSize('an axis', size);
  const shown = formatType({ type, shape });
  checkBytes(shown, byteLength(type, shape), limits.tensorBytes);
  if (typeof values !== 'function' && values?.length !== elementCount(shape)) {
    throw new InputError(`${shown} takes a flat array of ${elementCount(shape)} values, not ${values?.length}`);
  }
  return unchecked.tensorOf(type, shape, (position) => {
    const value = typeof values === 'function' ? values(position) : values[position];
    if (typeof value === 'number' || typeof value === 'bigint') return value;
    throw new InputError(`the value at position ${position} of ${shown} is not a number`);
  });
}

/** Every element, in row-major order. */
export const valuesOf = (tensor: Tensor): Value[] => unchecked.valuesOf(checkTensor("valuesOf's argument", tensor));
