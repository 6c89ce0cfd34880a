/** Addressing modes. Neighbouring addresses share a pointer, and reach each other by immediates or index registers. */
import { exactQuotient, multipleBetween, type Scalar, splitConstant } from '../../compiler/scalar.js';
import type { Register } from '../machine/ir.js';
import { memory, type Operand, type OperandLike, type Selector, shifted, x } from '../machine/operands.js';
import type { Code } from './code.js';
import { increment, inductionFor, registerFor } from './scalars.js';

export interface AddressingMode {
  /** An immediate offset is from `least` to `greatest` units. */
  readonly unit: Scalar;
  readonly least: number;
  readonly greatest: number;
  offset(units: number): OperandLike[];
  /** What an index register counts in, if the instruction takes one. */
  readonly indexBytes?: number;
}

/** With this many neighbours in reach, a pointer of its own takes fewer registers than an index for each. */
const neighboursForPointer = 3;

/** One addition reaches an address that is a fixed stride from another. Rows and panels then share that stride. */
function besideAnchor(code: Code, address: Scalar): Register | undefined {
  const { anchors, loop } = code.scope;
  for (const anchor of anchors.toReversed()) {
    const stride = address.minus(anchor.address);
    if (stride.terms.length !== 1 || (loop && stride.variables.includes(loop.variable))) continue;
    const register = code.create('x');
    increment(code, register, stride, anchor.register);
    return register;
  }
  return undefined;
}

export function addressOperand(code: Code, address: Scalar, mode: AddressingMode): Operand {
  const { anchors, loop } = code.scope;
  const unitsBetween = (from: Scalar, to: Scalar): number => multipleBetween(from, to, mode.unit) ?? Number.NaN;
  for (const anchor of anchors) {
    const units = unitsBetween(anchor.address, address);
    if (units >= mode.least && units <= mode.greatest) return memory(x(anchor.register), ...mode.offset(units));
  }
  const ahead = (loop?.addresses ?? []).map((other) => unitsBetween(address, other)).filter((units) => units > 0);
  if (loop?.addresses && mode.indexBytes && ahead.length < neighboursForPointer) {
    for (const anchor of anchors) {
      const index = exactQuotient(address.minus(anchor.address), mode.indexBytes);
      if (!index || index.variables.includes(loop.variable)) continue;
      return memory(x(anchor.register), x(registerFor(code, index)), ...shifted(Math.log2(mode.indexBytes)));
    }
  }
  // Pointing past the first address puts the negative offsets to use as well.
  const units = ahead.some((distance) => distance > mode.greatest && distance <= mode.greatest - mode.least)
    ? mode.least
    : 0;
  const anchored = address.minus(mode.unit.times(units));
  const register = besideAnchor(code, anchored) ?? inductionFor(code, anchored) ?? registerFor(code, anchored);
  anchors.push({ address: anchored, register });
  return memory(x(register), ...mode.offset(units));
}

/**
 * A slice or group number, as a register and an immediate below `reach`. Each kind may use only four registers,
 * so it gets copies of its own.
 */
export function selectorFor(code: Code, kind: 'slice' | 'group', value: Scalar, reach: number): Selector {
  const offset = Math.max(0, splitConstant(value)[1]) % reach;
  const base = value.minus(offset);
  const build = (): Register => inductionFor(code, base) ?? code.copyOf(registerFor(code, base));
  return { offset, register: code.shared(`${kind} ${base.key}`, base.variables, build) };
}
