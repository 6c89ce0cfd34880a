/** Tensors in memory, laid out as the C interface takes them: dense and row-major. */
import { convertValue, decodeHalf, encodeHalf, type Value } from './numbers.js';
import { bitsOf, type ElementType, isSigned } from './types.js';

export type TensorData =
  (Float64Array | Float32Array) | (BigInt64Array | Int32Array | Int16Array | Uint16Array | Int8Array | Uint8Array);

/**
 * `f16` and `bf16` are held as their bits, in a Uint16Array. Types narrower than a byte are packed along the
 * last axis in a Uint8Array, first element in the low bits, each row starting on a byte.
 */
export interface Tensor {
  readonly type: ElementType;
  /** Empty for a scalar. */
  readonly shape: readonly number[];
  readonly data: TensorData;
}

const wholeByteArrays: Partial<Record<ElementType, new (buffer: ArrayBuffer) => TensorData>> = {
  f64: Float64Array,
  f32: Float32Array,
  f16: Uint16Array,
  bf16: Uint16Array,
  i64: BigInt64Array,
  i32: Int32Array,
  i16: Int16Array,
  u16: Uint16Array,
  i8: Int8Array,
};

export const elementCount = (shape: readonly number[]): number => shape.reduce((count, extent) => count * extent, 1);

/** The bytes of one run along the last axis. */
export const rowByteLength = (type: ElementType, shape: readonly number[]): number =>
  Math.ceil(((shape.at(-1) ?? 1) * bitsOf(type)) / 8);

export const byteLength = (type: ElementType, shape: readonly number[]): number =>
  elementCount(shape.slice(0, -1)) * rowByteLength(type, shape);

/** A tensor of zeros. */
export function allocateTensor(type: ElementType, shape: readonly number[]): Tensor {
  const buffer = new ArrayBuffer(byteLength(type, shape));
  return { type, shape, data: new (wholeByteArrays[type] ?? Uint8Array)(buffer) };
}

/** A view of a tensor's memory: writing to it changes the tensor. */
export const bytesOf = ({ data }: Tensor): Uint8Array => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

/** Where an element narrower than a byte lies. */
function locatePacked({ type, shape }: Tensor, position: number): { byte: number; shift: number } {
  const width = shape.at(-1) ?? 1;
  const bit = (position % width) * bitsOf(type);
  return { byte: Math.floor(position / width) * rowByteLength(type, shape) + Math.floor(bit / 8), shift: bit % 8 };
}

/** The element at a position in row-major order. */
export function readElement(tensor: Tensor, position: number): Value {
  const { type, data } = tensor;
  if (type === 'f16' || type === 'bf16') return decodeHalf(Number(data[position]), type);
  const bits = bitsOf(type);
  if (bits >= 8) return data[position];
  const { byte, shift } = locatePacked(tensor, position);
  const atTop = Number(data[byte]) << (32 - bits - shift);
  return isSigned(type) ? atTop >> (32 - bits) : atTop >>> (32 - bits);
}

/** Stores a value as the language converts it: rounded to nearest even, and saturated to an integer type. */
export function writeElement(tensor: Tensor, position: number, value: Value): void {
  const { type, data } = tensor;
  const converted = convertValue(value, type);
  const bits = bitsOf(type);
  if (type === 'f16' || type === 'bf16') data[position] = encodeHalf(Number(converted), type);
  else if (bits >= 8) data[position] = converted;
  else {
    const { byte, shift } = locatePacked(tensor, position);
    const mask = ((1 << bits) - 1) << shift;
    data[byte] = (Number(data[byte]) & ~mask) | ((Number(converted) << shift) & mask);
  }
}

/** A tensor of the given values in row-major order, or of what a function gives for each position. */
export function tensorOf(
  type: ElementType,
  shape: readonly number[],
  values: ArrayLike<Value> | ((position: number) => Value),
): Tensor {
  const count = elementCount(shape);
  if (typeof values !== 'function' && values.length !== count) {
    throw new RangeError(`a tensor of shape [${shape.join(', ')}] takes ${count} values, not ${values.length}`);
  }
  const tensor = allocateTensor(type, shape);
  for (let i = 0; i < count; i++) writeElement(tensor, i, typeof values === 'function' ? values(i) : values[i]);
  return tensor;
}

/** Every element, in row-major order. */
export const valuesOf = (tensor: Tensor): Value[] =>
  Array.from({ length: elementCount(tensor.shape) }, (_, position) => readElement(tensor, position));

/** The indices of the element at a position in row-major order. */
export const indicesAt = (shape: readonly number[], position: number): number[] =>
  shape.map((extent, axis) => Math.floor(position / elementCount(shape.slice(axis + 1))) % extent);
