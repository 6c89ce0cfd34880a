/** From a checked kernel to tensor expressions: `let`s are inlined where that costs nothing, and axes of extent 1 go. */
import type * as Checked from '../../dsl/program.js';
import { strideName } from '../interface.js';
import { type Scalar, scalar, variable } from '../scalar.js';
import { element } from './expression.js';
import type { Buffer, Element, Expr, Index } from './ir.js';

export interface Definition {
  readonly statement: Checked.Statement;
  readonly target: Element;
  readonly indices: readonly Index[];
  readonly value: Expr;
}

/** Hands out indices with ids of their own. */
export class IndexSource {
  private count = 0;

  create(name: string, extent: Scalar): Index {
    return { id: this.count++, name, extent };
  }
}

/** In nodes. It bounds the depth of every later recursion, and the size of a loop's body. */
const largestInlined = 300;

const extentOf = (extent: Checked.Extent): Scalar => (typeof extent === 'number' ? scalar(extent) : variable(extent));

function bufferOf({ name, type, shape, role, isConst, isStrided }: Checked.TensorDeclaration): Buffer {
  const isByValue = role === 'input' && shape.length === 0;
  return {
    ...{ name, type, isConst, shape: shape.map(extentOf) },
    home: role === 'intermediate' ? 'workspace' : isByValue ? 'register' : 'argument',
    strides: isStrided ? shape.slice(1).map((_, axis) => variable(strideName(name, axis))) : undefined,
  };
}

const childrenOf = (node: Checked.Expression): readonly Checked.Expression[] => {
  if (node.kind === 'apply') return node.operands;
  if (node.kind === 'convert') return [node.operand];
  return node.kind === 'reduce' ? [node.body] : node.kind === 'lookup' ? [node.code] : [];
};

interface Use {
  readonly statement: Checked.Statement;
  /** Undefined where the tensor serves as a table. */
  readonly subscripts?: readonly Checked.Subscript[];
  /** Of the statement, and of each reduction around the use. */
  readonly enclosing: readonly (readonly Checked.Index[])[];
}

interface Survey {
  readonly uses: Map<string, Use[]>;
  /** For each statement's target, the nodes of its value. */
  readonly nodes: Map<string, Checked.Expression[]>;
}

/** Works backwards, so that statements which nothing needs add no uses. */
function survey(kernel: Checked.Kernel): Survey {
  const { uses, nodes }: Survey = { uses: new Map(), nodes: new Map() };
  for (const statement of kernel.statements.toReversed()) {
    if (kernel.tensors.get(statement.target)?.role !== 'output' && !uses.has(statement.target)) continue;
    const found: Checked.Expression[] = [];
    const visit = (node: Checked.Expression, enclosing: Use['enclosing']): void => {
      found.push(node);
      const name = node.kind === 'element' ? node.tensor : node.kind === 'lookup' ? node.table : undefined;
      const use = { statement, enclosing, subscripts: node.kind === 'element' ? node.subscripts : undefined };
      if (name && !uses.get(name)?.push(use)) uses.set(name, [use]);
      for (const child of childrenOf(node))
        visit(child, node.kind === 'reduce' ? [...enclosing, node.indices] : enclosing);
    };
    visit(statement.value, [statement.indices]);
    nodes.set(statement.target, found);
  }
  return { uses, nodes };
}

/** Whether inlining computes each element once, or can move into the packing of a product's operand. */
function isFreeToInline([first, ...others]: readonly Use[], hasReduction: boolean): boolean {
  const { statement, subscripts, enclosing } = first;
  if (!subscripts || others.some((use) => use.statement !== statement || `${use.subscripts}` !== `${subscripts}`))
    return false;
  const varies = ({ name, extent }: Checked.Index): boolean => extent === 1 || subscripts.includes(name);
  if (enclosing.flat().every(varies)) return true;
  return !hasReduction && enclosing.length > 1 && enclosing[enclosing.length - 1].some(varies);
}

