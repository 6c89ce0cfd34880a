/** Functions that keep more values live than some class of registers has, run on the emulator. */
import { expect, test } from 'vitest';
import type { Bank, Register } from '../../backend/machine/ir.js';
import * as o from '../../backend/machine/operands.js';
import { Code } from '../../backend/select/code.js';
import { Machine } from '../../driver/index.js';
import { finish, profile, signatureOf } from '../support/machine-code.js';

const { immediate, list, memory, p, pn, updated, written, x, z, zeroing } = o;
const words = 256;
/** At 128 bits a vector has four words, and ZA sixteen vectors. */
const svl = 128;
const range = (length: number) => Array.from({ length }, (_, i) => i);
const input = range(words).map((i) => 1000 + i);
const vector = (number: number) => input.slice(4 * number, 4 * number + 4);

/** What the functions are written with. They read `input` from its start, and write their output in order. */
class Writer extends Code {
  readonly from = this.create('x');
  readonly to = this.create('x');

  fresh(bank: Bank, mnemonic: string, operand: (register: Register) => o.Operand, ...others: o.OperandLike[]) {
    const register = this.create(bank);
    this.emit(mnemonic, written(operand(register)), ...others);
    return register;
  }

  number(value: number) {
    return this.fresh('x', 'mov', x, immediate(value));
  }

  /** A value that cannot be made again, and so must be kept. */
  opaque(value: number) {
    return this.fresh('x', 'add', x, x(this.number(0)), immediate(value));
  }

  everyLane() {
    return pn(this.fresh('p', 'ptrue', (register) => pn(register, 32)));
  }

  advance(pointer: Register, vectors: number) {
    this.emit('addsvl', written(x(pointer)), x(pointer), immediate(vectors));
  }

  load(count: number, stride = 1) {
    const tuple = range(count).map(() => this.create('z'));
    this.emit('ld1w', written(list(tuple, 32, stride)), zeroing(this.everyLane()), memory(x(this.from)));
    this.advance(this.from, count);
    return tuple;
  }

  store(tuple: readonly Register[], stride = 1, mask = this.everyLane()) {
    this.emit('st1w', list(tuple, 32, stride), mask, memory(x(this.to)));
    this.advance(this.to, tuple.length);
  }

  repeat(turns: number, build: () => void) {
    const [counter, name] = [this.opaque(turns), this.createLabel('turn')];
    this.add([{ kind: 'label', name }]);
    build();
    this.emit('subs', written(x(counter)), x(counter), immediate(1));
    this.emit('b.gt', o.label(name));
  }
}

function expectOutput(expected: number[], spilledBanks: Bank[], build: (code: Writer) => void) {
  const machine = new Machine({ svl });
  const addresses = [machine.allocate(Int32Array.from(input)), machine.allocate(4 * expected.length)];
  const code = new Writer(profile, true);
  const items = code.nested('function', () => {
    // The allocator leaves X18 alone.
    for (const [i, register] of [code.from, code.to].entries())
      code.emit('ldr', written(x(register)), memory(x(18), immediate(8 * i)));
    code.emit('smstart');
    build(code);
    code.emit('smstop');
  });
  const finished = finish({
    signature: signatureOf(),
    items,
    usesStreaming: true,
    usesZa: true,
    registers: code.registers,
  });
  machine.load(finished.code);
  machine.setX(18, machine.allocate(BigUint64Array.from(addresses, BigInt)));
  machine.run();
  expect([...machine.read(addresses[1], Int32Array, expected.length)]).toEqual(expected);
  expect([...new Set([...finished.allocation.homes.keys()].map(({ bank }) => bank))]).toEqual(spilledBanks);
}

test.each([
  { tuples: 8, count: 4, stride: 1, spilled: [] },
  { tuples: 12, count: 4, stride: 1, spilled: ['z'] },
  { tuples: 8, count: 4, stride: 4, spilled: [] },
  { tuples: 11, count: 4, stride: 4, spilled: ['z'] },
  { tuples: 20, count: 2, stride: 8, spilled: ['z'] },
])('$tuples tuples of $count vectors, $stride apart, come out in reverse', ({ tuples, count, stride, spilled }) => {
  const expected = range(tuples)
    .reverse()
    .flatMap((tuple) => range(count).flatMap((place) => vector(tuple * count + place)));
  expectOutput(expected, spilled as Bank[], (code) => {
    const loaded = range(tuples).map(() => code.load(count, stride));
    for (const tuple of loaded.reverse()) code.store(tuple, stride);
  });
});

