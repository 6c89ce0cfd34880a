/** Selection for work within Z and P registers. A group takes one multi-vector instruction where SME2 has one. */

import { hasSme2 } from '../../compiler/target.js';
import type { Conversion, LaneOperator, Narrowing, OpOf, Value } from '../../compiler/tile/ir.js';
import type { Comparison } from '../../dsl/program.js';
import { expandFloatImmediate } from '../../isa/operands.js';
import {
  general,
  group,
  immediate,
  list,
  merging,
  type Operand,
  p,
  pn,
  updated,
  written,
  x,
  z,
  zeroing,
} from '../machine/operands.js';
import { loadConstant, registerFor } from './scalars.js';
import type { Rules, Selection } from './selection.js';

type Shape =
  /** d = a op b */
  | 'free'
  /** d = op a, under a predicate */
  | 'unary'
  /** d = d op b, under a predicate */
  | 'destructive'
  | 'commutative'
  | 'bitwise'
  | 'clamp'
  | 'mulAdd'
  | 'pick'
  | 'pickInto';

/** `several` says that SME2 has the same mnemonic for groups. */
const operators: Readonly<Record<LaneOperator, readonly [mnemonic: string, Shape, several?: 'several']>> = {
  'float.add': ['fadd', 'free'],
  'float.sub': ['fsub', 'free'],
  'float.mul': ['fmul', 'free'],
  'float.div': ['fdiv', 'destructive'],
  'float.neg': ['fneg', 'unary'],
  'float.abs': ['fabs', 'unary'],
  'float.sqrt': ['fsqrt', 'unary'],
  'float.round': ['frintn', 'unary', 'several'],
  'float.min': ['fmin', 'commutative', 'several'],
  'float.max': ['fmax', 'commutative', 'several'],
  'float.clamp': ['fclamp', 'clamp', 'several'],
  'float.mulAdd': ['fmla', 'mulAdd'],
  'float.scale': ['fscale', 'destructive'],
  'integer.add': ['add', 'free', 'several'],
  'integer.sub': ['sub', 'free'],
  'integer.mul': ['mul', 'free'],
  'integer.neg': ['neg', 'unary'],
  'integer.abs': ['abs', 'unary'],
  'integer.min': ['smin', 'commutative', 'several'],
  'integer.max': ['smax', 'commutative', 'several'],
  'integer.umin': ['umin', 'commutative', 'several'],
  'integer.umax': ['umax', 'commutative', 'several'],
  'integer.clamp': ['sclamp', 'clamp', 'several'],
  'integer.mulAdd': ['mla', 'mulAdd'],
  and: ['and', 'bitwise'],
  or: ['orr', 'bitwise'],
  andNot: ['bic', 'bitwise'],
  shiftLeft: ['lsl', 'destructive'],
  shiftRight: ['lsr', 'destructive'],
  shiftRightSigned: ['asr', 'destructive'],
  pick: ['tbl', 'pick'],
  pickInto: ['tbx', 'pickInto'],
};

const conversions: Readonly<Record<Conversion, string>> = {
  ...{ float: 'fcvt', bfloat: 'bfcvt', floatToOdd: 'fcvtx' },
  ...{ toInteger: 'fcvtzs', fromInteger: 'scvtf', signExtend: 'sxtw' },
};
const narrowings: Readonly<Record<Narrowing, string>> = {
  truncate: 'uzp1',
  float: 'fcvt',
  bfloat: 'bfcvt',
  saturate: 'sqcvt',
  saturateUnsigned: 'sqcvtu',
};
/** Less is greater with the operands swapped. */
const relations: Readonly<Record<Comparison, string>> = {
  '==': 'eq',
  '!=': 'ne',
  '>': 'gt',
  '>=': 'ge',
  '<': 'gt',
  '<=': 'ge',
};

const isUniform = (values: readonly Value[]): boolean => values.every((value) => value === values[0]);
const isDistinct = (values: readonly Value[]): boolean => new Set(values).size === values.length;