function chooseInlined(kernel: Checked.Kernel, { uses, nodes }: Survey): Map<string, Checked.Statement> {
  const inlined = new Map<string, Checked.Statement>();
  const facts = new Map<string, { size: number; hasReduction: boolean }>();
  for (const statement of kernel.statements) {
    const [own, readers] = [nodes.get(statement.target), uses.get(statement.target)];
    if (!own || !readers || kernel.tensors.get(statement.target)?.role === 'output') continue;
    const read = own.flatMap((node) => (node.kind === 'element' ? [node.tensor] : []));
    const inside = read.flatMap((name) => facts.get(name) ?? []);
    const size = inside.reduce((sum, fact) => sum + fact.size, own.length);
    const hasReduction = own.some((node) => node.kind === 'reduce') || inside.some((fact) => fact.hasReduction);
    // An inout tensor may have changed by the time of the use.
    const isStable = !read.some((name) => kernel.tensors.get(name)?.isInout);
    const isAlias = statement.value.kind === 'element' && size === 1 && readers.every((use) => use.subscripts);
    if (isStable && (isAlias || (size * readers.length <= largestInlined && isFreeToInline(readers, hasReduction)))) {
      inlined.set(statement.target, statement);
      facts.set(statement.target, { size, hasReduction });
    }
  }
  return inlined;
}

type Bindings = ReadonlyMap<string, Index | number>;

export function importKernel(kernel: Checked.Kernel, source: IndexSource, keepsOnes: boolean): Definition[] {
  const found = survey(kernel);
  const inlined = chooseInlined(kernel, found);
  const buffers = new Map([...kernel.tensors].map(([name, tensor]) => [name, bufferOf(tensor)]));
  const expansions = new Map<string, Expr>();
  const bufferNamed = (name: string): Buffer => buffers.get(name) as Buffer;
  const bind = (indices: readonly Checked.Index[], kept?: Checked.Index): [string, Index | number][] =>
    indices.map((index) => [
      index.name,
      index.extent === 1 && index !== kept && !keepsOnes ? 0 : source.create(index.name, extentOf(index.extent)),
    ]);
  const indicesIn = (bound: readonly [string, Index | number][]): Index[] =>
    bound.flatMap(([, index]) => (typeof index === 'number' ? [] : [index]));

  function read(name: string, subscripts: readonly (Index | number)[]): Expr {
    const statement = inlined.get(name);
    if (!statement) return element(bufferNamed(name), subscripts);
    // Equal uses share one expansion, so that they are computed once.
    const key = `${name}[${subscripts.map((subscript) => (typeof subscript === 'number' ? subscript : `#${subscript.id}`))}]`;
    const bindings = new Map(statement.indices.map((index, axis) => [index.name, subscripts[axis]]));
    const expansion = expansions.get(key) ?? translate(statement.value, bindings, name);
    expansions.set(key, expansion);
    return expansion;
  }

  function translate(node: Checked.Expression, bindings: Bindings, owner: string): Expr {
    const { type } = node;
    const inner = (child: Checked.Expression): Expr => translate(child, bindings, owner);
    switch (node.kind) {
      case 'literal':
        return { kind: 'literal', type, value: node.value, operands: [] };
      case 'dimension':
        return { kind: 'size', type, value: variable(node.name), operands: [] };
      case 'element':
        return read(
          node.tensor,
          node.subscripts.map((subscript) => bindings.get(`${subscript}`) ?? Number(subscript)),
        );
      case 'lookup':
        return { kind: 'lookup', type, table: bufferNamed(node.table), operands: [inner(node.code)] };
      case 'convert':
        return { kind: 'convert', type, operands: [inner(node.operand)] };
      case 'apply':
        return { kind: 'apply', type, operator: node.operator, operands: node.operands.map(inner) };
      case 'reduce': {
        const bound = bind(node.indices);
        const [indices, body] = [indicesIn(bound), translate(node.body, new Map([...bindings, ...bound]), owner)];
        return indices.length === 0
          ? body
          : { kind: 'reduce', type, reduction: node.reduction, indices, owner, operands: [body] };
      }
    }
  }

  return kernel.statements
    .filter(({ target }) => found.nodes.has(target) && !inlined.has(target))
    .map((statement) => {
      const buffer = bufferNamed(statement.target);
      // Stores run along the last index, and in a view no other is known to be contiguous.
      const bound = bind(statement.indices, buffer.strides ? statement.indices.at(-1) : undefined);
      const target = element(
        buffer,
        bound.map(([, index]) => index),
      );
      return {
        statement,
        target,
        indices: indicesIn(bound),
        value: translate(statement.value, new Map(bound), statement.target),
      };
    });
}
