/**
 * The body of one WebAssembly function: locals, statements and structured control.
 * This mostly runs before the engine has optimised it, when iterators and spreads are slow, so it avoids them.
 */
import {
  type Expression,
  expressionOf,
  node,
  noOperands,
  type Operand,
  pushUnsigned,
  unsignedBytes,
  type ValueType,
} from './expression.js';
import { i32 } from './scalar.js';

export interface Signature {
  readonly parameters: readonly ValueType[];
  readonly result?: ValueType;
}

export interface Local extends Expression {
  readonly type: ValueType;
  readonly index: number;
}

/** Branching to a block leaves it; branching to a loop starts it again. */
export interface Label {
  readonly depth: number;
  isUsed: boolean;
}

const opcodes = {
  ...{ block: 2, loop: 3, if: 4, else: 5, end: 11, br: 12, brIf: 13, brTable: 14, return: 15 },
  ...{ call: 16, callIndirect: 17, get: 32, set: 33 },
};
const noResult = 0x40;
/** The tables that a module imports. */
const tables = { callees: 0, links: 1 };

const readings: (readonly number[])[] = [];

function readingOf(index: number): readonly number[] {
  readings[index] ??= [opcodes.get].concat(unsignedBytes(index));
  return readings[index];
}

/** What the functions of one module share. */
export class Linkage<Callee extends Signature = Signature> {
  readonly types: Signature[] = [];
  /** Its own functions so far, in order. */
  readonly members: Callee[] = [];
  /** The others that they call, in the order of its table. */
  readonly callees: Callee[] = [];
  usesLinks = false;
  private readonly typeNames: string[] = [];
  private readonly calls = new Map<Callee, readonly number[]>();

  typeOf(signature: Signature): number {
    const name = `${signature.parameters} ${signature.result}`;
    if (!this.typeNames.includes(name)) {
      this.typeNames.push(name);
      this.types.push(signature);
    }
    return this.typeNames.indexOf(name);
  }

  /** What follows the operands of a call. */
  callOf(callee: Callee): readonly number[] {
    const bytes = this.calls.get(callee) ?? this.link(callee);
    this.calls.set(callee, bytes);
    return bytes;
  }

  private link(callee: Callee): number[] {
    if (this.members.includes(callee)) return [opcodes.call].concat(unsignedBytes(this.members.indexOf(callee)));
    const index = this.callees.push(callee) - 1;
    return i32.const(index).bytes.concat(opcodes.callIndirect, unsignedBytes(this.typeOf(callee)), tables.callees);
  }
}

export class Code<Callee extends Signature = Signature> {
  readonly bytes: number[] = [];
  readonly locals: Local[] = [];
  readonly parameters: readonly Local[];
  /** How many blocks, loops and ifs are open. */
  depth = 0;
  private readonly taken: Local[] = [];
  private readonly free: Record<ValueType, Local[]> = { i32: [], i64: [], f32: [], f64: [], v128: [] };

  constructor(
    readonly signature: Signature,
    private readonly linkage: Linkage<Callee>,
  ) {
    this.parameters = signature.parameters.map((type) => this.local(type));
  }

  /** A local that lasts for the whole function. */
  local(type: ValueType): Local {
    const index = this.locals.length;
    const local = { type, operands: noOperands, bytes: readingOf(index), constant: undefined, index };
    this.locals.push(local);
    return local;
  }

  /** Evaluates an expression here, into a local that lasts until the enclosing `scope` ends. */
  let(value: Expression): Local {
    if (!value.type) throw new Error('the expression has no value');
    const local = this.free[value.type].pop() ?? this.local(value.type);
    this.taken.push(local);
    this.set(local, value);
    return local;
  }

  /** The locals that `body` makes with `let` are reused afterwards. Fewer locals compile faster. */
  scope<Result>(body: () => Result): Result {
    const before = this.taken.length;
    const result = body();
    const { taken, free } = this;
    for (let index = before; index < taken.length; index++) free[taken[index].type].push(taken[index]);
    taken.length = before;
    return result;
  }

  set(local: Local, value: Operand): void {
    this.do(expressionOf(value, local.type));
    this.bytes.push(opcodes.set);
    pushUnsigned(this.bytes, local.index);
  }

  /** Evaluates what leaves no value: a store, or a call without a result. */
  do({ operands, bytes }: Expression): void {
    for (let index = 0; index < operands.length; index++) this.do(operands[index]);
    const all = this.bytes;
    for (let index = 0; index < bytes.length; index++) all[all.length] = bytes[index];
  }

  /** An expression: it must be given to `do`, `let` or another instruction. */
  call(callee: Callee, ...operands: Operand[]): Expression {
    const values = operands.map((operand, index) => expressionOf(operand, callee.parameters[index]));
    return node(callee.result, this.linkage.callOf(callee), values);
  }

  /** As `call`, for a function of the table of links, which must have this one's signature. */
  callLink(index: Expression, ...operands: Expression[]): Expression {
    this.linkage.usesLinks = true;
    const bytes = [opcodes.callIndirect].concat(unsignedBytes(this.linkage.typeOf(this.signature)), tables.links);
    return node(this.signature.result, bytes, [...operands, index]);
  }

  block(body: (end: Label) => void): void {
    this.close(body, this.open(opcodes.block));
  }

  /** Runs once, unless the body branches to the label. */
  loop(body: (again: Label) => void): void {
    this.close(body, this.open(opcodes.loop));
  }

  /** Runs the body for an i32 of 0, `step`, … below `end`, and at least once. */
  count(end: Operand, step: number, body: (index: Local) => void): void {
    const index = this.let(i32.const(0));
    this.loop((again) => {
      body(index);
      this.set(index, i32.add(index, step));
      this.br(again, i32.lt_u(index, end));
    });
  }

  if(test: Expression, then: () => void, otherwise?: () => void): void {
    this.do(test);
    this.close(() => {
      then();
      if (otherwise) this.bytes.push(opcodes.else);
      otherwise?.();
    }, this.open(opcodes.if));
  }

  /** Always, or if an i32 is not 0. */
  br(label: Label, test?: Expression): void {
    if (test) this.do(test);
    this.bytes.push(test ? opcodes.brIf : opcodes.br);
    this.pushDistance(label);
  }

  /** Runs the case that an i32 selects, and then those after it. A case may branch to the start of any later one. */
  switch(selector: Expression, count: number, body: (index: number, starts: readonly Label[]) => void): void {
    const starts = Array.from({ length: count }, () => this.open(opcodes.block)).reverse();
    this.do(selector);
    this.bytes.push(opcodes.brTable);
    pushUnsigned(this.bytes, count - 1);
    for (const start of starts) this.pushDistance(start);
    for (const [index, start] of starts.entries()) {
      this.close(() => {}, start);
      body(index, starts);
    }
  }

  return(value?: Operand): void {
    if (value !== undefined) this.do(expressionOf(value, this.signature.result ?? 'i32'));
    this.bytes.push(opcodes.return);
  }

  private pushDistance(label: Label): void {
    label.isUsed = true;
    pushUnsigned(this.bytes, this.depth - label.depth);
  }

  private open(opcode: number): Label {
    this.bytes.push(opcode, noResult);
    return { depth: ++this.depth, isUsed: false };
  }

  private close(body: (label: Label) => void, label: Label): void {
    body(label);
    this.bytes.push(opcodes.end);
    this.depth--;
  }
}
