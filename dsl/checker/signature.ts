/** Checks a kernel's parameters, and declares its tensors and dimensions. */
import type * as ast from '../ast.js';
import { didYouMean, type ErrorLog, fail, listed } from '../diagnostics.js';
import { limits } from '../limits.js';
import { bitsOf, type ElementType, elementTypes, widened } from '../types.js';
import type { KernelScope } from './scope.js';
import { type Axis, checkSize } from './shapes.js';

export type Definitions = ReadonlyMap<string, number>;

export const findType = (name: string): ElementType | undefined => elementTypes.find((type) => type === name);

/** For names such as `float32` and `uint8`. */
export function suggestType(name: string): string | undefined {
  const short = name
    .replace(/^float$/, 'f32')
    .replace(/^double$/, 'f64')
    .replace(/^half$/, 'f16')
    .replace(/^int$/, 'i32')
    .replace(/^(b?f)(?:loat|p)|^(u)int|^(i)nt/, '$1$2$3');
  return findType(short) && `did you mean '${short}'?`;
}

export function checkSignature(kernel: ast.Kernel, definitions: Definitions, scope: KernelScope, log: ErrorLog): void {
  for (const extent of [...kernel.inputs, ...kernel.outputs].flatMap((parameter) => parameter.shape ?? [])) {
    const { kind, text } = extent;
    if (kind === 'name')
      scope.dimensions.set(text, { extent: definitions.get(text) ?? text, label: text.toLowerCase() });
  }
  for (const parameter of kernel.inputs) log.attempt(() => declareParameter(parameter, 'input', scope));
  for (const parameter of kernel.outputs) log.attempt(() => declareParameter(parameter, 'output', scope));
  if (kernel.outputs.length === 0) log.report(kernel.name.span, `kernel '${kernel.name.text}' has no output`);
}

function declareParameter(parameter: ast.Parameter, role: 'input' | 'output', scope: KernelScope): void {
  const { name } = parameter;
  scope.declare(name);
  const type = checkType(parameter, role);
  const shape = (parameter.shape ?? []).map((extent) => scope.dimensions.get(extent.text) ?? fixedAxis(extent));
  checkSize(shape, parameter.span);
  const markers = checkMarkers(parameter, role);
  const declaration = {
    name: name.text,
    type,
    shape: shape.map((axis) => axis.extent),
    role,
    isConst: markers.has('const'),
    isStrided: markers.has('strided'),
    isInout: markers.has('inout'),
    span: name.span,
  };
  scope.tensors.set(name.text, { declaration, shape });
}

function checkType({ type: { text, span }, shape }: ast.Parameter, role: 'input' | 'output'): ElementType {
  const type = findType(text);
  if (!type) {
    const hint = suggestType(text) ?? didYouMean(text, ['strided']) ?? `the types are ${listed(elementTypes, 'and')}`;
    fail(span, `unknown type '${text}'`, hint);
  }
  if (role === 'output' && bitsOf(type) < 8)
    fail(span, `${type} is only for inputs`, 'an output needs at least 8 bits');
  if (role === 'input' && shape?.length === 0) {
    fail(
      span,
      'an input tensor needs at least one axis',
      `write ${widened(type)} for a scalar, or ${type}[1] for a pointer`,
    );
  }
  if (role === 'input' && !shape && widened(type) !== type) {
    fail(span, `a scalar is f32, f64, i32 or i64, not ${type}`, `write ${widened(type)}, or ${type}[1] for a pointer`);
  }
  return type;
}

function fixedAxis({ text, span }: ast.Word): Axis {
  if (!/^\d+$/.test(text) || Number(text) > limits.extent) {
    fail(span, `a dimension is a name, or a whole number up to ${limits.extent}`);
  }
  return { extent: Number(text) };
}

function checkMarkers({ markers, shape }: ast.Parameter, role: 'input' | 'output'): Set<string> {
  const seen = new Set<string>();
  for (const { text, span } of markers) {
    if (seen.has(text)) fail(span, `'${text}' is written twice`);
    if (text === 'const' && role === 'output') fail(span, "an output cannot be 'const'");
    if (text === 'inout' && role === 'input') fail(span, "'inout' marks an output", "move this parameter after '->'");
    if (text === 'strided' && !shape?.length) fail(span, "a scalar cannot be 'strided'");
    seen.add(text);
  }
  return seen;
}
