/** Arithmetic on general registers, and what sets or tests the flags. */
import * as operations from '../../../isa/forms/base/operations.js';
import { define, type ScalarDefinition, type ScalarMachine } from '../../scalar-machine.js';
import { bitOf, joinBits, not, secondOperand, signAndZero } from './operands.js';

/** The flags of an addition, whatever its carry in, from the top bits of its operands and its sum. */
function flagsOfSum<V>(m: ScalarMachine<V>, a: V, b: V, sum: V, size: number): V {
  const carries = m.apply('or', m.apply('and', a, b), m.apply('and', m.apply('or', a, b), not(m, sum)));
  const overflows = m.apply('and', m.apply('xor', a, sum), m.apply('xor', b, sum));
  return joinBits(m, signAndZero(m, sum, size).concat([bitOf(m, carries, size - 1), bitOf(m, overflows, size - 1)]));
}

/** The top half of an unsigned 128-bit product, from four products of 32-bit halves. */
function highProduct<V>(m: ScalarMachine<V>, a: V, b: V): V {
  const high = (value: V): V => m.apply('lsr', value, 32);
  const low = (value: V): V => m.extend(value, 32);
  const multiplyAdd = (x: V, y: V, addend: V): V => m.apply('add', m.apply('mul', x, y), addend);
  const first = multiplyAdd(high(a), low(b), high(m.apply('mul', low(a), low(b))));
  const second = multiplyAdd(low(a), high(b), low(first));
  return multiplyAdd(high(a), high(b), m.apply('add', high(first), high(second)));
}

export const arithmetic: readonly ScalarDefinition[] = [
  define(operations.addSubtract, (m, args) => {
    const { size, subtract, setsFlags, rd, rn } = args;
    const allowsSp = args.second !== 'shifted';
    const a = allowsSp ? m.xOrSp(rn) : m.x(rn);
    const b = secondOperand(m, args);
    const result = m.apply(subtract ? 'sub' : 'add', a, b);
    if (setsFlags && subtract) m.compare(a, b, size);
    else if (setsFlags) m.setFlags(flagsOfSum(m, a, b, result, size));
    if (allowsSp && !setsFlags) m.setXOrSp(rd, result, size);
    else m.setX(rd, result, size);
  }),

  define(operations.addWithCarry, (m, { size, subtract, setsFlags, rd, rn, rm }) => {
    const [a, b] = [m.x(rn), subtract ? not(m, m.x(rm)) : m.x(rm)];
    const carrySet = 2;
    const sum = m.apply('add', m.apply('add', a, b), m.holds(carrySet));
    if (setsFlags) m.setFlags(flagsOfSum(m, a, b, sum, size));
    m.setX(rd, sum, size);
  }),

  define(operations.conditionalCompare, (m, args) => {
    const a = m.x(args.rn);
    const b = secondOperand(m, args);
    const sum = m.apply(args.subtract ? 'sub' : 'add', a, b);
    const flags = flagsOfSum(m, a, args.subtract ? not(m, b) : b, sum, args.size);
    m.setFlags(m.select(m.holds(args.cond), flags, m.constant(args.nzcv)));
  }),

  define(operations.conditionalSelect, (m, { size, inverts, increments, rd, rn, rm, cond }) => {
    const other = inverts ? not(m, m.x(rm)) : m.x(rm);
    m.setX(rd, m.select(m.holds(cond), m.x(rn), increments ? m.apply('add', other, 1) : other), size);
  }),

  define(operations.multiplyRegister, (m, { size, sourceSize, isSigned, subtract, rd, rn, rm, ra }) => {
    const factor = (source: number) => m.extend(m.x(source), sourceSize < size ? sourceSize : 64, isSigned);
    m.setX(rd, m.apply(subtract ? 'sub' : 'add', m.x(ra), m.apply('mul', factor(rn), factor(rm))), size);
  }),

  define(operations.multiplyRegisterHigh, (m, { isSigned, rd, rn, rm }) => {
    const [a, b] = [m.x(rn), m.x(rm)];
    const unsigned = highProduct(m, a, b);
    if (!isSigned) return m.setX(rd, unsigned);
    // Read as unsigned, a negative factor is too large by 2^64, which adds the other factor to the top half.
    const excess = m.apply('add', m.apply('and', m.apply('asr', a, 63), b), m.apply('and', m.apply('asr', b, 63), a));
    m.setX(rd, m.apply('sub', unsigned, excess));
  }),

  define(operations.divideRegister, (m, { size, isSigned, rd, rn, rm }) => {
    const [a, b] = [rn, rm].map((source) => m.extend(m.x(source), size, isSigned));
    // By 0, and by -1 where the quotient may not fit, multiplying gives the answer.
    const isSpecial = isSigned ? m.apply('below', m.apply('add', b, 1), m.constant(2)) : m.apply('eq', b, 0);
    const quotient = m.apply(isSigned ? 'sdiv' : 'udiv', a, m.select(isSpecial, m.constant(1), b));
    m.setX(rd, m.select(isSpecial, m.apply('mul', a, b), quotient), size);
  }),

  define(operations.insertFlags, (m, { rn, amount, mask }) => {
    const inserted = m.apply('and', m.apply('ror', m.x(rn), amount), mask);
    m.setFlags(m.apply('or', m.apply('and', m.flags(), 15 ^ mask), inserted));
  }),

  define(operations.evaluateIntoFlags, (m, { sourceSize, rn }) => {
    const value = m.x(rn);
    const [sign, zero] = signAndZero(m, value, sourceSize);
    m.setFlags(joinBits(m, [sign, zero, bitOf(m, m.flags(), 1), m.apply('xor', sign, bitOf(m, value, sourceSize))]));
  }),

  define(operations.invertCarry, (m) => m.setFlags(m.apply('xor', m.flags(), 2))),
];
