/** The values of `--in` and `--out`: which tensor comes from where, and goes where. */
import { resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { checkInputNames, type Input } from '../driver/binding.js';
import { InputError } from '../driver/errors.js';
import { nameOf } from '../driver/files.js';
import { inputsOf, outputsOf, someOf, unknownName } from '../driver/sizes.js';
import { openFile } from '../driver/tensor-files/disk.js';
import { isArchivePath, readTensorFile, type TensorFile } from '../driver/tensor-files/index.js';
import type { Kernel } from '../dsl/program.js';

/** `[name=]path[:member]`. For a scalar, the path may be a number. */
export interface TensorArgument {
  readonly name?: string;
  readonly path: string;
  /** A tensor's name inside an archive. */
  readonly member?: string;
}

export function tensorArgument(text: string, earlier: readonly TensorArgument[] = []): TensorArgument[] {
  const [, name, place = text] = /^([A-Za-z_]\w*)=(.*)$/s.exec(text) ?? [];
  const [, path = place, member] = /^(.*?\.(?:npz|safetensors)):(.+)$/is.exec(place) ?? [];
  if (path === '') throw new InvalidArgumentError('Its file or value is missing.');
  return [...earlier, { name, path, member }];
}

function numberIn(text: string): number | undefined {
  const [, sign, digits] =
    /^([-+]?)(inf(?:inity)?|nan|0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return (sign === '-' ? -1 : 1) * (/^inf/i.test(digits) ? Number.POSITIVE_INFINITY : Number(digits));
}

/** An `i64` may have more digits than a number holds. */
function scalarIn(text: string, isWide: boolean): number | bigint | undefined {
  const [, sign, digits] = /^([-+]?)(\d+|0x[\da-f]+)$/i.exec(text) ?? [];
  return isWide && digits ? BigInt(`${sign}1`) * BigInt(digits) : numberIn(text);
}

export const isFile = ({ path }: TensorArgument): boolean => numberIn(path) === undefined;

/** From an archive: the member that was asked for, or else the one of the input's name, or else the only one. */
function pick(file: TensorFile, name: string, { path, member }: TensorArgument): Input {
  if ('tensor' in file) return file.tensor;
  const names = [...file.archive.keys()];
  const read = file.archive.get(member ?? (names.length === 1 ? names[0] : name));
  if (read) return read();
  const { message } = unknownName(nameOf(path), 'tensor', member ?? name, names);
  throw new InputError(member ? message : `${message.replace(/\?$/, '')}; pick one with --in ${name}=${path}:NAME`);
}

/** An archive without a name gives every input that it has a tensor for, unless another argument does. */
export function readInputs(kernel: Kernel, given: readonly TensorArgument[]): Record<string, Input> {
  const files = new Map<string, TensorFile>();
  const open = (path: string): TensorFile => {
    const file = files.get(path) ?? readTensorFile(openFile(path));
    files.set(path, file);
    return file;
  };
  const places = new Map<string, TensorArgument>();
  const add = (name: string, argument: TensorArgument): void => {
    if (places.has(name)) throw new InputError(`'${name}' is given twice`);
    places.set(name, argument);
  };
  const declared = inputsOf(kernel).map(({ name }) => name);
  for (const argument of given) {
    const { name, path, member } = argument;
    if (name !== undefined) add(name, argument);
    else {
      const file = member === undefined && isFile(argument) ? open(path) : undefined;
      if (!file || 'tensor' in file) {
        throw new InputError(`say which input ${path} is for, as in --in ${declared[0] ?? 'NAME'}=${path}`);
      }
      const isWanted = (input: string): boolean =>
        file.archive.has(input) && !given.some((other) => other.name === input);
      for (const input of declared.filter(isWanted)) add(input, argument);
    }
  }
  checkInputNames(kernel, [...places.keys()], (name) => {
    const place = kernel.tensors.get(name)?.shape.length === 0 ? 'NUMBER' : 'FILE';
    const archives = [...files].flatMap(([path, file]) =>
      'archive' in file
        ? `; ${path} has ${someOf([...file.archive.keys()])}, which --in ${name}=${path}:NAME picks`
        : [],
    );
    return `each input takes its own option, as in --in ${name}=${place}${archives.join('')}`;
  });
  const read = (name: string, argument: TensorArgument): Input => {
    const { type, shape } = kernel.tensors.get(name) ?? {};
    const scalar = scalarIn(argument.path, type === 'i64');
    if (scalar === undefined && shape?.length === 0 && !/^-$|\/|\.[a-z]{3}/i.test(argument.path)) {
      throw new InputError(`'${name}' takes a number, such as 2, -0.5 or inf, not '${argument.path}'`);
    }
    return scalar ?? pick(open(argument.path), name, argument);
  };
  return Object.fromEntries([...places].map(([name, argument]) => [name, read(name, argument)]));
}

/** One file to write. */
export interface Destination {
  readonly path: string;
  /** For each of the file's members, the output that it holds. */
  readonly members: Map<string, string>;
}

/** A file without a name takes every output. Several outputs may share an archive. */
export function planOutputs(kernel: Kernel, given: readonly TensorArgument[]): Destination[] {
  const declared = outputsOf(kernel).map(({ name }) => name);
  const destinations = new Map<string, Destination>();
  for (const { name, path, member } of given) {
    if (name !== undefined && !declared.includes(name)) throw unknownName(`'${kernel.name}'`, 'output', name, declared);
    if (/\.(csv|tsv|txt|json)$/i.test(path)) {
      throw new InputError(`${path} names a text file, but outputs are written as .npy, .npz or .safetensors`);
    }
    const destination = destinations.get(resolve(path)) ?? { path, members: new Map() };
    destinations.set(resolve(path), destination);
    for (const output of name === undefined ? declared : [name]) {
      const { members } = destination;
      const rival = isArchivePath(path) ? members.get(member ?? output) : [...members.values()][0];
      if (rival !== undefined && rival !== output) {
        const fix = 'give each its own file, or its own name in a .npz or .safetensors file';
        throw new InputError(`'${rival}' and '${output}' would both go to ${path}: ${fix}`);
      }
      members.set(member ?? output, output);
    }
  }
  return [...destinations.values()];
}
