/** The passes over tile IR, and its verifier, on small bodies whose right outcome is plain to see. */
import { describe, expect, test } from 'vitest';
import { instructionWith } from '../../compiler/matrix-instructions.js';
import { scalar, variable } from '../../compiler/scalar.js';
import { hoistInvariants } from '../../compiler/tile/hoist.js';
import type { Body } from '../../compiler/tile/ir.js';
import { pruneUnused } from '../../compiler/tile/prune.js';
import { verifyTiles } from '../../compiler/tile/verify.js';
import { signatureOf } from '../support/machine-code.js';

// A scalar remembers what it was asked, so bodies that are compared must share theirs.
const [zero, one, N] = [scalar(0), scalar(1), variable('N')];
const variables = { N, i: variable('i'), j: variable('j') };
const v = (id: number, kind = 'vector') => ({ id, kind });
const [a, b, c, d] = [0, 1, 2, 3].map((id) => v(id));
const op = (kind, results, inputs = [], scalars = [], detail = {}) => ({ kind, results, inputs, scalars, ...detail });
const words = { memoryBits: 32, laneBits: 32 };
const load = (result, at, isStable = true) => op('load', [result], [[]], [variables[at]], { ...words, isStable });
const store = (value, mask = []) => op('store', [], [[value], mask], [N], words);
const add = (result, x, y) => op('compute', [result], [[x], [y]], [], { operator: 'float.add', bits: 32 });
const loop = (name, body, more = {}) =>
  op('loop', [], [[]], [zero, N, one], {
    variable: name,
    body,
    next: [],
    turns: 'many',
    ...more,
  });
const branch = (body, otherwise = []) => op('branch', [], [], [zero, N], { body, otherwise });
const section = (body) => op('section', [], [], [], { title: '', body });
/** Carries `b`, which starts as `a` and goes on as `c`. */
const fold = (body) => loop('i', body, { results: [b], inputs: [[a]], next: [c] });

describe('hoisting', () => {
  test('moves each operation out of just the loops that it does not depend on', () => {
    const before = [loop('i', [loop('j', [load(a, 'N'), load(b, 'i'), add(c, a, b), load(d, 'j'), store(c)])])];
    const after = [load(a, 'N'), loop('i', [load(b, 'i'), add(c, a, b), loop('j', [load(d, 'j'), store(c)])])];
    expect(hoistInvariants(before as Body)).toEqual(after);
  });

  test('merges what then repeats', () => {
    const before = [loop('i', [load(a, 'N'), store(a)]), loop('j', [load(b, 'N'), store(b)])];
    expect(hoistInvariants(before as Body)).toEqual([load(a, 'N'), loop('i', [store(a)]), loop('j', [store(a)])]);
  });

  test.each([
    ['a load of what the stage writes', [loop('i', [load(a, 'N', false), store(a)])]],
    ['what a branch guards', [loop('i', [branch([load(a, 'N'), store(a)])])]],
    ['the body of a loop with few turns', [loop('i', [load(a, 'N'), store(a)], { turns: 'few' })]],
    ['what two stages both do', [section([load(a, 'N'), store(a)]), section([load(b, 'N'), store(b)])]],
    ['what depends on a carried value', [load(a, 'N'), fold([add(c, b, a)]), store(b)]],
  ])('leaves %s', (_, body) => expect(hoistInvariants(body as Body)).toEqual(body));
});

describe('pruning', () => {
  test('removes a dead chain, and the control flow that it leaves empty', () => {
    const before = [load(a, 'N'), load(b, 'N'), loop('i', [branch([add(c, b, b), add(d, c, a)])]), store(a)];
    expect(pruneUnused(before as Body)).toEqual([load(a, 'N'), store(a)]);
  });

  test('keeps a carried value only if something uses it after the loop', () => {
    const sum = [load(a, 'N'), fold([add(c, b, a)])];
    expect(pruneUnused([...sum, store(b)] as Body)).toEqual([...sum, store(b)]);
    expect(pruneUnused(sum as Body)).toEqual([]);
  });

  test('keeps a branch that has work on its other side only', () => {
    const body = [load(a, 'N'), branch([], [store(a)])];
    expect(pruneUnused(body as Body)).toEqual(body);
  });
});

describe('the verifier', () => {
  const verify = (body, features = ['sme2']) =>
    verifyTiles({ signature: signatureOf('N'), body }, { name: 'cpu', features: new Set(features) }, 'a pass');
  const counter = v(9, 'counter');
  const mask = op('mask', [counter], [], [zero, N], { bits: 32, vectors: 2 });
  const instruction = instructionWith('f32', 'f32', 'f32');

  test('accepts sound IR', () => {
    expect(() => verify([mask, load(a, 'N'), fold([load(d, 'i'), add(c, b, d)]), store(b)])).not.toThrow();
  });

  test.each([
    ['is not in scope', [store(a)]],
    ['is not in scope', [branch([load(a, 'N')]), store(a)]],
    ['"i" is not in scope', [loop('i', []), load(a, 'i')]],
    ['defined twice', [load(a, 'N'), load(a, 'N')]],
    ['passes on a value that is not in scope', [load(a, 'N'), fold([])]],
    ['wrong number of values', [load(a, 'N'), loop('i', [], { next: [a] })]],
    ['neither 1, 2 nor 4', [{ ...load(a, 'N'), results: [a, b, c] }]],
    ['operands differ in length', [load(a, 'N'), { ...add(b, a, a), results: [b, c] }]],
    ['mask is of the wrong kind', [mask, load(a, 'N'), store(a, [counter])]],
    ['no such tile', [load(a, 'N'), op('outer', [], [[a], [a]], [], { instruction, tile: 4 })]],
  ])('refuses IR of which it says: %s', (message, body) => expect(() => verify(body)).toThrow(message));

  test('refuses a counter without SME2, and names the pass', () => {
    expect(() => verify([mask], [])).toThrow('tile IR of f after a pass: mask: it needs SME2');
  });
});
