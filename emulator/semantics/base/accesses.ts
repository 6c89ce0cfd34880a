/** Scalar loads, stores and atomic updates. As under Linux on QEMU, SP need not be aligned. */
import * as operations from '../../../isa/forms/base/operations.js';
import type { ArgumentsOf } from '../../../isa/operation.js';
import { define, type ScalarDefinition, type ScalarMachine } from '../../scalar-machine.js';
import { extended, not } from './operands.js';

/** The base and the step together, which are what is written back. */
function steppedAddress<V>(m: ScalarMachine<V>, base: V, args: ArgumentsOf<typeof operations.scalarAccess>): V {
  if (args.addressing !== 'register') return m.apply('add', base, args.offset);
  return m.apply('add', base, extended(m, args.xm, args.extend, args.scaled * Math.log2(args.memorySize / 8)));
}

function updated<V>(m: ScalarMachine<V>, update: operations.AtomicUpdate, old: V, operand: V): V {
  switch (update) {
    case 'swp':
      return operand;
    case 'add':
      return m.apply('add', old, operand);
    case 'clr':
      return m.apply('and', old, not(m, operand));
    case 'eor':
      return m.apply('xor', old, operand);
    case 'set':
      return m.apply('or', old, operand);
    default: {
      const isSmaller = m.apply(update[0] === 's' ? 'less' : 'below', old, operand);
      return update.endsWith('min') ? m.select(isSmaller, old, operand) : m.select(isSmaller, operand, old);
    }
  }
}

/** The place of something that is both read and written, as one access. */
function atomicPlace<V, P>(m: ScalarMachine<V, P>, xn: number, length: number): P {
  m.place(m.xOrSp(xn), length, 'read', true);
  return m.place(m.xOrSp(xn), length, 'write');
}

export const accesses: readonly ScalarDefinition[] = [
  define(operations.scalarAccess, (m, args) => {
    const { memorySize, register, isLoad, addressing } = args;
    const bytes = memorySize / 8;
    const count = args.isPair ? 2 : 1;
    const base = addressing === 'literal' ? m.constant(m.pc) : m.xOrSp(args.xn);
    const next = steppedAddress(m, base, args);
    const address = addressing === 'post' ? base : next;
    const place = m.place(address, count * bytes, isLoad ? 'read' : 'write', args.isOrdered);
    for (let index = 0; index < count; index++) {
      const rt = index === 0 ? args.rt : args.rt2;
      const offset = index * bytes;
      if (register === 'vector') m[isLoad ? 'loadVector' : 'storeVector'](place, offset, memorySize, rt);
      else if (isLoad) m.setX(rt, m.load(place, offset, memorySize, args.isSigned), register);
      else m.store(place, offset, memorySize, m.x(rt));
    }
    if (addressing === 'pre' || addressing === 'post') m.setXOrSp(args.xn, next);
  }),

  define(operations.atomicUpdate, (m, { memorySize, update, rs, rt, xn }) => {
    const isSigned = update === 'smax' || update === 'smin';
    const place = atomicPlace(m, xn, memorySize / 8);
    const old = m.load(place, 0, memorySize, isSigned);
    m.store(place, 0, memorySize, updated(m, update, old, m.extend(m.x(rs), memorySize, isSigned)));
    m.setX(rt, old, memorySize);
  }),

  define(operations.compareAndSwap, (m, { memorySize, isPair, rs, rt, xn }) => {
    const bytes = memorySize / 8;
    const place = atomicPlace(m, xn, isPair ? 2 * bytes : bytes);
    const olds = (isPair ? [0, bytes] : [0]).map((offset) => m.load(place, offset, memorySize));
    const matches = olds.map((old, index) => m.apply('eq', old, m.x(rs + index, memorySize)));
    const swaps = matches.reduce((all, match) => m.apply('and', all, match));
    for (const [index, old] of olds.entries()) {
      m.store(place, index * bytes, memorySize, m.select(swaps, m.x(rt + index), old));
    }
    for (const [index, old] of olds.entries()) m.setX(rs + index, old);
  }),

  define(operations.noEffect, () => {}),
];
