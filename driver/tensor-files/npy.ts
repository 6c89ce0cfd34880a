/** NumPy's `.npy` format: versions 1 to 3 are read, and version 1 is written. */
import { bytesOf, type Tensor } from '../../dsl/tensor.js';
import type { GivenTensor } from '../conversion.js';
import { readElements, storedTypeOf, storedTypes } from './elements.js';
import { type ByteFile, concatenate, integerAt, quoted, readRange, refuse } from './file.js';

export const npyMagic = '\x93NUMPY';
/** NumPy's own reader stops at 10,000. */
const mostHeaderBytes = 2 ** 17;

/** The header is a Python dictionary of three keys. */
function fieldOf(header: string, key: string, value: RegExp): string | undefined {
  return new RegExp(`['"]${key}['"]\\s*:\\s*${value.source}`).exec(header)?.[1];
}

export function readNpy(file: ByteFile): GivenTensor {
  const start = readRange(file, 0, 10, 'its header');
  if (!String.fromCharCode(...start).startsWith(npyMagic)) refuse(file, 'is not a .npy file');
  const version = start[6];
  if (version < 1 || version > 3) refuse(file, `is version ${version} of .npy, and only 1 to 3 are known`);
  const lengthBytes = version === 1 ? 2 : 4;
  const length = integerAt(readRange(file, 8, lengthBytes, 'its header'), 0, lengthBytes);
  if (length > mostHeaderBytes) refuse(file, `is damaged: its header claims ${length} bytes`);
  const header = new TextDecoder().decode(readRange(file, 8 + lengthBytes, length, 'its header'));

  const descriptor = fieldOf(header, 'descr', /(\[|['"][^'"]*)/)?.replace(/^['"]/, '');
  const order = fieldOf(header, 'fortran_order', /(True|False)/);
  const extents = fieldOf(header, 'shape', /\(([^()]*)\)/)
    ?.split(',')
    .map((extent) => extent.trim());
  if (extents?.at(-1) === '') extents.pop();
  if (!descriptor || !order || !extents?.every((extent) => /^\d{1,20}L?$/.test(extent))) {
    refuse(file, 'is damaged: its header does not give a type, an order and a shape');
  }
  const stored = storedTypes.find(({ npy }) => npy === descriptor.replace(/^[<>|=]/, ''));
  if (!stored) {
    const held = descriptor === '[' ? 'records' : `the NumPy type ${quoted(descriptor)}`;
    refuse(file, `holds ${held}, but only floats of 16 to 64 bits, integers and booleans can be read`);
  }
  return readElements(file, {
    stored,
    shape: extents.map((extent) => Number.parseInt(extent, 10)),
    offset: 8 + lengthBytes + length,
    isBigEndian: descriptor.startsWith('>'),
    isColumnMajor: order === 'True',
  });
}

/** NumPy has no bf16, so it is written as the f32 of the same value. */
function widenBfloat({ shape, data }: Tensor): Tensor {
  const bits = new Uint32Array(data.length).map((_, index) => Number(data[index]) << 16);
  return { type: 'f32', shape, data: new Float32Array(bits.buffer) };
}

export function writeNpy(tensor: Tensor): Uint8Array {
  if (tensor.type === 'bf16') return writeNpy(widenBfloat(tensor));
  const { npy, bytes } = storedTypeOf(tensor.type);
  const shape = `(${tensor.shape.join(', ')}${tensor.shape.length === 1 ? ',' : ''})`;
  const fields = `{'descr': '${bytes === 1 ? '|' : '<'}${npy}', 'fortran_order': False, 'shape': ${shape}, }`;
  // The data starts at a multiple of 64, after 10 bytes of magic, version and length.
  const length = 64 * Math.ceil((10 + fields.length + 1) / 64) - 10;
  const header = `${npyMagic}${String.fromCharCode(1, 0, length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  return concatenate([Uint8Array.from(header, (character) => character.charCodeAt(0)), bytesOf(tensor)]);
}
