/** The `.safetensors` format: the length of a JSON header, the header, then every tensor's bytes. */
import { bytesOf, elementCount, type Tensor } from '../../dsl/tensor.js';
import type { GivenTensor } from '../conversion.js';
import { checkBytes } from '../limits.js';
import { readElements, storedTypeOf, storedTypes } from './elements.js';
import { type Archive, type ByteFile, concatenate, integerAt, quoted, readRange, refuse } from './file.js';

/** The headers of the largest models take about a hundredth of this. */
const mostHeaderBytes = 2 ** 24;

const isRecord = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const isSizeList = (value: unknown): value is number[] =>
  Array.isArray(value) && value.every((size) => Number.isSafeInteger(size) && size >= 0);

function parseHeader(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

function readEntry(file: ByteFile, entry: unknown, dataStart: number): GivenTensor {
  const { dtype, shape, data_offsets: range } = isRecord(entry) ? entry : {};
  if (typeof dtype !== 'string' || !isSizeList(shape) || !isSizeList(range) || range.length !== 2) {
    refuse(file, 'is damaged: its header does not give a type, a shape and offsets');
  }
  const stored = storedTypes.find(({ safetensors }) => safetensors === dtype);
  if (!stored) refuse(file, `has the type ${quoted(dtype)}, which no kernel takes`);
  const [length, needed] = [range[1] - range[0], elementCount(shape) * stored.bytes];
  if (length !== needed) refuse(file, `is damaged: it has ${length} bytes, but its shape takes ${needed}`);
  return readElements(file, { stored, shape, offset: dataStart + range[0] });
}

export function readSafetensors(file: ByteFile): Archive {
  const length = integerAt(readRange(file, 0, 8, 'its header'), 0, 8);
  checkBytes(`the header of ${file.name}`, length, mostHeaderBytes);
  const header = parseHeader(readRange(file, 8, length, 'its header'));
  if (!isRecord(header)) refuse(file, 'is damaged: its header is not a JSON object');
  const names = Object.keys(header).filter((name) => name !== '__metadata__');
  const read = (name: string): GivenTensor =>
    readEntry({ ...file, name: `${quoted(name)} in ${file.name}` }, header[name], 8 + length);
  return new Map(names.map((name) => [name, () => read(name)]));
}

/** The widest types go first, so that every tensor is aligned without gaps. */
export function writeSafetensors(tensors: ReadonlyMap<string, Tensor>): Uint8Array {
  const sorted = [...tensors].sort(([, a], [, b]) => b.data.BYTES_PER_ELEMENT - a.data.BYTES_PER_ELEMENT);
  let end = 0;
  const entries = sorted.map(([name, { type, shape, data }]) => {
    end += data.byteLength;
    return [name, { dtype: storedTypeOf(type).safetensors, shape, data_offsets: [end - data.byteLength, end] }];
  });
  const json = new TextEncoder().encode(JSON.stringify(Object.fromEntries(entries)));
  const padding = new Uint8Array(-json.length & 7).fill(0x20);
  const length = new Uint8Array(BigUint64Array.of(BigInt(json.length + padding.length)).buffer);
  return concatenate([length, json, padding, ...sorted.map(([, tensor]) => bytesOf(tensor))]);
}
