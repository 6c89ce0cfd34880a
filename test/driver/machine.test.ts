/** The library's `Machine`, `assemble` and `disassemble`. */
import { expect, test } from 'vitest';
import { AssemblyError, assemble, disassemble, InputError, Machine, TrapError } from '../../driver/index.js';

function thrownBy(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

test('an outer product from memory and a register lands in its tile', () => {
  const machine = new Machine({ svl: 128 });
  machine.streaming = machine.zaEnabled = true;
  machine.setX(0, machine.allocate(Float32Array.of(1, 2, 3, 4)));
  machine.z(1, Float32Array).set([10, 20, 30, 40]);
  machine.p(1).set([0x11, 0x01]);
  machine.tile(2, Float32Array)[3][3] = 5;
  machine.load('ptrue p0.s; ld1w {z0.s}, p0/z, [x0]; fmopa za2.s, p0/m, p1/m, z0.s, z1.s; st1w {z1.s}, p1, [x0]; ret');
  expect(machine.run()).toEqual({ reason: 'finished', executed: 5 });
  expect(machine.tile(2, Float32Array).map((row) => row.join())).toEqual([
    '10,20,30,0',
    '20,40,60,0',
    '30,60,90,0',
    '40,80,120,5',
  ]);
  expect([...machine.read(machine.x(0), Float32Array, 4)]).toEqual([10, 20, 30, 4]);
});

test('ZT0 is a live view', () => {
  const machine = new Machine({ svl: 128 });
  machine.streaming = machine.zaEnabled = true;
  machine.zt0(Uint32Array).set([5, 6, 7, 8]);
  machine.z(0, Uint8Array)[0] = 0b00_01_10_11;
  machine.load('luti2 z1.s, zt0, z0[0]');
  machine.run();
  expect([...machine.z(1, Uint32Array)]).toEqual([8, 7, 6, 5]);
});

test('it steps, stops at a limit, goes on and shows each instruction', () => {
  const machine = new Machine();
  const labels = machine.load('mov x0, #1000\n loop: subs x0, x0, #1\n b.ne loop');
  expect(machine.step()).toMatchObject({ word: 0xd2807d00, text: 'mov x0, #1000' });
  expect(machine.pc).toBe(labels.get('loop'));
  const seen: bigint[] = [];
  expect(machine.run({ limit: 4, observe: () => seen.push(machine.x(0)) })).toEqual({ reason: 'limit', executed: 4 });
  expect(seen).toEqual([999n, 999n, 998n, 998n]);
  expect(machine.run()).toEqual({ reason: 'finished', executed: 1996 });
  expect([machine.nzcv, machine.step()]).toEqual([0b0110, undefined]);
});

test('a trap is a typed error, after which the machine can go on', () => {
  const machine = new Machine();
  const data = machine.allocate(7);
  machine.setX(1, data);
  machine.load('ldr x0, [x1]; zero {za}');
  const fault = thrownBy(() => machine.run());
  expect(fault).toBeInstanceOf(TrapError);
  expect(fault).toMatchObject({
    kind: 'unmapped',
    pc: machine.pc,
    instruction: 'ldr x0, [x1]',
    address: BigInt(data + 7),
  });
  machine.setX(1, machine.sp - 8n);
  expect(thrownBy(() => machine.run())).toMatchObject({ kind: 'needs-za' });
});

test.each<(machine: Machine) => unknown>([
  () => new Machine({ svl: 64 }),
  () => new Machine({ cpu: 'm5' }),
  (machine) => machine.x(31),
  (machine) => machine.setX(0, 0.5),
  (machine) => machine.z(32, Uint8Array),
  (machine) => machine.tile(4, Float32Array),
  (machine) => machine.read(0, Uint8Array, 1),
  (machine) => machine.allocate(2 ** 30),
  (machine) => machine.run(),
  () => assemble('nop', { address: 2 }),
])('mistake %# is an InputError', (misuse) => {
  expect(() => misuse(new Machine())).toThrow(InputError);
});

test('assembly goes both ways, within a profile if one is given', () => {
  const { bytes } = assemble('zero {zt0}');
  expect([...bytes]).toEqual([0x01, 0x00, 0x48, 0xc0]);
  expect(disassemble(bytes, { address: 8 })).toEqual([{ address: 8, word: 0xc0480001, text: 'zero { zt0 }' }]);
  expect(disassemble(bytes, { cpu: 'sme' })[0].text).toBe('.inst 0xc0480001');
  expect(() => assemble('zero {zt0}', { cpu: 'sme' })).toThrow(AssemblyError);
});
