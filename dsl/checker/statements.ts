/** Checks one statement, and spells it with indices. */
import * as ast from '../ast.js';
import { didYouMean, fail, locate } from '../diagnostics.js';
import { limits } from '../limits.js';
import type { Index, Statement } from '../program.js';
import { bitsOf, type ElementType, widened } from '../types.js';
import { checkExpression, checkRank } from './expressions.js';
import { type IndexBinding, type KernelScope, StatementScope, type TensorSymbol } from './scope.js';
import { broadcast, checkSize, project, type Shape, showShape } from './shapes.js';
import { buildAs, isStorable, settled, suggestConversion, type Term } from './terms.js';

export function checkStatement(statement: ast.Statement, kernel: KernelScope): Statement {
  const { target, span } = statement;
  const output = statement.isLet ? undefined : assignedOutput(statement, kernel);
  const scope = new StatementScope(kernel, statement, surveyIndexNames(statement));
  const bindings = bindTargetIndices(statement, output, scope);
  const term = checkExpression(statement.value, scope);

  const shape = output?.shape ?? bindings?.map((binding) => scope.axisOf(binding)) ?? term.shape;
  const type = output?.declaration.type ?? intermediateType(term);
  if (output) checkStore(term, output);
  else declareIntermediate(target, type, shape, kernel);

  const indices =
    bindings?.map(({ name }, axis) => ({ name, extent: shape[axis].extent })) ?? generateIndices(shape, scope);
  scope.targetIndices = indices;
  const subscripts = project(
    indices.map((index) => index.name),
    shape,
    term.shape,
  );
  return { target: target.text, indices, value: buildAs(type, term, subscripts), span };
}

function assignedOutput({ target, span: whole }: ast.Statement, kernel: KernelScope): TensorSymbol {
  const { text, span } = target;
  if (!kernel.declared.has(text)) {
    const outputs = [...kernel.tensors.values()].filter(({ declaration }) => declaration.role === 'output');
    const hint = didYouMean(
      text,
      outputs.map(({ declaration }) => declaration.name),
    );
    fail(span, `'${text}' is not an output`, hint ?? `write 'let ${text}' to name an intermediate`);
  }
  const symbol = kernel.tensor(target);
  if (symbol.declaration.role === 'input') {
    fail(span, `'${text}' is an input, and cannot be assigned`, "to update it in place, make it an 'inout' output");
  }
  const first = kernel.assignments.get(text) ?? whole;
  if (first !== whole) {
    fail(
      span,
      `'${text}' is already assigned, on line ${locate(first).line}`,
      "a tensor is assigned once: name each step with 'let'",
    );
  }
  return symbol;
}

/** The index names that are written in a statement. It runs before anything recurses, so it also guards the depth. */
function surveyIndexNames({ indices, value }: ast.Statement): Set<string> {
  const names = new Set(indices?.map((index) => index.text));
  for (const [node, depth] of ast.walk(value)) {
    if (depth > limits.expressionDepth) {
      fail(
        value.span,
        `the expression is more than ${limits.expressionDepth} operations deep`,
        "name parts of it with 'let'",
      );
    }
    if (node.kind !== 'reduce') continue;
    for (const index of node.indices) if (index.kind === 'name') names.add(index.text);
  }
  return names;
}

function bindTargetIndices(
  { target, indices }: ast.Statement,
  output: TensorSymbol | undefined,
  scope: StatementScope,
): IndexBinding[] | undefined {
  if (!indices) return undefined;
  if (output) checkRank(output, indices.length, target.span);
  return indices.map((index, axis) => {
    const binding = scope.bind(index);
    if (output) scope.use(binding, output.shape[axis], target.text, index.span);
    return binding;
  });
}

/** Types narrower than a byte are only for inputs. */
function intermediateType(term: Term): ElementType {
  const type = settled(term.type);
  return bitsOf(type) < 8 ? widened(type) : type;
}

function checkStore(term: Term, { declaration: { name, type }, shape }: TensorSymbol): void {
  const joined = broadcast(shape, term.shape);
  if (!joined || showShape(joined) !== showShape(shape)) {
    fail(term.span, `'${name}' has shape ${showShape(shape)}, but this value has shape ${showShape(term.shape)}`);
  }
  if (!isStorable(term, type)) {
    fail(term.span, `'${name}' is ${type}, but this value is ${settled(term.type)}`, suggestConversion(type, term));
  }
}

function declareIntermediate(target: ast.Word, type: ElementType, shape: Shape, kernel: KernelScope): void {
  const { text: name, span } = target;
  kernel.declare(target);
  checkSize(shape, span);
  const extents = shape.map((axis) => axis.extent);
  const markers = { isConst: false, isStrided: false, isInout: false };
  kernel.tensors.set(name, {
    declaration: { name, type, shape: extents, role: 'intermediate', ...markers, span },
    shape,
  });
}

/** Axes of fixed extent are named as in a batch of matrices. */
function generateIndices(shape: Shape, scope: StatementScope): Index[] {
  return shape.map((axis, i) => scope.generateIndex(axis, ['n', 'm'][shape.length - 1 - i] ?? 'b'));
}
