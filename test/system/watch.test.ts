/** Watchpoints on the library's Machine. */
import { expect, test } from 'vitest';
import { InputError, Machine } from '../../driver/index.js';

/** Four vectors of 64 bytes, of which the first `count` are stored as ones. */
function storing(count) {
  const machine = new Machine();
  const buffer = machine.allocate(256);
  machine.load(`
    smstart; mov z3.b, #1; whilelo pn8.b, xzr, x1, vlx4
    st1b {z0.b - z3.b}, pn8, [x0]`);
  machine.setX(0, buffer);
  machine.setX(1, count);
  return { machine, buffer };
}

const trapOf = (action) => {
  try {
    return action();
  } catch (error) {
    return error;
  }
};

test('it stops before the access, and running again completes it', () => {
  const { machine, buffer } = storing(202);
  machine.watch(buffer + 201, 8);
  const expected = { name: 'TrapError', kind: 'watchpoint', address: BigInt(buffer + 201), pc: machine.pc + 12 };
  expect(trapOf(() => machine.run())).toMatchObject(expected);
  expect([...machine.read(buffer + 200, Uint8Array, 3)]).toEqual([0, 0, 0]);
  expect(machine.run()).toEqual({ reason: 'finished', executed: 1 });
  expect([...machine.read(buffer + 200, Uint8Array, 3)]).toEqual([1, 1, 0]);
});

test('inactive elements, other kinds of access, removed watchpoints and the caller do not trigger it', () => {
  const { machine, buffer } = storing(201);
  machine.watch(buffer + 201, 8, 'any');
  machine.watch(buffer, 8, 'read');
  machine.watch(buffer, 256)();
  machine.write(buffer + 201, Uint8Array.of(9));
  expect(machine.run().reason).toBe('finished');
});

test('it stops a hot loop each time round', () => {
  const machine = new Machine();
  const buffer = machine.allocate(2 ** 16);
  machine.load('1: and x2, x1, #0xffff; ldrb w3, [x0, x2]; add x1, x1, #1; b 1b');
  machine.setX(0, buffer);
  machine.run({ limit: 4 * 2 ** 16 });
  machine.watch(buffer + 1000, 2, 'read');
  const stops = [0, 1].map(() => [trapOf(() => machine.run({ limit: 10_000 })).kind, machine.x(2)]);
  expect(stops).toEqual([1000n, 1001n].map((offset) => ['watchpoint', offset]));
});

test.each([
  [-1, 1, 'read'],
  [0, 0, 'read'],
  [0, 1, 'execute'],
])('watch(%i, %i, %s) is refused', (address, length, access) => {
  expect(() => new Machine().watch(address, length, access as 'read')).toThrow(InputError);
});
