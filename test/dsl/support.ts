/** What the language's tests share: checking a string, and printing the result compactly. */
import { checkProgram } from '../../dsl/index.js';
import type { Expression, Index, Kernel } from '../../dsl/program.js';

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