function selectSingle(
  { code, values }: Selection,
  { operator, bits, amount }: OpOf<'compute'>,
  result: Value,
  operands: readonly Value[],
): void {
  const [mnemonic, shape] = operators[operator];
  const source = (value: Value, size = bits): Operand => z(values.of(value), size);
  const fresh = (size = bits): Operand => written(z(values.define(result), size));
  const over = (value: Value): Operand => updated(z(values.overwriting([result], [value])[0], bits));
  const all = (): Operand => merging(values.governing());
  const [a, b, c] = operands;
  if (amount !== undefined) code.emit(mnemonic, fresh(), source(a), immediate(amount));
  else if (shape === 'free') code.emit(mnemonic, fresh(), source(a), source(b));
  else if (shape === 'bitwise') code.emit(mnemonic, fresh(64), source(a, 64), source(b, 64));
  else if (shape === 'unary') code.emit(mnemonic, fresh(), all(), source(a));
  else if (shape === 'pick') code.emit(mnemonic, fresh(), list([values.of(a)], bits), source(b));
  else if (shape === 'mulAdd') {
    // Whichever operand is not needed again is the one to overwrite.
    const factors = values.dies(a)
      ? undefined
      : [
          [b, c],
          [c, b],
        ].find(([first]) => values.dies(first));
    if (factors) code.emit(mnemonic.replace('mla', 'mad'), over(factors[0]), all(), source(factors[1]), source(a));
    else code.emit(mnemonic, over(a), all(), source(b), source(c));
  } else if (operator === 'float.clamp' && !hasSme2(code.target)) {
    const target = over(a);
    code.emit('fmaxnm', target, all(), target, source(b));
    code.emit('fminnm', target, all(), target, source(c));
  } else if (shape === 'clamp' || shape === 'pickInto') code.emit(mnemonic, over(a), source(b), source(c));
  else {
    const [first, second] = shape === 'commutative' && !values.dies(a) ? [b, a] : [a, b];
    const target = over(first);
    code.emit(mnemonic, target, all(), target, source(second));
  }
}

/** False if no multi-vector instruction would do better than single ones. */
function selectSeveral({ code, values }: Selection, { operator, bits, results, inputs }: OpOf<'compute'>): boolean {
  const [mnemonic, shape, several] = operators[operator];
  if (!several || results.length === 1) return false;
  const isSwapped = shape !== 'clamp' && inputs.length === 2 && !inputs[0].every((value) => values.dies(value));
  const [first, ...others] = isSwapped ? inputs.toReversed() : inputs;
  if (!isDistinct(first)) return false;
  if (shape === 'unary') {
    if (bits === 32)
      code.emit(mnemonic, written(list(values.defineTuple(results), bits)), list(values.tupleOf(first), bits));
    return bits === 32;
  }
  const takesList = shape === 'commutative' && isDistinct(others[0]);
  if (!others.every(isUniform) && !takesList) return false;
  if (shape === 'free' && !first.every((value) => values.dies(value))) return false;
  const sources = others.map((operand) => group(values.tupleOf(takesList ? operand : [operand[0]]), bits));
  const target = updated(list(values.overwriting(results, first), bits));
  code.emit(mnemonic, target, ...(shape === 'clamp' ? [] : [target]), ...sources);
  return true;
}

const floatImmediates = Array.from({ length: 256 }, (_, code) => expandFloatImmediate(code));

function floatOfPattern(bits: number, pattern: bigint): number | undefined {
  const { buffer } = BigUint64Array.of(pattern);
  return bits < 32 ? undefined : (bits === 64 ? new Float64Array(buffer) : new Float32Array(buffer))[0];
}

export const laneRules: Rules<
  | 'mask'
  | 'constant'
  | 'splat'
  | 'iota'
  | 'compute'
  | 'convert'
  | 'compare'
  | 'select'
  | 'narrow'
  | 'interleave'
  | 'repeat'
