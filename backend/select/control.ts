/** Selection for loops and branches, and the walk over a body. */
import { boundsOf, type Scalar, splitConstant } from '../../compiler/scalar.js';
import { type Body, bodiesOf, type Op, type OpOf } from '../../compiler/tile/ir.js';
import { printRange } from '../../compiler/tile/print.js';
import { instruction } from '../machine/instruction.js';
import { type Item, reading, slotsOf } from '../machine/ir.js';
import { label, written, x } from '../machine/operands.js';
import type { Code, Loop } from './code.js';
import { laneRules } from './lanes.js';
import { matrixRules } from './matrix.js';
import { immediateOrRegister, increment, jumpUnlessLess, ownRegisterFor, registerFor } from './scalars.js';
import type { Rules, Selection } from './selection.js';
import { transferRules } from './transfers.js';

const place = (name: string): Item => ({ kind: 'label', name });
const comment = (text: string): Item => ({ kind: 'comment', text });

const hasLoop = (body: Body): boolean => body.some((op) => op.kind === 'loop' || bodiesOf(op).some(hasLoop));

/** Undefined if there is a loop inside. */
const addressesIn = (body: Body): Scalar[] | undefined =>
  hasLoop(body) ? undefined : body.filter((op) => 'memoryBits' in op).map(({ scalars }) => scalars[0]);

function selectTurn(selection: Selection, op: OpOf<'loop'>): void {
  const { code, values } = selection;
  selectBody(selection, op.body);
  for (const [i, next] of op.next.entries()) code.copyOf(values.of(next), values.of(op.results[i]));
}

/** A loop whose variable no instruction needs counts down to zero, which saves the comparison. */
function selectLoop(selection: Selection, op: OpOf<'loop'>): void {
  const { code } = selection;
  const [start, end, step] = op.scalars;
  const [top, done] = [code.createLabel(op.variable.split('.')[0]), code.createLabel('done')];
  const loop: Loop = {
    variable: op.variable,
    start,
    step,
    turns: op.turns,
    addresses: addressesIn(op.body),
    inductions: [],
  };
  const counter = code.create('x');
  const [limit, margin] = splitConstant(end);
  // The bounds come first, so that the body finds them computed.
  for (const bound of [start, limit]) if (bound.constant === undefined) registerFor(code, bound);
  let countsDown = false;
  const selectTurns = (): void => {
    code.scope.known.set(op.variable, counter);
    selectTurn(selection, op);
    countsDown = !code.scope.items.some((item) => slotsOf(item).some(({ registers }) => registers[0] === counter));
    for (const induction of loop.inductions) increment(code, induction.register, induction.step);
    if (countsDown) code.emit('subs', written(x(counter)), x(counter), immediateOrRegister(code, step));
    else {
      increment(code, counter, step);
      code.emit('cmp', x(counter), immediateOrRegister(code, end));
    }
    code.emit(countsDown ? 'b.gt' : 'b.lt', label(top));
  };
  const guarded = code.nested('preheader', () => {
    const turns = code.nested('loop', selectTurns, loop);
    if (!countsDown) code.copyOf(ownRegisterFor(code, start), counter);
    code.add([comment(`for ${printRange(op)}`), place(top)], turns);
  });
  const isPlain = op.isEntered || (start.equals(0) && boundsOf(end)[0] >= 0);
  if (countsDown && !isPlain) {
    const [minuend, subtrahend] = limit.equals(0) ? [end, start] : [limit, start.minus(margin)];
    code.emit('subs', written(x(counter)), x(registerFor(code, minuend)), immediateOrRegister(code, subtrahend));
    code.emit('b.le', label(done));
  } else {
    if (!op.isEntered) code.add(jumpUnlessLess(code, start, end, done));
    if (countsDown) code.copyOf(ownRegisterFor(code, end.minus(start)), counter);
  }
  code.add(guarded, [place(done)]);
}

function selectBranch(code: Code, [a, b]: readonly Scalar[], build: () => void, buildOtherwise?: () => void): void {
  const [otherwise, done] = [code.createLabel('else'), code.createLabel('done')];
  const test = jumpUnlessLess(code, a, b, buildOtherwise ? otherwise : done);
  const taken = code.nested('branch', build);
  const skipped = buildOtherwise
    ? [instruction('b', label(done)), place(otherwise)].concat(code.nested('branch', buildOtherwise))
    : [];
  // Only now, so that what the two sides have hoisted comes before the test.
  code.add(test, taken, skipped, [place(done)]);
}

const controlRules: Rules<'loop' | 'branch' | 'section' | 'share' | 'return'> = {
  loop(selection, op) {
    const { code, values } = selection;
    for (const [i, result] of op.results.entries()) code.copyOf(values.of(op.inputs[0][i]), values.define(result));
    if (op.turns === 'one') selectBranch(code, op.scalars, () => selectTurn(selection, op));
    else selectLoop(selection, op);
  },
  branch(selection, { scalars, body, otherwise }) {
    const buildOtherwise = otherwise.length > 0 ? (): void => selectBody(selection, otherwise) : undefined;
    selectBranch(selection.code, scalars, () => selectBody(selection, body), buildOtherwise);
  },
  section(selection, { title, body }) {
    const { code } = selection;
    code.add(
      [comment(title)],
      code.nested('section', () => selectBody(selection, body)),
    );
  },
  share({ code }, { scalars }) {
    for (const value of scalars) registerFor(code, value);
  },
  return({ code }, { scalars }) {
    const result = code.copyOf(registerFor(code, scalars[0]), code.registers.create('x', 'fleeting'));
    code.add([{ kind: 'pin', slots: [reading(result, 1)] }]);
  },
};

const rules: Rules<Op['kind']> = { ...controlRules, ...laneRules, ...matrixRules, ...transferRules };

export function selectBody(selection: Selection, body: Body): void {
  body.forEach((op) => void (rules[op.kind] as (selection: Selection, op: Op) => void)(selection, op));
}
