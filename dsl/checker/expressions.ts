/** Checks an expression: resolves its names and indices, and gives its term. */
import type * as ast from '../ast.js';
import { didYouMean, fail, listed, locate, plural } from '../diagnostics.js';
import type { Reduction, Subscript } from '../program.js';
import type { Span } from '../source.js';
import { bitsOf } from '../types.js';
import { applyTerm, callTerm, isFunction, productTerm, transposeTerm } from './operators.js';
import type { StatementScope, TensorSymbol } from './scope.js';
import { type Axis, showShape } from './shapes.js';
import { buildAs, commonType, literalTerm, quote, type Term } from './terms.js';

const reductions: readonly Reduction[] = ['sum', 'max', 'min'];

export function checkExpression(node: ast.Expression, scope: StatementScope): Term {
  const { span } = node;
  switch (node.kind) {
    case 'number':
      return numberTerm(node);
    case 'name':
      return nameTerm(node, scope);
    case 'subscripted':
      return subscriptedTerm(node, scope);
    case 'reduce':
      return reductionTerm(node, scope);
    case 'transpose':
      return transposeTerm(checkExpression(node.operand, scope), span);
    case 'call':
      return callTerm(
        node,
        () => node.operands.map((operand) => checkExpression(operand, scope)),
        node.operands.length,
        scope,
      );
    case 'negate': {
      const operand = checkExpression(node.operand, scope);
      return operand.literal === undefined
        ? applyTerm('neg', [operand], span, span)
        : literalTerm(-operand.literal, span);
    }
    case 'binary': {
      const [left, right] = [checkExpression(node.left, scope), checkExpression(node.right, scope)];
      if (node.operator === '@') return productTerm(left, right, node, scope);
      return applyTerm(node.operator, [left, right], span, node.operatorSpan);
    }
  }
}

function numberTerm({ text, span }: ast.Numeral): Term {
  if (!Number.isFinite(Number(text)))
    fail(span, `${quote(span)} is too large for any type`, "write 'inf' for infinity");
  return literalTerm(/^\d+$/.test(text) ? BigInt(text) : Number(text), span);
}

function nameTerm(node: ast.Name, scope: StatementScope): Term {
  const { text, span } = node;
  const { kernel } = scope;
  const extent = kernel.dimensions.get(text)?.extent;
  if (!kernel.declared.has(text)) {
    if (typeof extent === 'number')
      return { type: 'i32', shape: [], span, build: () => ({ kind: 'literal', type: 'i32', value: extent, span }) };
    if (extent)
      return { type: 'i32', shape: [], span, build: () => ({ kind: 'dimension', type: 'i32', name: text, span }) };
    if (text === 'inf') return literalTerm(Infinity, span);
    if (scope.index(text)) fail(span, `index '${text}' is not a value`, 'an index can only be a subscript');
  }
  const symbol = readableTensor(node, scope);
  if (symbol.shape.length > 0 && !scope.allowsWholeTensors) {
    const example = symbol.shape.map((axis) => axis.label ?? 'i').join(', ');
    fail(span, `'${text}' needs subscripts where indices are in use`, `write ${text}[${example}]`);
  }
  return { ...elementTerm(symbol, span, scope), shape: symbol.shape };
}

/** A tensor that has a value by now. An `inout` has its old one in the statement that assigns it. */
function readableTensor(word: ast.Word, scope: StatementScope): TensorSymbol {
  const { text, span } = word;
  const symbol = scope.kernel.tensor(word);
  const { role, isInout } = symbol.declaration;
  const assignment = scope.kernel.assignments.get(text);
  if (role !== 'output' || !assignment || assignment.end <= span.start) return symbol;
  const isBeingWritten = assignment === scope.statement.span;
  if (isInout && isBeingWritten) return symbol;
  if (isInout) failOldValue(text, span);
  const hint = isBeingWritten
    ? `declare it 'inout ${text}' to read its old value`
    : `it is assigned on line ${locate(assignment).line}`;
  fail(span, `output '${text}' is read before it is assigned`, hint);
}

function failOldValue(name: string, span: Span): never {
  const hint = `read it in the statement that assigns '${name}', with the indices of the left side`;
  fail(span, `the old value of '${name}' can be read only at the element being written`, hint);
}

const isOldValue = (name: string, { kernel, statement }: StatementScope): boolean =>
  kernel.assignments.get(name) === statement.span;

/** Builds with the subscripts that it is given. */
function elementTerm({ declaration: { name, type } }: TensorSymbol, span: Span, scope: StatementScope): Term {
  const build: Term['build'] = (subscripts) => {
    const isElsewhere = scope.targetIndices.some(
      (index, axis) => index.extent !== 1 && index.name !== subscripts[axis],
    );
    if (isElsewhere && isOldValue(name, scope)) failOldValue(name, span);
    return { kind: 'element', type, tensor: name, subscripts, span };
  };
  return { type, shape: [], span, build };
}

