/** What the tests of the language share: checking a string, printing the result, and running the reference. */
import { readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { CompileError } from '../../dsl/diagnostics.js';
import { checkProgram } from '../../dsl/index.js';
import type { Value } from '../../dsl/numbers.js';
import type { Expression, Index, Kernel } from '../../dsl/program.js';
import { compare, evaluate } from '../../dsl/reference/index.js';
import { tensorOf, valuesOf } from '../../dsl/tensor.js';
import { projectPath, readProjectFile } from '../support/project.js';

export const check = (text: string, define?: Record<string, number>) =>
  checkProgram({ name: 'test.za', text }, { define });

export const kernelOf = (text: string, define?: Record<string, number>) => check(text, define).kernels[0];

const showIndices = (indices: readonly Index[]) => indices.map(({ name, extent }) => `${name}<${extent}`).join(' ');

function show(node: Expression): string {
  switch (node.kind) {
    case 'literal':
      return `${node.value}:${node.type}`;
    case 'dimension':
      return `#${node.name}`;
    case 'element':
      return node.subscripts.length > 0 ? `${node.tensor}[${node.subscripts.join(' ')}]` : node.tensor;
    case 'lookup':
      return `${node.table}{${show(node.code)}}`;
    case 'convert':
      return `${node.type}(${show(node.operand)})`;
    case 'apply':
      return `(${node.operator} ${node.operands.map(show).join(' ')})`;
    case 'reduce':
      return `${node.reduction}[${showIndices(node.indices)}]${show(node.body)}`;
  }
}

export const showStatements = (kernel: Kernel) =>
  kernel.statements.map(({ target, indices, value }) => `${target}[${showIndices(indices)}] = ${show(value)}`);

/** The diagnostics of a program, or none if it passes. Any other exception goes on. */
export function diagnosticsOf(text: string, define?: Record<string, number>) {
  try {
    check(text, define);
    return [];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    expect(error.diagnostics).not.toEqual([]);
    return error.diagnostics;
  }
}

export const examples = readdirSync(projectPath('examples'))
  .filter((file) => file.endsWith('.za'))
  .map((file) => ({ file, text: readProjectFile(`examples/${file}`) }));

export type Data = Record<string, Value | readonly Value[]>;

/** Tensors for the parameters that `data` names. */
function tensorsFor(kernel: Kernel, sizes: Record<string, number>, data: Data) {
  const named = [...kernel.tensors.values()].filter(({ name }) => name in data);
  return new Map(
    named.map(({ name, type, shape }) => {
      const extents = shape.map((extent) => (typeof extent === 'number' ? extent : sizes[extent]));
      return [name, tensorOf(type, extents, [data[name]].flat())];
    }),
  );
}

/** The reference's view of a kernel on some data: the values and bounds of its output `Y`, and a judge of results. */
export function reference(text: string, sizes: Record<string, number>, data: Data) {
  const kernel = kernelOf(text);
  const expected = evaluate(kernel, sizes, tensorsFor(kernel, sizes, data));
  const [output] = [...expected.values()].slice(-1);
  const values = valuesOf(output.values());
  const mismatch = (Y: Data[string]) => compare(expected, tensorsFor(kernel, sizes, { Y }));
  return {
    values,
    bounds: values.map((_, i) => output.boundAt(i)),
    mismatch,
    accepts: (Y: Data[string]) => !mismatch(Y),
  };
}
