/** The base instruction set. Most of it is written in scalar primitives, which the translator shares. */
import { ExactMachine } from '../../exact-machine.js';
import type { Implementation } from '../../implement.js';
import type { ScalarDefinition } from '../../scalar-machine.js';
import { accesses } from './accesses.js';
import { arithmetic } from './arithmetic.js';
import { bits } from './bits.js';
import { branches } from './branches.js';
import { exclusives } from './exclusives.js';
import { system } from './system.js';

export const scalarDefinitions: readonly ScalarDefinition[] = [...arithmetic, ...bits, ...branches, ...accesses];

export const base: readonly Implementation[] = [
  ...scalarDefinitions.map(
    ({ operation, semantics }): Implementation => ({
      operation,
      run: (cpu, args) => semantics(new ExactMachine(cpu), args),
    }),
  ),
  ...exclusives,
  ...system,
];
