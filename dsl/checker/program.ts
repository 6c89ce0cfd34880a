/** Checks a whole file: its kernels, and the schedules that belong to them. */
import type * as ast from '../ast.js';
import { didYouMean, ErrorLog, fail, listed, locate } from '../diagnostics.js';
import { limits } from '../limits.js';
import type { Directive, Expression, Kernel, Program } from '../program.js';
import type { Source, Span } from '../source.js';
import { checkKernelNames } from './kernel-names.js';
import { KernelScope } from './scope.js';
import { checkSignature, type Definitions } from './signature.js';
import { checkStatement } from './statements.js';

export function checkDefinitions(source: Source, nodes: readonly ast.Definition[], definitions: Definitions): Program {
  const written = nodes.filter((node) => node.kind === 'kernel');
  if (written.length === 0) {
    fail(
      { source, start: 0, end: 0 },
      'the file has no kernel',
      "write one as 'kernel copy(X: f32[N]) -> (Y: f32[N]) { Y = X }'",
    );
  }
  checkFixedDimensions(written, definitions);
  const log = new ErrorLog();
  checkKernelNames(
    written.map((kernel) => kernel.name),
    log,
  );
  const schedules = matchSchedules(
    nodes.filter((node) => node.kind === 'schedule'),
    written,
    log,
  );
  const kernels = written.map((kernel) => checkKernel(kernel, schedules.get(kernel.name.text), definitions, log));
  log.throwIfAny();
  return { source, kernels };
}

function checkFixedDimensions(kernels: readonly ast.Kernel[], definitions: Definitions): void {
  const places = new Map<string, Span>();
  for (const parameter of kernels.flatMap((kernel) => [...kernel.inputs, ...kernel.outputs])) {
    for (const { kind, text, span } of parameter.shape ?? [])
      if (kind === 'name' && !places.has(text)) places.set(text, span);
  }
  const names = [...places.keys()];
  for (const [name, value] of definitions) {
    const span = places.get(name);
    if (!span) {
      const known = names.length > 0 ? `the dimensions are ${listed(names, 'and')}` : undefined;
      fail(
        kernels[0].name.span,
        `cannot define '${name}': no dimension has that name`,
        didYouMean(name, names) ?? known,
      );
    }
    if (!Number.isInteger(value) || value < 0 || value > limits.extent) {
      fail(span, `cannot define '${name}' as ${value}: a dimension is a whole number from 0 to ${limits.extent}`);
    }
  }
}

function matchSchedules(
  schedules: readonly ast.Schedule[],
  kernels: readonly ast.Kernel[],
  log: ErrorLog,
): Map<string, ast.Schedule> {
  const names = new Set(kernels.map((kernel) => kernel.name.text));
  const byKernel = new Map<string, ast.Schedule>();
  for (const schedule of schedules) {
    const { text, span } = schedule.name;
    const earlier = byKernel.get(text);
    if (!names.has(text)) log.report(span, `there is no kernel '${text}' to schedule`, didYouMean(text, names));
    else if (earlier) log.report(span, `'${text}' already has a schedule, on line ${locate(earlier.span).line}`);
    else byKernel.set(text, schedule);
  }
  return byKernel;
}

function reductionsIn(node: Expression): number {
  if (node.kind === 'reduce') return 1 + reductionsIn(node.body);
  if (node.kind === 'apply') return node.operands.reduce((count, operand) => count + reductionsIn(operand), 0);
  return node.kind === 'convert' ? reductionsIn(node.operand) : 0;
}

function checkKernel(
  kernel: ast.Kernel,
  schedule: ast.Schedule | undefined,
  definitions: Definitions,
  log: ErrorLog,
): Kernel {
  const scope = new KernelScope();
  checkSignature(kernel, definitions, scope, log);
  for (const { target, span } of kernel.statements.toReversed()) scope.assignments.set(target.text, span);
  // An assignment to an unknown name is most likely the missing one, mistyped.
  const hasStrayTarget = kernel.statements.some(({ isLet, target }) => !isLet && !scope.declared.has(target.text));
  for (const { name } of kernel.outputs) {
    if (hasStrayTarget || scope.assignments.has(name.text)) continue;
    log.report(name.span, `output '${name.text}' is never assigned`, `add a statement '${name.text} = …'`);
  }
  const statements = kernel.statements.flatMap(
    (statement) => log.attempt(() => checkStatement(statement, scope)) ?? [],
  );
  const reductions = statements.reduce((count, { value }) => count + reductionsIn(value), 0);
  if (reductions > limits.reductions) {
    const message = `the kernel has ${reductions} reductions, and the limit is ${limits.reductions}`;
    log.report(kernel.name.span, message, 'split it into several kernels');
  }
  for (const entry of schedule?.entries ?? []) {
    if (entry.kind !== 'group' || scope.assignments.has(entry.target.text)) continue;
    const { text, span } = entry.target;
    log.report(
      span,
      `no statement of '${kernel.name.text}' assigns '${text}'`,
      didYouMean(text, scope.assignments.keys()),
    );
  }
  return {
    name: kernel.name.text,
    tensors: new Map([...scope.tensors].map(([name, symbol]) => [name, symbol.declaration])),
    dimensions: [...scope.dimensions.keys()].filter((name) => !definitions.has(name)),
    statements,
    schedule: flattenEntries(schedule?.entries ?? []),
    ...(schedule && { scheduleBlock: schedule.span }),
    span: kernel.name.span,
    definition: kernel.span,
  };
}

export function flattenEntries(entries: readonly ast.ScheduleEntry[]): Directive[] {
  const plain = ({ name, words, span }: ast.Directive): Directive => ({ name: name.text, words, span });
  return entries.flatMap((entry) =>
    entry.kind === 'directive'
      ? plain(entry)
      : entry.directives.map((inner) => ({
          ...plain(inner),
          target: entry.target.text,
          targetSpan: entry.target.span,
        })),
  );
}
