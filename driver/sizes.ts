/** A kernel's run-time sizes, and what follows from them: the shapes of its tensors and the work of a call. */
import { didYouMean, listed } from '../dsl/diagnostics.js';
import { limits as languageLimits } from '../dsl/limits.js';
import type { Expression, Extent, Index, Kernel, TensorDeclaration } from '../dsl/program.js';
import { byteLength } from '../dsl/tensor.js';
import { InputError } from './errors.js';
import { checkBytes, limits } from './limits.js';

/** The size of each named dimension. */
export type Sizes = Readonly<Record<string, number>>;

export const sumOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

const sizeOf = (extent: Extent, sizes: Sizes): number => (typeof extent === 'number' ? extent : sizes[extent]);

export const shapeOf = ({ shape }: TensorDeclaration, sizes: Sizes): number[] =>
  shape.map((extent) => sizeOf(extent, sizes));

/** What a caller supplies: the inputs, and the old value of each `inout`. */
export const inputsOf = (kernel: Kernel): TensorDeclaration[] =>
  [...kernel.tensors.values()].filter(({ role, isInout }) => role === 'input' || isInout);

export const outputsOf = (kernel: Kernel): TensorDeclaration[] =>
  [...kernel.tensors.values()].filter(({ role }) => role === 'output');

/** As `f32[M, 8]`, or a bare `f32`. */
export const formatType = ({ type, shape }: { type: string; shape: readonly Extent[] }): string =>
  shape.length === 0 ? type : `${type}[${shape.join(', ')}]`;

/** As `--shape` takes them. */
export const formatSizes = (sizes: Sizes): string =>
  Object.entries(sizes)
    .map(([name, size]) => `${name}=${size}`)
    .join(',');

/** Names in words, with the rest of a long list counted. */
export const someOf = (names: readonly string[]): string =>
  listed(names.length > 20 ? [...names.slice(0, 20), `${names.length - 20} more`] : names, 'and') || 'none';

/** The error for a name that is not among the `known` ones of some kind. */
export function unknownName(owner: string, kind: string, name: string, known: readonly string[]): InputError {
  const hint = didYouMean(name, known) ?? `it has ${someOf(known)}`;
  return new InputError(`${owner} has no ${kind} '${name}': ${hint}`);
}

export function checkSize(name: string, size: number): void {
  if (Number.isInteger(size) && size >= 0 && size <= languageLimits.extent) return;
  throw new InputError(`${name} cannot be ${size}: a dimension is a whole number from 0 to ${languageLimits.extent}`);
}

/** Each must be a dimension of at least one of the kernels. */
export function checkGivenSizes(kernels: readonly Kernel[], sizes: Sizes): void {
  const known = [...new Set(kernels.flatMap((kernel) => kernel.dimensions))];
  const owner = kernels.length === 1 ? `'${kernels[0].name}'` : 'the file';
  for (const [name, size] of Object.entries(sizes)) {
    if (!known.includes(name)) throw unknownName(owner, 'run-time dimension', name, known);
    checkSize(name, size);
  }
}

/** How many operations the kernel takes as it is written. An empty loop counts as one turn, as it may be entered. */
export function workOf(kernel: Kernel, sizes: Sizes): number {
  const repeated = (indices: readonly Index[], body: Expression): number =>
    indices.reduce((count, { extent }) => count * Math.max(sizeOf(extent, sizes), 1), costOf(body));
  const costOf = (node: Expression): number => {
    if (node.kind === 'reduce') return repeated(node.indices, node.body);
    if (node.kind === 'apply') return 1 + sumOf(node.operands.map(costOf));
    if (node.kind === 'convert') return costOf(node.operand);
    return node.kind === 'lookup' ? costOf(node.code) : 1;
  };
  return sumOf(kernel.statements.map(({ indices, value }) => repeated(indices, value)));
}

export function checkWork(kernel: Kernel, sizes: Sizes, limit: number): void {
  const work = workOf(kernel, sizes);
  if (work <= limit) return;
  const [needed, allowed] = [work, limit].map((count) => count.toExponential(1));
  throw new InputError(`at this shape '${kernel.name}' takes ${needed} operations, over the limit of ${allowed}`);
}

/** The bytes of all inputs and outputs. It refuses a call that is past a limit, before anything is allocated. */
export function checkCall(kernel: Kernel, sizes: Sizes): number {
  const parameters = [...kernel.tensors.values()].filter(({ role }) => role !== 'intermediate');
  const lengths = parameters.map((declaration) => {
    const { name, type } = declaration;
    const shape = shapeOf(declaration, sizes);
    checkBytes(`'${name}', as ${formatType({ type, shape })},`, byteLength(type, shape), limits.tensorBytes);
    return byteLength(type, shape);
  });
  checkBytes('this call', sumOf(lengths), limits.guestBytes);
  checkWork(kernel, sizes, limits.operations);
  return sumOf(lengths);
}
