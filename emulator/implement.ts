/** Binds an operation of the instruction table to the code that carries it out. */
import type { Arguments, Operation } from '../isa/operation.js';
import type { Cpu } from './cpu.js';

export type Semantics = (cpu: Cpu, args: object) => void;

export interface Implementation {
  readonly operation: string;
  readonly run: Semantics;
}

export function implement<Fixed, FieldName extends string>(
  operation: Operation<Fixed, FieldName>,
  run: (cpu: Cpu, args: Arguments<Fixed, FieldName>) => void,
): Implementation {
  return { operation: operation.id, run: run as Semantics };
}
