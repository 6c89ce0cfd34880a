/** Selection for work on ZA and ZT0. */
import type { Scalar } from '../../compiler/scalar.js';
import { hasSme2 } from '../../compiler/target.js';
import type { Op, Value } from '../../compiler/tile/ir.js';
import { bitsOf } from '../../dsl/types.js';
import {
  group,
  indexed,
  list,
  merging,
  type OperandLike,
  slices,
  tile,
  vectorGroup,
  written,
  z,
} from '../machine/operands.js';
import { selectorFor } from './addresses.js';
import type { Rules, Selection } from './selection.js';

/** An immediate reaches as many slices as every vector length has. */
const shortestVectorBits = 128;
const groupReach = 8;

interface Slices {
  readonly tile: number;
  readonly direction: 'h' | 'v';
  readonly bits: number;
  readonly first: Scalar;
}

/** SME2 moves a group at once. SME1 moves single slices, under a predicate. */
function moveSlices({ code, values }: Selection, where: Slices, vectors: readonly Value[], isRead: boolean): void {
  const { bits } = where;
  const groups = hasSme2(code.target) ? [vectors] : vectors.map((vector) => [vector]);
  for (const [i, members] of groups.entries()) {
    const selector = selectorFor(code, 'slice', where.first.plus(i), shortestVectorBits / bits);
    const inZa = slices(where.tile, where.direction, bits, selector, members.length);
    const mask = members.length === 1 ? [merging(values.governing())] : [];
    if (isRead) code.emit('mov', written(group(values.defineTuple(members), bits)), ...mask, inZa);
    else code.emit('mov', inZa, ...mask, group(values.tupleOf(members), bits));
  }
}

/** The rows of the one byte tile are the array vectors. */
const arrayVectors = (first: Scalar): Slices => ({ tile: 0, direction: 'h', bits: 8, first });

function intoGroup({ code, values }: Selection, mnemonic: string, bits: number, { inputs, scalars }: Op): void {
  code.emit(
    mnemonic,
    vectorGroup(bits, selectorFor(code, 'group', scalars[0], groupReach)),
    list(values.tupleOf(inputs[0]), bits),
  );
}

function allActive({ values }: Selection): OperandLike[] {
  const all = merging(values.governing());
  return [all, all];
}

export const matrixRules: Rules<
  | 'zero'
  | 'outer'
  | 'addToRows'
  | 'dot'
  | 'readArray'
  | 'writeArray'
  | 'readColumns'
  | 'writeColumns'
  | 'readGroup'
  | 'writeGroup'
  | 'addToGroup'
  | 'expand'
> = {
  zero({ code }, { tiles }) {
    const chosen = [0, 1, 2, 3, 4, 5, 6, 7].filter((number) => (tiles >> number) & 1);
    code.emit('zero', `{${chosen.map((number) => tile(number, 64)).join(', ')}}`);
  },
  outer(selection, { instruction, tile: number, inputs }) {
    const sumBits = bitsOf(instruction.sum);
    // BMOPA names its operands by the word.
    const bits = instruction.left === 'bit' ? sumBits : bitsOf(instruction.left);
    const sources = inputs.map(([value]) => z(selection.values.of(value), bits));
    selection.code.emit(instruction.outer, tile(number, sumBits), ...allActive(selection), ...sources);
  },
  addToRows(selection, { bits, tile: number, inputs }) {
    selection.code.emit(
      'addha',
      tile(number, bits),
      ...allActive(selection),
      z(selection.values.of(inputs[0][0]), bits),
    );
  },
  dot({ code, values }, { instruction, word, inputs, scalars }) {
    const [several, other] = inputs.map((operand) => group(values.tupleOf(operand), bitsOf(instruction.left)));
    const sums = vectorGroup(bitsOf(instruction.sum), selectorFor(code, 'group', scalars[0], groupReach));
    code.emit(instruction.dot as string, sums, several, word === undefined ? other : indexed(other, word));
  },
  readArray: (selection, { results, scalars }) => moveSlices(selection, arrayVectors(scalars[0]), results, true),
  writeArray: (selection, { inputs, scalars }) => moveSlices(selection, arrayVectors(scalars[0]), inputs[0], false),
  readColumns: (selection, { tile: number, bits, results, scalars }) =>
    moveSlices(selection, { tile: number, direction: 'v', bits, first: scalars[0] }, results, true),
  writeColumns: (selection, { tile: number, bits, inputs, scalars }) =>
    moveSlices(selection, { tile: number, direction: 'v', bits, first: scalars[0] }, inputs[0], false),
  writeGroup: (selection, op) => intoGroup(selection, 'mov', 64, op),
  addToGroup: (selection, op) => intoGroup(selection, op.isFloat ? 'fadd' : 'add', 32, op),
  readGroup({ code, values }, { results, scalars }) {
    code.emit(
      'mov',
      written(list(values.defineTuple(results), 64)),
      vectorGroup(64, selectorFor(code, 'group', scalars[0], groupReach)),
    );
  },
  expand({ code, values }, { codeBits, bits, segment, results, inputs }) {
    code.emit(
      `luti${codeBits}`,
      written(group(values.defineTuple(results), bits)),
      'zt0',
      indexed(z(values.of(inputs[0][0])), segment),
    );
  },
};