function subscriptedTerm(node: ast.Subscripted, scope: StatementScope): Term {
  const { tensor, subscripts, span } = node;
  const { text } = tensor;
  if (!scope.kernel.declared.has(text) && !scope.kernel.assignments.has(text)) {
    if (reductions.some((name) => name === text))
      fail(span, `'${text}' needs its operand in brackets`, `write ${quote(span)}(…)`);
    if (isFunction(text))
      fail(tensor.span, `'${text}' is a function`, `its arguments go in round brackets: ${text}(…)`);
  }
  const symbol = readableTensor(tensor, scope);
  checkRank(symbol, subscripts.length, span);
  const [first] = subscripts;
  if (subscripts.length === 1 && isCode(first, scope))
    return lookupTerm(symbol, checkExpression(first, scope), span, scope);
  const checked = subscripts.map((subscript, axis) => checkSubscript(subscript, symbol.shape[axis], text, scope));
  const element = elementTerm(symbol, span, scope);
  return { ...element, build: (_, type) => element.build(checked, type) };
}

export function checkRank({ declaration: { name }, shape }: TensorSymbol, count: number, span: Span): void {
  if (count === shape.length) return;
  if (shape.length === 0) fail(span, `'${name}' is a scalar, and takes no subscripts`);
  fail(span, `'${name}' has shape ${showShape(shape)}, so it takes ${plural(shape.length, 'subscript')}, not ${count}`);
}

/** Whether a subscript reads a tensor, and so makes a lookup. */
function isCode(node: ast.Expression, scope: StatementScope): boolean {
  if (node.kind !== 'name') return node.kind === 'subscripted' || node.kind === 'transpose' || node.kind === 'call';
  return !scope.index(node.text) && scope.allowsWholeTensors && scope.kernel.declared.has(node.text);
}

function checkSubscript(node: ast.Expression, axis: Axis, tensor: string, scope: StatementScope): Subscript {
  const { span } = node;
  if (node.kind === 'name') {
    const binding = scope.index(node.text) ?? failUnboundIndex(node, axis, scope);
    scope.use(binding, axis, tensor, span);
    return binding.name;
  }
  if (node.kind !== 'number' || !/^\d+$/.test(node.text)) {
    fail(
      span,
      'a subscript is an index or a whole number',
      isCode(node, scope) ? 'a lookup needs a table of one axis' : undefined,
    );
  }
  const { extent } = axis;
  if (typeof extent === 'string') {
    fail(
      span,
      `position ${node.text} may lie outside '${tensor}', as ${extent} is a run-time size`,
      'give this axis a fixed extent',
    );
  }
  if (Number(node.text) >= extent)
    fail(span, `position ${node.text} lies outside an axis of extent ${extent}`, 'positions count from 0');
  return Number(node.text);
}

function failUnboundIndex({ text, span }: ast.Name, axis: Axis, scope: StatementScope): never {
  const guess = didYouMean(text, scope.indexNames);
  const [fitting] = scope.indexNames.filter((name) => scope.index(name)?.use?.axis.extent === axis.extent);
  const reduce = `to sum over it, write sum[${text}](…)`;
  const hint = guess ?? (fitting ? `did you mean '${fitting}'? Or, ${reduce}` : reduce);
  fail(span, `index '${text}' is neither on the left nor reduced`, hint);
}

function lookupTerm(
  { declaration: { name, type }, shape }: TensorSymbol,
  code: Term,
  span: Span,
  scope: StatementScope,
): Term {
  if (code.type !== 'u2' && code.type !== 'u4') fail(code.span, `a lookup takes a u2 or u4 value, not ${code.type}`);
  const entries = 2 ** bitsOf(code.type);
  if (shape[0].extent !== entries) {
    fail(span, `a ${code.type} value indexes a table of ${entries} entries, but '${name}' has ${shape[0].extent}`);
  }
  if (isOldValue(name, scope)) failOldValue(name, span);
  const codeType = code.type;
  const build: Term['build'] = (subscripts) => ({
    kind: 'lookup',
    type,
    table: name,
    code: code.build(subscripts, codeType),
    span,
  });
  return { type, shape: code.shape, span, build };
}

function reductionTerm({ callee, indices, operands, span }: ast.Reduce, scope: StatementScope): Term {
  const reduction = reductions.find((name) => name === callee.text);
  if (!reduction) {
    const hint = scope.kernel.tensors.has(callee.text)
      ? "a product needs '*'"
      : `the reductions are ${listed(reductions, 'and')}`;
    fail(callee.span, `'${callee.text}' is not a reduction`, didYouMean(callee.text, reductions) ?? hint);
  }
  if (indices.length === 0) fail(span, `'${reduction}' needs at least one index`, `write ${reduction}[k](…)`);
  if (operands.length !== 1) fail(span, `a reduction takes 1 operand, not ${operands.length}`);
  const bindings = indices.map((index) =>
    index.kind === 'name' ? scope.bind(index) : fail(index.span, 'a reduction runs over index names'),
  );
  const body = checkExpression(operands[0], scope);
  for (const binding of bindings) scope.unbind(binding);
  const checked = bindings.map((binding) => ({ name: binding.name, extent: scope.axisOf(binding).extent }));
  const build: Term['build'] = (_, type) => ({
    kind: 'reduce',
    type,
    reduction,
    indices: checked,
    body: buildAs(type, body, []),
    span,
  });
  return { type: commonType([body], reduction, span), shape: [], span, build };
}
