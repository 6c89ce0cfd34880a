/**
 * The flags in translated code. Most are set by a comparison and read by one branch, so a comparison only stores its
 * operands, at the top of 64 bits, and marks NZCV as pending. They are settled before the exact path sees them.
 */
import { layout } from '../layout.js';
import { conditionTables } from '../scalar-machine.js';
import { type Body, helper, type Routine } from './routine.js';
import { scratch } from './scratch.js';
import type { Local } from './wasm/code.js';
import type { Expression } from './wasm/expression.js';
import { i32, i64 } from './wasm/scalar.js';

const pending = 16;

type Test = (a: Expression, b: Expression) => Expression;

const isNegative: Test = (a, b) => i64.lt_s(i64.sub(a, b), 0);
const overflows: Test = (a, b) => i32.xor(isNegative(a, b), i64.lt_s(a, b));
const opposite =
  (test: Test): Test =>
  (a, b) =>
    i32.eqz(test(a, b));

/** By condition, from eq to le. */
const tests: readonly Test[] = [
  ...[i64.eq, i64.ne, i64.ge_u, i64.lt_u, isNegative, opposite(isNegative), overflows, opposite(overflows)],
  ...[i64.gt_u, i64.le_u, i64.ge_s, i64.lt_s, i64.gt_s, i64.le_s],
];

const flagsOf: Test = (a, b) =>
  [isNegative, i64.eq, i64.ge_u, overflows]
    .map((test) => test(a, b))
    .reduce((high, bit) => i32.or(i32.shl(high, 1), bit));

const settleNow = (): Routine =>
  helper('settle flags', { parameters: [] }, (code) => {
    const [a, b] = [0, 8].map((offset) => code.let(i64.load(0, scratch.compared + offset)));
    code.do(i32.store(0, layout.nzcv, flagsOf(a, b)));
  });

export function emitSettle(code: Body): void {
  code.if(i32.eq(i32.load(0, layout.nzcv), pending), () => code.do(code.call(settleNow())));
}

/** What is known of the flags at one point in a block. */
export class Flags {
  private known?: 'compared' | 'settled';
  private readonly a: Local;
  private readonly b: Local;

  constructor(private readonly code: Body) {
    this.a = code.local('i64');
    this.b = code.local('i64');
  }

  forget(): void {
    this.known = undefined;
  }

  compare(a: Expression, b: Expression): void {
    const { code } = this;
    code.set(this.a, a);
    code.set(this.b, b);
    code.do(i64.store(0, scratch.compared, this.a));
    code.do(i64.store(0, scratch.compared + 8, this.b));
    if (this.known !== 'compared') code.do(i32.store(0, layout.nzcv, pending));
    this.known = 'compared';
  }

  /** All values here are i32. */
  set(nzcv: Expression): void {
    this.code.do(i32.store(0, layout.nzcv, nzcv));
    this.known = 'settled';
  }

  get(): Expression {
    if (this.known === 'compared') return flagsOf(this.a, this.b);
    if (!this.known) emitSettle(this.code);
    return i32.load(0, layout.nzcv);
  }

  holds(condition: number): Expression {
    if (condition >= tests.length) return i32.const(1);
    if (this.known === 'compared') return tests[condition](this.a, this.b);
    return i32.and(i32.shr_u(conditionTables[condition], this.get()), 1);
  }
}
