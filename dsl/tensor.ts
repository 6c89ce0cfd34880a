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

/** Gives the offset in bits of an element, from its position. */
function bitLocator({ type, shape }: Tensor): (position: number) => number {
  const [bits, width] = [bitsOf(type), shape.at(-1) ?? 1];
  const padding = 8 * rowByteLength(type, shape) - width * bits;
  return (position) => position * bits + Math.floor(position / width) * padding;
}

/** Gives the element at a position in row-major order. Over many elements it is quicker than `readElement`. */
export function elementReader(tensor: Tensor): (position: number) => Value {
  const { type, data } = tensor;
  if (type === 'f16' || type === 'bf16') return (position) => decodeHalf(Number(data[position]), type);
  const [bits, signed] = [bitsOf(type), isSigned(type)];
  if (bits >= 8) return (position) => data[position];
  const locate = bitLocator(tensor);
  return (position) => {
    const offset = locate(position);
    const atTop = Number(data[Math.floor(offset / 8)]) << (32 - bits - (offset & 7));
    return signed ? atTop >> (32 - bits) : atTop >>> (32 - bits);
  };
}

export const readElement = (tensor: Tensor, position: number): Value => elementReader(tensor)(position);

/** Stores a value as the language converts it: rounded to nearest even, and saturated to an integer type. */
export function writeElement(tensor: Tensor, position: number, value: Value): void {
  const { type, data } = tensor;
  const converted = convertValue(value, type);
  const bits = bitsOf(type);
  if (type === 'f16' || type === 'bf16') data[position] = encodeHalf(Number(converted), type);
  else if (bits >= 8) data[position] = converted;
  else {
    const offset = bitLocator(tensor)(position);
    const [byte, shift] = [Math.floor(offset / 8), offset & 7];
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
  const { data } = tensor;
  // These arrays round a number as the language does.
  const isNative = type === 'f32' || type === 'f64';
  for (let i = 0; i < count; i++) {
    const value = typeof values === 'function' ? values(i) : values[i];
    if (isNative && typeof value === 'number') data[i] = value;
    else writeElement(tensor, i, value);
  }
  return tensor;
}

/** Every element, in row-major order. */
export function valuesOf(tensor: Tensor): Value[] {
  const read = elementReader(tensor);
  return Array.from({ length: elementCount(tensor.shape) }, (_, position) => read(position));
}

/** The indices of the element at a position in row-major order. */
export const indicesAt = (shape: readonly number[], position: number): number[] =>
  shape.map((extent, axis) => Math.floor(position / elementCount(shape.slice(axis + 1))) % extent);
