/** Branches. */
import * as operations from '../../../isa/forms/base/operations.js';
import { define, type ScalarDefinition } from '../../scalar-machine.js';
import { bitOf } from './operands.js';

const linkRegister = 30;

export const branches: readonly ScalarDefinition[] = [
  define(operations.branch, (m, { links, offset }) => {
    if (links) m.setX(linkRegister, m.constant(m.pc + 4));
    m.branch(m.pc + offset);
  }),

  define(operations.branchToRegister, (m, { role, rn }) => {
    const target = m.x(rn);
    if (role === 'call') m.setX(linkRegister, m.constant(m.pc + 4));
    m.branchToValue(target);
  }),

  define(operations.branchOnFlags, (m, { cond, offset }) => m.branch(m.pc + offset, m.holds(cond))),

  define(operations.branchOnZero, (m, { size, ifSet, rt, offset }) =>
    m.branch(m.pc + offset, m.apply(ifSet ? 'ne' : 'eq', m.x(rt, size), 0)),
  ),

  define(operations.branchOnBit, (m, { ifSet, rt, bit, offset }) =>
    m.branch(m.pc + offset, m.apply(ifSet ? 'ne' : 'eq', bitOf(m, m.x(rt), bit), 0)),
  ),
];