> = {
  mask({ code, values }, { bits, vectors, results, scalars }) {
    const bounds = scalars.map((bound) => (bound.equals(0) ? 'xzr' : x(registerFor(code, bound))));
    code.emit(
      'whilelt',
      written((vectors > 1 ? pn : p)(values.define(results[0]), bits)),
      ...bounds,
      ...(vectors > 1 ? [`vlx${vectors}`] : []),
    );
  },
  constant({ code, values }, { bits, pattern, results }) {
    const target = written(z(values.define(results[0]), bits));
    const float = floatOfPattern(bits, pattern);
    if (float !== undefined && floatImmediates.includes(float)) code.emit('fmov', target, `#${float.toFixed(8)}`);
    else if (!code.tryEmit('mov', target, immediate(BigInt.asIntN(bits, pattern))))
      code.emit('mov', target, general(loadConstant(code, pattern), bits));
  },
  splat({ code, values }, { bits, results, scalars }) {
    code.emit('mov', written(z(values.define(results[0]), bits)), general(registerFor(code, scalars[0]), bits));
  },
  iota({ code, values }, { bits, results, scalars }) {
    const operands = scalars.map((value) =>
      value.constant !== undefined && Math.abs(value.constant) < 16
        ? immediate(value.constant)
        : general(registerFor(code, value), bits),
    );
    code.emit('index', written(z(values.define(results[0]), bits)), ...operands);
  },
  compute(selection, op) {
    if (selectSeveral(selection, op)) return;
    for (const [i, result] of op.results.entries())
      selectSingle(
        selection,
        op,
        result,
        op.inputs.map((operand) => operand[i]),
      );
  },
  convert({ code, values }, { how, from, to, results, inputs: [sources] }) {
    if (results.length > 1 && from === 32 && to === 32) {
      code.emit(conversions[how], written(list(values.defineTuple(results), to)), list(values.tupleOf(sources), from));
      return;
    }
    for (const [i, result] of results.entries()) {
      const source = z(values.of(sources[i]), how === 'signExtend' ? to : from);
      code.emit(conversions[how], written(z(values.define(result), to)), merging(values.governing()), source);
    }
  },
  compare({ code, values }, { relation, isFloat, bits, results, inputs }) {
    const sources = (relation.startsWith('<') ? inputs.toReversed() : inputs).map(([value]) =>
      z(values.of(value), bits),
    );
    code.emit(
      (isFloat ? 'fcm' : 'cmp') + relations[relation],
      written(p(values.define(results[0]), bits)),
      zeroing(values.governing()),
      ...sources,
    );
  },
  select({ code, values }, { bits, results, inputs: [mask, ...choices] }) {
    code.emit(
      'sel',
      written(z(values.define(results[0]), bits)),
      values.governing(mask),
      ...choices.map(([value]) => z(values.of(value), bits)),
    );
  },
  narrow({ code, values }, { how, from, results, inputs: [sources] }) {
    const bits = from / sources.length;
    const operands =
      how === 'truncate' ? sources.map((value) => z(values.of(value), bits)) : [list(values.tupleOf(sources), from)];
    code.emit(narrowings[how], written(z(values.define(results[0]), bits)), ...operands);
  },
  repeat({ values }, { results, inputs: [sources] }) {
    values.overwriting(results, sources);
  },
  interleave({ code, values }, { bits, results, inputs: [sources] }) {
    const operands =
      sources.length === 2 ? sources.map((value) => z(values.of(value), bits)) : [list(values.tupleOf(sources), bits)];
    if (hasSme2(code.target)) code.emit('zip', written(list(values.defineTuple(results), bits)), ...operands);
    else
      for (const [i, result] of results.entries())
        code.emit(`zip${i + 1}`, written(z(values.define(result), bits)), ...operands);
  },
};
