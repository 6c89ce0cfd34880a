/** Matches what a caller gives to a kernel's inputs, and works out the sizes from it. */
import { listed } from '../dsl/diagnostics.js';
import type { Value } from '../dsl/numbers.js';
import type { Kernel, TensorDeclaration } from '../dsl/program.js';
import { byteLength, elementCount, rowByteLength, type Tensor, type TensorData } from '../dsl/tensor.js';
import { bitsOf, type ElementType, isFloat } from '../dsl/types.js';
import { convertTensor, type GivenTensor } from './conversion.js';
import { InputError } from './errors.js';
import { checkCall, checkGivenSizes, formatType, inputsOf, type Sizes, shapeOf, unknownName } from './sizes.js';
import { checkTensor, holds, tagOf } from './tensors.js';

/** A tensor, its elements in row-major order, or a scalar. */
export type Input = Tensor | TensorData | readonly number[] | number | bigint;

interface Argument {
  readonly declaration: TensorDeclaration;
  readonly tensor: GivenTensor;
  /** It came without a shape, so `tensor` has one axis. */
  readonly isFlat: boolean;
  /** It came as JavaScript numbers, which take a float type as literals do. */
  readonly isLiteral: boolean;
}

function argumentOf(declaration: TensorDeclaration, input: Input): Argument {
  const { name, type: declared } = declaration;
  const flat = (type: ElementType, data: TensorData, isLiteral: boolean): Argument => {
    return { declaration, tensor: { type, shape: [data.length], data }, isFlat: true, isLiteral };
  };
  if (typeof input === 'number' || typeof input === 'bigint') {
    if (declaration.shape.length > 0) throw new InputError(`'${name}' is ${formatType(declaration)}, not a scalar`);
    return flat(...scalarData(name, input), true);
  }
  if (Array.isArray(input) && input.every((value) => typeof value === 'number')) {
    return flat('f64', Float64Array.from(input), true);
  }
  if (!ArrayBuffer.isView(input)) {
    const tensor = checkTensor(`'${name}'`, input as Tensor, 'a number, a flat array of numbers, or ');
    return { declaration, tensor, isFlat: false, isLiteral: false };
  }
  const own = bitsOf(declared) >= 8 ? [declared] : [];
  const type = [...own, ...(['f64', 'f32', 'i64', 'i32', 'i16', 'u16', 'i8', 'u8'] as const)].find((each) =>
    holds(each, input),
  );
  if (!type) throw new InputError(`'${name}' is ${declared}, and cannot be read from a ${tagOf(input)}`);
  return flat(type, input, false);
}

function scalarData(name: string, value: Value): [ElementType, TensorData] {
  if (typeof value === 'number') return ['f64', Float64Array.of(value)];
  if (BigInt.asIntN(64, value) !== value) throw new InputError(`'${name}' is ${value}, which does not fit 64 bits`);
  return ['i64', BigInt64Array.of(value)];
}

/** Bytes for a narrower type hold one value each, unless the sizes show that they are packed. */
const mayBePacked = ({ declaration, tensor }: Argument): boolean =>
  tensor.type === 'u8' && bitsOf(declaration.type) < 8;

class Inference {
  private readonly known = new Map<string, { size: number; origin: string }>();

  constructor(given: Sizes) {
    for (const [name, size] of Object.entries(given)) this.known.set(name, { size, origin: 'the given shape' });
  }

  sizeOf(extent: number | string): number | undefined {
    return typeof extent === 'number' ? extent : this.known.get(extent)?.size;
  }

  learnFromShape(argument: Argument): void {
    const { declaration, tensor } = argument;
    const { name, type, shape } = declaration;
    const misfit = (): InputError =>
      new InputError(`'${name}' is declared ${formatType(declaration)}, but its shape is [${tensor.shape.join(', ')}]`);
    if (shape.length !== tensor.shape.length) throw misfit();
    for (const [axis, extent] of shape.entries()) {
      const [size, wanted] = [tensor.shape[axis], this.sizeOf(extent)];
      const origin = `'${name}' (${formatType(declaration)} as [${tensor.shape.join(', ')}])`;
      if (wanted === undefined) this.known.set(String(extent), { size, origin });
      else if (size !== wanted) {
        if (axis === shape.length - 1 && mayBePacked(argument) && size === rowByteLength(type, [wanted])) continue;
        if (typeof extent === 'number') throw misfit();
        throw new InputError(`${extent} is ${wanted} in ${this.known.get(extent)?.origin}, but ${size} in ${origin}`);
      }
    }
  }

