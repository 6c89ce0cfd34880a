/** The registers that hold tile IR's values, and gathering them into the tuples that multi-vector instructions need. */
import { type Body, bodiesOf, type Value } from '../../compiler/tile/ir.js';
import type { Register } from '../machine/ir.js';
import { type Operand, p, pn, written } from '../machine/operands.js';
import type { Code } from './code.js';

interface Membership {
  readonly tuple: readonly Register[];
  readonly place: number;
}

interface Count {
  readonly value: Value;
  /** Where it is defined. */
  readonly body: Body;
  uses: number;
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
    this.survey(body, new Map(), [], []);
  }

  of(value: Value): Register {
    return this.registers.get(value) as Register;
  }

  /** Whether an instruction may overwrite the value without a copy. */
  dies(value: Value): boolean {
    return this.shortLived.has(value);
  }

  bind(values: readonly Value[], registers: readonly Register[]): readonly Register[] {
    for (let i = 0; i < values.length; i++) this.registers.set(values[i], registers[i]);
    return registers;
  }

  /** A register for one result. */
  define(value: Value): Register {
    const register = this.code.create(value.kind === 'vector' ? 'z' : 'p');
    this.registers.set(value, register);
    return register;
  }

  /** Consecutive registers for several. */
  defineTuple(values: readonly Value[]): readonly Register[] {
    const tuple = values.map(() => this.code.create('z'));
    for (let place = 0; place < tuple.length; place++) this.memberships.set(tuple[place], { tuple, place });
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
    const operand = vectors > 1 ? pn : p;
    if (mask.length > 0) return operand(this.of(mask[0]));
    const allTrue = (): Register => {
      const register = this.code.create('p');
      this.code.emit('ptrue', written(operand(register, 8)));
      return register;
    };
    return operand(this.code.perSection(vectors > 1 ? 'counter' : 'predicate', allTrue));
  }

  /** `carried` is what a loop brings into its body, and `passedOn` what the body gives for the next turn. */
  private survey(body: Body, counts: Map<Value, Count>, carried: readonly Value[], passedOn: readonly Value[]): void {
    const own: Count[] = [];
    const define = (value: Value): void => {
      const count = { value, body, uses: 0 };
      counts.set(value, count);
      own.push(count);
    };
    const use = (value: Value): void => {
      const count = counts.get(value) as Count;
      // A use inside a loop may happen many times.
      count.uses += count.body === body ? 1 : 2;
    };
    const useAll = (values: readonly Value[]): void => values.forEach(use);
    carried.forEach(define);
    body.forEach((op) => {
      op.inputs.forEach(useAll);
      if (op.kind === 'loop') this.survey(op.body, counts, op.results, op.next);
      else if ('body' in op) for (const inner of bodiesOf(op)) this.survey(inner, counts, [], []);
      op.results.forEach(define);
    });
    passedOn.forEach(use);
    for (const { value, uses } of own) if (uses === 1) this.shortLived.add(value);
  }
}