test('four consecutive tuples are read across as strided ones', () => {
  const expected = range(4).flatMap((place) => range(4).flatMap((tuple) => vector(4 * tuple + place)));
  expectOutput(expected, [], (code) => {
    const loaded = range(4).map(() => code.load(4));
    for (const place of range(4))
      code.store(
        loaded.map((tuple) => code.copyOf(tuple[place])),
        4,
      );
  });
});

test.each([
  { count: 8, spilled: [] },
  { count: 20, spilled: ['p'] },
])('$count predicates govern stores from P0 to P7', ({ count, spilled }) => {
  const expected = range(count).flatMap((i) => vector(0).map((word, lane) => (lane < i % 5 ? word : 0)));
  expectOutput(expected, spilled as Bank[], (code) => {
    const [data] = code.load(2);
    const masks = range(count).map((i) =>
      code.fresh('p', 'whilelt', (own) => p(own, 32), 'xzr', x(code.number(i % 5))),
    );
    for (const mask of masks) code.store([data], 1, p(mask));
  });
});

test.each([
  { count: 8, spilled: [] },
  { count: 12, spilled: ['p'] },
])('$count counters govern stores from PN8 to PN15', ({ count, spilled }) => {
  const expected = range(count).flatMap((i) => range(8).map((lane) => (lane < i ? input[lane] : 0)));
  expectOutput(expected, spilled as Bank[], (code) => {
    const pair = code.load(2);
    const masks = range(count).map((i) =>
      code.fresh('p', 'whilelt', (own) => pn(own, 32), 'xzr', x(code.number(i)), 'vlx2'),
    );
    for (const mask of masks) code.store(pair, 1, pn(mask));
  });
});

test.each([
  { count: 4, spilled: [] },
  { count: 9, spilled: ['x'] },
])('$count selectors name vectors of ZA from W12 to W15', ({ count, spilled }) => {
  expectOutput(range(count).reverse().flatMap(vector), spilled as Bank[], (code) => {
    const vectors = range(count).map((i) => o.arrayVector({ register: code.opaque(i), offset: 0 }));
    for (const [mnemonic, pointer] of [
      ['ldr', code.from],
      ['str', code.to],
    ] as const) {
      for (const each of vectors) {
        code.emit(mnemonic, each, memory(x(pointer)));
        code.advance(pointer, 1);
      }
      vectors.reverse();
    }
  });
});

test('seven selectors name groups of ZA from W8 to W11', () => {
  // There are four groups, so the last three selectors overwrite what the first three wrote.
  const expected = [4, 5, 6, 3, 4, 5, 6].flatMap((tuple) => input.slice(16 * tuple, 16 * tuple + 16));
  expectOutput(expected, ['x'], (code) => {
    const groups = range(7).map((i) => o.vectorGroup(64, { register: code.opaque(i), offset: 0 }));
    for (const group of groups) code.emit('mov', group, list(code.load(4), 64));
    for (const group of groups) {
      const tuple = range(4).map(() => code.create('z'));
      code.emit('mov', written(list(tuple, 64)), group);
      code.store(tuple);
    }
  });
});

test('forty sums and their steps last through nested loops', () => {
  expectOutput(
    range(40).map((i) => i + 6 * (100 + i)),
    ['x'],
    (code) => {
      const sums = range(40).map((i) => code.opaque(i));
      const steps = range(40).map((i) => (i % 2 === 0 ? code.opaque(100 + i) : code.number(100 + i)));
      code.repeat(2, () =>
        code.repeat(3, () => {
          for (const [i, sum] of sums.entries()) code.emit('add', written(x(sum)), x(sum), x(steps[i]));
        }),
      );
      for (const [i, sum] of sums.entries()) code.emit('str', o.w(sum), memory(x(code.to), immediate(4 * i)));
    },
  );
});

test('a spilled vector that an instruction updates in place keeps each turn’s result', () => {
  expectOutput(
    input.slice(0, 160).map((word) => word + 3 * 7),
    ['z'],
    (code) => {
      const pairs = range(20).map(() => code.load(2));
      const singles = pairs.flat().map((own) => code.copyOf(own));
      code.repeat(3, () => {
        for (const own of singles) code.emit('add', updated(z(own, 32)), z(own, 32), immediate(7));
      });
      for (const i of range(20)) code.store(singles.slice(2 * i, 2 * i + 2).map((own) => code.copyOf(own)));
    },
  );
});

test('a register that some path reads before writing it is refused', () => {
  const build = (code: Writer) => {
    code.emit('cbz', x(code.from), o.label('past'));
    const value = code.number(1);
    code.add([{ kind: 'label', name: 'past' }]);
    code.emit('str', x(value), memory(x(code.to)));
  };
  expect(() => expectOutput([0, 0], [], build)).toThrow('may be read before it is written');
});
