/** The body of one WebAssembly function: locals, statements and structured control. */
import { type Expression, expressionOf, node, type Operand, unsignedBytes, type ValueType } from './expression.js';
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

export class Code<Callee extends Signature = Signature> {
  readonly bytes: number[] = [];
  readonly locals: Local[] = [];
  readonly parameters: readonly Local[];
  /** The functions that it calls, which its module imports. */
  readonly callees: Callee[] = [];
  usesTable = false;
  /** How many blocks, loops and ifs are open. */
  depth = 0;
  private readonly taken: Local[] = [];
  private readonly free: Record<ValueType, Local[]> = { i32: [], i64: [], f32: [], f64: [], v128: [] };

  constructor(readonly signature: Signature) {
    this.parameters = signature.parameters.map((type) => this.local(type));
  }

  /** A local that lasts for the whole function. */
  local(type: ValueType): Local {
    const index = this.locals.length;
    const local = { ...node(type, [opcodes.get, ...unsignedBytes(index)]), type, index };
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
    for (const local of this.taken.splice(before)) this.free[local.type].push(local);
    return result;
  }

  set(local: Local, value: Operand): void {
    this.do(expressionOf(value, local.type));
    this.bytes.push(opcodes.set, ...unsignedBytes(local.index));
  }

  /** Evaluates what leaves no value: a store, or a call without a result. */
  do(expression: Expression): void {
    for (const operand of expression.operands) this.do(operand);
    for (const byte of expression.bytes) this.bytes.push(byte);
  }

  /** An expression: it must be given to `do`, `let` or another instruction. */
  call(callee: Callee, ...operands: Operand[]): Expression {
    if (!this.callees.includes(callee)) this.callees.push(callee);
    const values = operands.map((operand, index) => expressionOf(operand, callee.parameters[index]));
    return node(callee.result, [opcodes.call, ...unsignedBytes(this.callees.indexOf(callee))], values);
  }

  /** As `call`, for a function of the table, which must have this one's signature. */
  callIndirect(index: Expression, ...operands: Expression[]): Expression {
    this.usesTable = true;
    return node(this.signature.result, [opcodes.callIndirect, 0, 0], [...operands, index]);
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
    this.bytes.push(test ? opcodes.brIf : opcodes.br, ...this.distanceTo(label));
  }

  /** Runs the case that an i32 selects, and then those after it. A case may branch to the start of any later one. */
  switch(selector: Expression, count: number, body: (index: number, starts: readonly Label[]) => void): void {
    const starts = Array.from({ length: count }, () => this.open(opcodes.block)).reverse();
    this.do(selector);
    this.bytes.push(opcodes.brTable, ...unsignedBytes(count - 1), ...starts.flatMap((start) => this.distanceTo(start)));
    for (const [index, start] of starts.entries()) {
      this.close(() => {}, start);
      body(index, starts);
    }
  }

  return(value?: Operand): void {
    if (value !== undefined) this.do(expressionOf(value, this.signature.result ?? 'i32'));
    this.bytes.push(opcodes.return);
  }

  private distanceTo(label: Label): number[] {
    label.isUsed = true;
    return unsignedBytes(this.depth - label.depth);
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
