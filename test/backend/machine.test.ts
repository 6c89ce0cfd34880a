/** Machine IR: how instructions find their rows, and what the verifier refuses. */
import { expect, test } from 'vitest';
import { instruction, tryInstruction } from '../../backend/machine/instruction.js';
import { type Item, RegisterSource } from '../../backend/machine/ir.js';
import {
  immediate,
  label,
  list,
  memory,
  merging,
  p,
  pn,
  written,
  x,
  z,
  zeroing,
} from '../../backend/machine/operands.js';
import { verifyMachine } from '../../backend/machine/verify.js';
import { Code } from '../../backend/select/code.js';
import { parseProfile } from '../../isa/features.js';
import { profile, signatureOf } from '../support/machine-code.js';

const source = new RegisterSource();
const [x0, p0, z0, z1] = (['x', 'p', 'z', 'z'] as const).map((bank) => source.create(bank));
const loadPair = (stride) => instruction('ld1w', written(list([z0, z1], 32, stride)), zeroing(pn(p0)), memory(x(x0)));
const top: Item = { kind: 'label', name: 'top' };
const sum = (first) => instruction('fadd', written(z(z0, 32)), merging(p(p0)), z(first, 32), z(z1, 32));

test('a slot allows the numbers that its field can hold', () => {
  expect(loadPair(1).slots.map(({ allowed }) => allowed >>> 0)).toEqual([0x55555555, 0xff00, 0xffffffff]);
  expect(loadPair(8).slots[0].allowed).toBe(0x00ff00ff);
});

test('an immediate out of range fits no row', () => {
  const fits = (count) => tryInstruction('rdsvl', written(x(x0)), immediate(count)) !== undefined;
  expect([-33, -32, 31, 32].map(fits)).toEqual([false, true, true, false]);
});

test('labels differ even where their purposes end in digits', () => {
  const code = new Code(profile, false);
  const labels = Array.from({ length: 30 }, (_, i) => code.createLabel(i === 6 ? 'n2' : 'n'));
  expect(new Set(labels).size).toBe(30);
});

const verify = (items, { cpu = 'sme2', usesStreaming = true } = {}) =>
  verifyMachine({ signature: signatureOf(), items, usesStreaming, usesZa: false }, parseProfile(cpu));

test('the verifier accepts sound IR', () => {
  expect(() => verify([top, loadPair(1), sum(z0), instruction('b', label('top'))])).not.toThrow();
});

test.each([
  ['jumps nowhere', [instruction('b', label('top'))], {}],
  ['top stands twice', [top, top], {}],
  ['tied operands that differ', [sum(z1)], {}],
  ['needs sme2', [loadPair(8)], { cpu: 'sme' }],
  ['illegal in its mode', [sum(z0)], { usesStreaming: false }],
  ['illegal in its mode', [instruction('add', 'v0.4s', 'v0.4s', 'v0.4s')], {}],
])('the verifier refuses IR of which it says: %s', (message, items, options) => {
  expect(() => verify(items, options)).toThrow(message);
});