  /** A flat array settles a dimension when it is the only one of its own that is open. Tells whether it did. */
  learnFromLength(argument: Argument): boolean {
    const { declaration, tensor } = argument;
    const open = declaration.shape.filter((extent) => this.sizeOf(extent) === undefined);
    const rest = elementCount(declaration.shape.map((extent) => this.sizeOf(extent) ?? 1));
    if (new Set(open).size !== 1 || rest === 0 || mayBePacked(argument)) return false;
    const size = Math.round((tensor.data.length / rest) ** (1 / open.length));
    this.known.set(String(open[0]), { size, origin: `'${declaration.name}'` });
    return true;
  }
}

function inferSizes(kernel: Kernel, values: readonly Argument[], given: Sizes): Sizes {
  const inference = new Inference(given);
  const learnFromLengths = (): void => {
    while (values.some((value) => value.isFlat && inference.learnFromLength(value)));
  };
  const shaped = values.filter(({ isFlat }) => !isFlat);
  for (const value of shaped.filter((each) => !mayBePacked(each))) inference.learnFromShape(value);
  learnFromLengths();
  // Of two that share a last axis, the wider is not packed.
  const width = ({ tensor }: Argument): number => tensor.shape.at(-1) ?? 0;
  for (const value of shaped.filter(mayBePacked).sort((a, b) => width(b) - width(a))) inference.learnFromShape(value);
  learnFromLengths();
  const open = kernel.dimensions.filter((name) => inference.sizeOf(name) === undefined);
  if (open.length > 0) {
    const example = open.map((name) => `${name}=8`).join(',');
    throw new InputError(`the inputs do not settle ${listed(open, 'and')}: give the sizes, as in --shape ${example}`);
  }
  return Object.fromEntries(kernel.dimensions.map((name) => [name, inference.sizeOf(name) ?? 0]));
}

function tensorFor(argument: Argument, sizes: Sizes, mayRound: boolean): Tensor {
  const { declaration, tensor, isLiteral } = argument;
  const { name, type } = declaration;
  const shape = shapeOf(declaration, sizes);
  const { data } = tensor;
  if (tensor.type === type || data.length === elementCount(shape)) {
    if (argument.isFlat && data.length !== elementCount(shape)) throw wrongLength(argument, shape);
    return convertTensor(name, { ...tensor, shape }, type, mayRound || (isLiteral && isFloat(type)));
  }
  if (mayBePacked(argument) && data.length === byteLength(type, shape)) return { type, shape, data };
  throw wrongLength(argument, shape);
}

function wrongLength({ declaration, tensor }: Argument, shape: readonly number[]): InputError {
  const wanted = `${formatType(declaration)} as [${shape.join(', ')}] takes ${elementCount(shape)}`;
  return new InputError(`'${declaration.name}' has ${tensor.data.length} elements, but ${wanted}`);
}

/** Refuses names that are not inputs, and inputs that are not named. `advise` says how to give a missing one. */
export function checkInputNames(kernel: Kernel, names: readonly string[], advise?: (name: string) => string): void {
  const known = inputsOf(kernel).map(({ name }) => name);
  const stray = names.find((name) => !known.includes(name));
  if (stray !== undefined) throw unknownName(`'${kernel.name}'`, 'input', stray, known);
  const missing = inputsOf(kernel).filter(({ name }) => !names.includes(name));
  const shown = missing.map((input) => `${input.name} (${formatType(input)})`);
  if (missing.length === 0) return;
  const advice = advise ? `: ${advise(missing[0].name)}` : '';
  throw new InputError(`'${kernel.name}' needs a value for ${listed(shown, 'and')}${advice}`);
}

export function bindInputs(
  kernel: Kernel,
  inputs: Readonly<Record<string, Input>>,
  given: Sizes,
  mayRound: boolean,
): { sizes: Sizes; tensors: Map<string, Tensor> } {
  checkInputNames(kernel, Object.keys(inputs ?? {}));
  checkGivenSizes([kernel], given);
  const values = inputsOf(kernel).map((input) => argumentOf(input, inputs[input.name]));
  const sizes = inferSizes(kernel, values, given);
  checkCall(kernel, sizes);
  return {
    sizes,
    tensors: new Map(values.map((value) => [value.declaration.name, tensorFor(value, sizes, mayRound)])),
  };
}
