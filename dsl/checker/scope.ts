/** The names that a kernel and one of its statements can see. */
import type * as ast from '../ast.js';
import { abandon, didYouMean, fail, locate } from '../diagnostics.js';
import type { Index, TensorDeclaration } from '../program.js';
import type { Span } from '../source.js';
import type { Axis, Shape } from './shapes.js';

export interface TensorSymbol {
  readonly declaration: TensorDeclaration;
  readonly shape: Shape;
}

export class KernelScope {
  readonly tensors = new Map<string, TensorSymbol>();
  readonly dimensions = new Map<string, Axis>();
  /** Where each tensor is declared, even one that is missing from `tensors` because its declaration has an error. */
  readonly declared = new Map<string, Span>();
  /** Where each tensor is first assigned, whether or not the checker has come that far. */
  readonly assignments = new Map<string, Span>();

  declare({ text, span }: ast.Word): void {
    const earlier = this.declared.get(text);
    if (earlier) fail(span, `'${text}' is already declared, on line ${locate(earlier).line}`);
    this.declared.set(text, span);
    if (this.dimensions.has(text)) fail(span, `'${text}' is already the name of a dimension`, 'rename one of them');
  }

  tensor({ text, span }: ast.Word): TensorSymbol {
    const symbol = this.tensors.get(text);
    if (symbol) return symbol;
    const assignment = this.assignments.get(text);
    const isAssignedLater = assignment !== undefined && assignment.end > span.start;
    if (this.declared.has(text) || (assignment && !isAssignedLater)) abandon();
    if (isAssignedLater) fail(span, `'${text}' is read before it is assigned, on line ${locate(assignment).line}`);
    if (this.dimensions.has(text)) fail(span, `'${text}' is a dimension, not a tensor`);
    fail(span, `unknown name '${text}'`, didYouMean(text, [...this.tensors.keys(), ...this.dimensions.keys()]));
  }
}

export interface IndexBinding {
  readonly written: ast.Word;
  /** Unique in the statement. */
  readonly name: string;
  /** The first axis that it subscripts. */
  use?: { readonly axis: Axis; readonly tensor: string };
}

export class StatementScope {
  readonly kernel: KernelScope;
  /** The indices on the left, once they are known. */
  targetIndices: readonly Index[] = [];
  readonly statement: ast.Statement;
  private readonly visible = new Map<string, IndexBinding>();
  private readonly taken = new Set<string>();
  /** The index names that the user wrote, which no generated name may take. */
  private readonly reserved: ReadonlySet<string>;

  constructor(kernel: KernelScope, statement: ast.Statement, reserved: ReadonlySet<string>) {
    this.kernel = kernel;
    this.statement = statement;
    this.reserved = reserved;
  }

  /** Whether a tensor's name alone stands for all of it. */
  get allowsWholeTensors(): boolean {
    return this.visible.size === 0;
  }

  get indexNames(): string[] {
    return [...this.visible.keys()];
  }

  index(name: string): IndexBinding | undefined {
    return this.visible.get(name);
  }

  bind(written: ast.Word): IndexBinding {
    const { text, span } = written;
    if (this.visible.has(text)) fail(span, `index '${text}' is already in use here`, 'give this one another name');
    const binding = { written, name: this.taken.has(text) ? this.freshName(text) : text };
    this.taken.add(text);
    this.visible.set(text, binding);
    return binding;
  }

  unbind(binding: IndexBinding): void {
    this.visible.delete(binding.written.text);
  }

  /** Notes that an index runs along an axis, which gives the index its extent. */
  use(binding: IndexBinding, axis: Axis, tensor: string, span: Span): void {
    binding.use ??= { axis, tensor };
    const first = binding.use;
    if (first.axis.extent === axis.extent) return;
    const extents = `${first.axis.extent} in '${first.tensor}' but over ${axis.extent} in '${tensor}'`;
    const hint = 'check the order of the indices; sizes that are equal need the same name';
    fail(span, `index '${binding.written.text}' runs over ${extents}`, hint);
  }

  axisOf({ written, use }: IndexBinding): Axis {
    if (!use) fail(written.span, `index '${written.text}' subscripts nothing, so it has no extent`);
    return { extent: use.axis.extent, label: use.axis.label ?? written.text };
  }

  /** An index for an axis of a whole tensor. `fallback` names it if no dimension does. */
  generateIndex({ extent, label }: Axis, fallback: string): Index {
    const labels = [...this.kernel.dimensions.values()].map((axis) => axis.label);
    const isFree = (name: string): boolean => !labels.includes(name) && !this.taken.has(name);
    return { name: this.freshName(label ?? [fallback, 'i', 'j'].find(isFree) ?? 'i'), extent };
  }

  private freshName(stem: string): string {
    let name = stem;
    for (let suffix = 2; this.taken.has(name) || this.reserved.has(name); suffix++) name = `${stem}${suffix}`;
    this.taken.add(name);
    return name;
  }
}
