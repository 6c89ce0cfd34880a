/** The registers that hold tile IR's values, and gathering them into the tuples that multi-vector instructions need. */
import { type Body, bodiesOf, usesOf, type Value } from '../../compiler/tile/ir.js';
import type { Register } from '../machine/ir.js';
import { type Operand, p, pn, written } from '../machine/operands.js';
import type { Code } from './code.js';

interface Membership {
  readonly tuple: readonly Register[];
  readonly place: number;
}

export class Values {
  private readonly registers = new Map<Value, Register>();
  private readonly memberships = new Map<Register, Membership>();
  /** Values that have one use, in the body that defines them. */
  private readonly shortLived = new Set<Value>();

  constructor(
    private readonly code: Code,
    body: Body,
  ) {
    this.survey(body, []);
  }

  of(value: Value): Register {
    return this.registers.get(value) as Register;
  }

  /** Whether an instruction may overwrite the value without a copy. */
  dies(value: Value): boolean {
    return this.shortLived.has(value);
  }

  bind(values: readonly Value[], registers: readonly Register[]): readonly Register[] {
    for (const [i, value] of values.entries()) this.registers.set(value, registers[i]);
    return registers;
  }

  /** A register for one result. */
  define(value: Value): Register {
    return this.bind([value], [this.code.create(value.kind === 'vector' ? 'z' : 'p')])[0];
  }

  /** Consecutive registers for several. */
  defineTuple(values: readonly Value[]): readonly Register[] {
    const tuple = values.map(() => this.code.create('z'));
    for (const [place, register] of tuple.entries()) this.memberships.set(register, { tuple, place });
    return this.bind(values, tuple);
  }

  /** Results that start as copies of the sources, for an instruction that overwrites its operand. */
  overwriting(results: readonly Value[], sources: readonly Value[]): readonly Register[] {
    return this.defineTuple(results).map((register, i) => this.code.copyOf(this.of(sources[i]), register));
  }

  /** The values in consecutive registers: their own if they lie so already, and otherwise copies for the allocator to merge. */
  tupleOf(values: readonly Value[]): readonly Register[] {
    const own = values.map((value) => this.of(value));
    const first = this.memberships.get(own[0]);
    const isTuple =
      first && first.place % own.length === 0 && own.every((register, i) => register === first.tuple[first.place + i]);
    return own.length === 1 || isTuple ? own : own.map((register) => this.code.copyOf(register));
  }

  /** Whether each value has the same place in a different tuple of four, so that a strided tuple can hold them with no move. */
  liesAcrossTuples(values: readonly Value[]): boolean {
    const places = values.map((value) => this.memberships.get(this.of(value)));
    const isAligned = places.every((member) => member?.tuple.length === 4 && member.place === places[0]?.place);
    return values.length === 4 && isAligned && new Set(places.map((member) => member?.tuple)).size === 4;
  }

  /** A mask's operand; without a mask, one that is true for every lane of any size. */
  governing(mask: readonly Value[] = [], vectors = 1): Operand {
    const [kind, operand] = vectors > 1 ? (['counter', pn] as const) : (['predicate', p] as const);
    const allTrue = (): Register => {
      const register = this.code.create('p');
      this.code.emit('ptrue', written(operand(register, 8)));
      return register;
    };
    return operand(mask.length > 0 ? this.of(mask[0]) : this.code.perSection(kind, allTrue));
  }

  /** Gives the values that the body uses from outside it. */
  private survey(body: Body, carried: readonly Value[], passedOn: readonly Value[] = []): Value[] {
    const counts = new Map<Value, number>(carried.map((value) => [value, 0]));
    const outside: Value[] = [];
    const use = (value: Value, weight: number): void => {
      const count = counts.get(value);
      if (count === undefined) outside.push(value);
      else counts.set(value, count + weight);
    };
    for (const op of body) {
      const own =
        op.kind === 'loop'
          ? { carried: op.results, passedOn: op.next, uses: op.inputs.flat() }
          : { carried: [], passedOn: [], uses: usesOf(op) };
      for (const value of own.uses) use(value, 1);
      // A use inside a loop may happen many times.
      for (const inner of bodiesOf(op))
        for (const value of this.survey(inner, own.carried, own.passedOn)) use(value, 2);
      for (const result of op.results) counts.set(result, 0);
    }
    for (const value of passedOn) use(value, 1);
    for (const [value, count] of counts) if (count === 1) this.shortLived.add(value);
    return outside;
  }
}
