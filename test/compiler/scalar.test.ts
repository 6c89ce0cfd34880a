/** Normal forms, bounds, facts and selected instructions must all agree with working a formula out in plain numbers. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { selectFunction } from '../../backend/select/index.js';
import * as algebra from '../../compiler/scalar.js';
import { boundsOf, type Scalar, scalar, variable, vectorLengthName } from '../../compiler/scalar.js';
import { Facts } from '../../compiler/tile/facts.js';
import type { Op } from '../../compiler/tile/ir.js';
import { Machine } from '../../driver/index.js';
import { finish, profile, signatureOf } from '../support/machine-code.js';

type Point = Record<string, number>;
interface Formula {
  value: Scalar;
  at(point: Point): number;
}

const names = ['a', 'b', 'c'];
const [a, b] = names.map(variable);
const vl = variable(vectorLengthName);

/** Only what is not negative may be divided. */
const atLeast = (value, least) => algebra.max(value, least);
const operations: [(...operands: Scalar[]) => Scalar, (...operands: number[]) => number][] = [
  [(x, y) => x.plus(y), (x, y) => x + y],
  [(x, y) => x.minus(y), (x, y) => x - y],
  [(x, y) => x.times(y), (x, y) => x * y],
  [(x, y) => algebra.min(x, y), (x, y) => Math.min(x, y)],
  [(x, y) => algebra.max(x, y), (x, y) => Math.max(x, y)],
  [algebra.pick, (x, y, z) => (x > 0 ? y : z)],
  [(x, y) => algebra.div(atLeast(x, 0), atLeast(y, 0)), (x, y) => (y > 0 ? Math.floor(Math.max(x, 0) / y) : 0)],
  [(x, y) => algebra.ceilDiv(atLeast(x, 0), atLeast(y, 1)), (x, y) => Math.ceil(Math.max(x, 0) / Math.max(y, 1))],
  [(x) => algebra.roundUp(atLeast(x, 0), 16), (x) => 16 * Math.ceil(Math.max(x, 0) / 16)],
  [(x) => algebra.mod(atLeast(x, 0), 4), (x) => Math.max(x, 0) % 4],
  [(x) => algebra.mod(atLeast(x, 0), 3), (x) => Math.max(x, 0) % 3],
];

const leaves = fc.oneof(
  fc.constantFrom(...names).map((name): Formula => ({ value: variable(name), at: (point) => point[name] })),
  fc.constantFrom(-3, 0, 1, 2, 4, 5, 16, 33).map((number): Formula => ({ value: scalar(number), at: () => number })),
  fc
    .constantFrom(1 / 16, 1 / 8, 1 / 4, 3 / 4, 1, 2)
    .map((factor): Formula => ({ value: vl.times(factor), at: (point) => factor * point[vectorLengthName] })),
);
const applied = (operand: fc.Arbitrary<Formula>) =>
  fc.tuple(fc.constantFrom(...operations), operand, operand, operand).map(
    ([[symbolic, plain], ...operands]): Formula => ({
      value: symbolic(...operands.map(({ value }) => value)),
      at: (point) => plain(...operands.map(({ at }) => at(point))) + 0,
    }),
  );
const shallow = fc.oneof(leaves, applied(leaves));
const formulas = applied(fc.oneof(shallow, applied(shallow)));
const sizes = fc.oneof(fc.nat(5), fc.nat(70));
const points = fc.record({ a: sizes, b: sizes, c: sizes, [vectorLengthName]: fc.constantFrom(16, 32, 64, 128, 256) });

const calls = {
  min: Math.min,
  max: Math.max,
  div: (x, y) => (y === 0 ? 0 : Math.floor(x / y)),
  mod: (x, y) => x % y,
  pick: (x, y, z) => (x > 0 ? y : z),
};

function evaluate({ terms }: Scalar, point: Point): number {
  const ofAtom = ({ kind, key, operands }) =>
    kind === 'variable' ? point[key] : calls[kind](...operands.map((operand) => evaluate(operand, point)));
  return terms.reduce((sum, term) => sum + term.atoms.reduce((rest, atom) => rest * ofAtom(atom), term.coefficient), 0);
}

const seeded = (numRuns) => ({ seed: 7, numRuns });

test('simplifying keeps the value, and the bounds hold it', () => {
  const property = fc.property(formulas, points, ({ value, at }, point) => {
    const [least, greatest] = boundsOf(value);
    return evaluate(value, point) === at(point) && least <= at(point) && at(point) <= greatest;
  });
  fc.assert(property, seeded(3000));
});

test('what is said to be sure, with or without a fact, is true', () => {
  let learnt = 0;
  const property = fc.property(shallow, shallow, shallow, points, (x, y, z, point) => {
    if (algebra.surelyAtMost(x.value, y.value)) expect(x.at(point)).toBeLessThanOrEqual(y.at(point));
    if (x.at(point) <= y.at(point)) return;
    const facts = new Facts().withPositive(x.value.minus(y.value));
    for (const [value, number] of [
      [x.value, x.at(point)],
      [z.value.minus(y.value), z.at(point) - y.at(point)],
      [x.value.minus(z.value), x.at(point) - z.at(point)],
    ] as const) {
      if (!facts.isPositive(value)) continue;
      expect(number).toBeGreaterThan(0);
      if (!new Facts().isPositive(value)) learnt++;
    }
  });
  fc.assert(property, seeded(3000));
  expect(learnt).toBeGreaterThan(100);
});

test.each([false, true])('the selected instructions compute the value (streaming: %s)', (isStreaming) => {
  const machines = new Map<number, Machine>();
  const property = fc.property(formulas, points, ({ value, at }, point) => {
    const section: Op = { kind: 'section', title: '', body: [], results: [], inputs: [], scalars: [] };
    const body: Op[] = [
      ...(isStreaming ? [section] : []),
      { kind: 'return', results: [], inputs: [], scalars: [value] },
    ];
    const svl = 8 * point[vectorLengthName];
    const machine = machines.get(svl) ?? new Machine({ svl });
    machines.set(svl, machine);
    machine.load(finish(selectFunction({ signature: signatureOf(...names), body }, profile)).code);
    for (const [register, name] of names.entries()) machine.setX(register, point[name]);
    machine.run();
    expect(Number(BigInt.asIntN(64, machine.x(0))), value.key).toBe(at(point));
  });
  fc.assert(property, seeded(200));
});

test.each([
  [a.plus(b).times(a.minus(b)), 'a*a - b*b'],
  [algebra.div(a.times(8).plus(11), 4), '2*a + 2'],
  [algebra.mod(a.times(8).plus(11), 4), '3'],
  [algebra.ceilDiv(a.times(vl), vl.times(1 / 4)), '4*a'],
  [algebra.min(vl, 16), '16'],
])('%s is the normal form', (value, text) => expect(String(value)).toBe(text));

test('a distance counts only in whole units', () => {
  const distances = [vl.times(-3), scalar(0), vl.times(1 / 2), vl.plus(1), b];
  expect(distances.map((distance) => algebra.multipleBetween(a, a.plus(distance), vl))).toEqual([
    -3,
    0,
    undefined,
    undefined,
    undefined,
  ]);
});
