/** The element types of tensor files, and how their bytes become a tensor. */
import { limits as languageLimits } from '../../dsl/limits.js';
import { allocateTensor, bytesOf, elementCount } from '../../dsl/tensor.js';
import { bitsOf, type ElementType } from '../../dsl/types.js';
import type { GivenTensor } from '../conversion.js';
import { checkBytes, limits } from '../limits.js';
import { type ByteFile, checkRange, refuse } from './file.js';

export interface StoredType {
  readonly npy: string;
  readonly safetensors: string;
  readonly bytes: number;
  /** The type of the language that holds it. */
  readonly type: ElementType;
  /** Its name, if the language has none for it. */
  readonly storedAs?: string;
}

const native = (type: ElementType, npy: string): StoredType => ({
  type,
  npy,
  safetensors: type.toUpperCase(),
  bytes: bitsOf(type) / 8,
});

export const storedTypes: readonly StoredType[] = [
  native('f64', 'f8'),
  native('f32', 'f4'),
  native('f16', 'f2'),
  // NumPy saves the bfloat16 of ml_dtypes as two untyped bytes.
  native('bf16', 'V2'),
  native('i64', 'i8'),
  native('i32', 'i4'),
  native('i16', 'i2'),
  native('u16', 'u2'),
  native('i8', 'i1'),
  native('u8', 'u1'),
  { type: 'i8', storedAs: 'bool', npy: 'b1', safetensors: 'BOOL', bytes: 1 },
  { type: 'i64', storedAs: 'u32', npy: 'u4', safetensors: 'U32', bytes: 4 },
  { type: 'i64', storedAs: 'u64', npy: 'u8', safetensors: 'U64', bytes: 8 },
];

export function storedTypeOf(type: ElementType): StoredType {
  const stored = storedTypes.find((each) => each.type === type);
  if (!stored) throw new TypeError(`${type} is not a type for outputs`);
  return stored;
}

export interface StoredTensor {
  readonly stored: StoredType;
  readonly shape: readonly number[];
  readonly offset: number;
  readonly isBigEndian?: boolean;
  readonly isColumnMajor?: boolean;
}

function swapBytes(bytes: Uint8Array, width: number): void {
  for (let start = 0; start < bytes.length; start += width) {
    for (let low = start, high = start + width - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
}

/** Copies elements into row-major order. A wider target keeps its zeros above each element. */
function gather(source: Uint8Array, target: Uint8Array, { stored, shape, isColumnMajor }: StoredTensor): void {
  const [from, to] = [stored.bytes, bitsOf(stored.type) / 8];
  const strides = shape.map(
    (_, axis) => from * elementCount(isColumnMajor ? shape.slice(0, axis) : shape.slice(axis + 1)),
  );
  let written = 0;
  const visit = (axis: number, offset: number): void => {
    if (axis === shape.length) {
      for (let byte = 0; byte < from; byte++) target[written + byte] = source[offset + byte];
      written += to;
    } else for (let index = 0; index < shape[axis]; index++) visit(axis + 1, offset + index * strides[axis]);
  };
  if (target.length > 0) visit(0, 0);
}

export function readElements(file: ByteFile, layout: StoredTensor): GivenTensor {
  const { stored, shape, offset, isBigEndian, isColumnMajor } = layout;
  const { type, storedAs } = stored;
  if (shape.length > languageLimits.rank)
    refuse(file, `has ${shape.length} axes, over the limit of ${languageLimits.rank}`);
  const length = elementCount(shape) * stored.bytes;
  checkBytes(`the tensor in ${file.name}`, length, limits.tensorBytes);
  if (shape.some((size) => size > languageLimits.extent))
    refuse(file, `has an axis over ${languageLimits.extent} long`);
  checkRange(file, offset, length, `a tensor of shape [${shape.join(', ')}]`);
  const source = file.read(offset, length);
  if (isBigEndian) swapBytes(source, stored.bytes);
  const tensor = allocateTensor(type, shape);
  if (isColumnMajor || tensor.data.byteLength !== length) gather(source, bytesOf(tensor), layout);
  else bytesOf(tensor).set(source);
  if (storedAs === 'u64' && tensor.data.some((value) => value < 0)) refuse(file, 'has a u64 value too large for i64');
  return storedAs ? { ...tensor, storedAs } : tensor;
}
