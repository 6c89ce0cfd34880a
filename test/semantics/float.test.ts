/** Floating-point instructions at their edges. Results are worked from the architecture's rules; spellings are LLVM's. */
import { describe, expect, test } from 'vitest';
import { FPCR, FPSR } from '../../emulator/float/index.js';
import { machine, respell } from './support.js';

/** z0, z1 and so on hold these f32 lanes, and p0 is active in the middle two of four. */
function withSingles(registers: number[][], options = {}) {
  const made = machine(options);
  const floats = (register: number) => {
    const { buffer, byteOffset, length } = made.cpu.z(register);
    return new Float32Array(buffer, byteOffset, length / 4);
  };
  for (const [register, values] of registers.entries()) floats(register).set(values);
  made.setP(0, 32, '0110');
  made.cpu.fpsr = 0;
  return { ...made, singles: (register: number) => [...floats(register)] };
}

const operands = [
  [1, 2, 3, 4],
  [5, 6, 7, 8],
  [10, 20, 30, 40],
];

test.each([
  ['fsubr z0.s, p0/m, z0.s, #0.5', [1, -1.5, -2.5, 4]],
  ['fnmsb z0.s, p0/m, z1.s, z2.s', [1, -8, -9, 4]],
  ['fmls z0.s, z1.s, z0.s[1]', [-9, -10, -11, -12]],
  ['fnmadd s0, s1, s2, s0', [-51, 0, 0, 0]],
  ['fmov z0.s, p0/m, #-0.125', [1, -0.125, -0.125, 4]],
  ['faddp z0.s, p0/m, z0.s, z1.s', [1, 11, 7, 4]],
  ['faddp v0.4s, v1.4s, v0.4s', [11, 15, 3, 7]],
  ['faddv s0, p0, z2.s', [50, 0, 0, 0]],
  ['fmaxv s0, p1, z2.s', [-Infinity, 0, 0, 0]],
  ['fminnmv s0, p1, z2.s', [Number.NaN, 0, 0, 0]],
  ['fcadd v0.4s, v0.4s, v1.4s, #90', [-5, 7, -5, 11]],
  ['fcmla z0.s, z1.s, z2.s[1], #270', [241, -178, 323, -236]],
  ['fclamp { z0.s, z1.s }, z1.s, z2.s', [5, 6, 7, 8]],
])('%s', (text, lanes) => {
  const { run, singles } = withSingles(operands);
  run(text);
  expect(singles(0)).toEqual(lanes);
});

test('FADDV adds in a tree, and FADDA in order', () => {
  const { run, singles } = withSingles([[2 ** 24, 1, 1, 1]]);
  run('ptrue p0.s', 'faddv s1, p0, z0.s', 'fadda s2, p0, s2, z0.s');
  expect([singles(1)[0], singles(2)[0]]).toEqual([2 ** 24 + 2, 2 ** 24]);
});

test('inactive lanes raise no flags', () => {
  const { cpu, run, p } = withSingles([[Number.NaN, 4, -0, -1]]);
  run('fcmgt p1.s, p0/z, z0.s, #0.0', 'fsqrt z0.s, p0/m, z0.s');
  expect([p(1, 32), cpu.fpsr]).toEqual(['0100', 0]);
  run('ptrue p0.s', 'fcmgt p1.s, p0/z, z0.s, #0.0');
  expect(cpu.fpsr).toBe(FPSR.IOC);
});

test('a signed result extends to fill a wider lane, and an unsigned one does not', () => {
  const { cpu, run, z } = machine();
  run('ptrue p0.d', 'fmov z0.d, #-3.0', 'fcvtzs z1.s, p0/m, z0.d');
  cpu.setLanes(0, 64, [0x7ff0000000000000n]);
  run('fcvtzu z2.s, p0/m, z0.d');
  expect([z(1, 64)[0], z(2, 64)[0]]).toEqual([-3, 0xffffffff]);
});

describe('FPCR.NEP', () => {
  test.each([
    ['fneg s0, s1', [-5, 2, 3, 4]],
    ['fadd s0, s1, s2', [15, 6, 7, 8]],
    ['fmadd s0, s0, s1, s2', [15, 20, 30, 40]],
    ['fmla s0, s1, v2.s[1]', [101, 2, 3, 4]],
    ['fcmeq s0, s1, s2', [0, 20, 30, 40]],
    ['scvtf s0, wzr', [0, 2, 3, 4]],
    ['fcvtzs s0, s3', [0, 2, 3, 4]],
    ['fmov s0, s1', [5, 0, 0, 0]],
    ['fcmeq s0, s1, #0.0', [0, 0, 0, 0]],
    ['faddp s0, v1.2s', [11, 0, 0, 0]],
  ])('%s merges no more than 128 bits', (text, lanes) => {
    const { cpu, run, singles } = withSingles(
      operands.map((values) => [...values, ...values]),
      { bits: 256 },
    );
    cpu.fpcr = FPCR.NEP;
    run(text);
    expect(singles(0)).toEqual([...lanes, 0, 0, 0, 0]);
  });

  test('counts as 0 in streaming mode without FA64', () => {
    const { cpu, run, singles } = withSingles(operands, { profile: 'apple-m4' });
    cpu.fpcr = FPCR.NEP;
    run('fadd s0, s1, s2');
    expect(singles(0)).toEqual([15, 0, 0, 0]);
  });
});

test.each(['fneg s1, s0', 'fabs s1, s0', 'fneg v1.4s, v0.4s', 'fabs v1.2s, v0.2s', 'fabs z1.s, p0/m, z0.s'])(
  '%s keeps the sign of a NaN only under FPCR.AH',
  (text) => {
    const results = [0, FPCR.AH].map((fpcr) => {
      const { cpu, run } = machine();
      cpu.fpcr = fpcr;
      cpu.setLanes(0, 32, [0xff800001n]);
      run('ptrue p0.s', text);
      return cpu.lane(1, 32, 0);
    });
    expect(results).toEqual([0x7f800001n, 0xff800001n]);
  },
);

test('indexed FCMLA keeps the sign of a NaN that it negates only under FPCR.AH', () => {
  const results = [0, FPCR.AH].map((fpcr) => {
    const { cpu, run } = machine();
    cpu.fpcr = fpcr;
    cpu.setLanes(2, 32, [0x7fc00001n]);
    run('fcmla z0.s, z1.s, z2.s[0], #180');
    return cpu.lane(0, 32, 0);
  });
  expect(results).toEqual([0xffc00001n, 0x7fc00001n]);
});

test.each([
  ['fcvt h2, s0', 0],
  ['fcvtn v2.4h, v0.4s', 0],
  ['fcvt z2.h, p0/m, z0.s', FPSR.OFC | FPSR.IXC],
  ['fcvt z2.h, { z0.s, z1.s }', FPSR.OFC | FPSR.IXC],
])('%s of 65536 under FPCR.AHP overflows only in SVE and SME', (text, flags) => {
  const { cpu, run } = withSingles([[65536]]);
  cpu.fpcr = FPCR.AHP;
  run('ptrue p0.s', text);
  // The same bits mean 65536 in the alternative format, and infinity in IEEE's.
  expect([cpu.lane(2, 16, 0), cpu.fpsr]).toEqual([0x7c00n, flags]);
});

describe('in streaming mode without FA64', () => {
  test.each(['fexpa z0.s, z1.s', 'fcvtzs s0, s1', 'scvtf d0, d1, #3', 'fjcvtzs w0, d0', 'fmulx s0, s1, v2.s[0]'])(
    '%s traps',
    (text) => expect(() => machine({ profile: 'apple-m4' }).run(text)).toThrow(/has no FA64|needs SVE/),
  );

  test('scalar FMULX runs', () => {
    const { run, singles } = withSingles([[0], [-Infinity]], { profile: 'apple-m4' });
    run('fmulx s0, s0, s1');
    expect(singles(0)[0]).toBe(-2);
  });
});

test.each([
  ['fmov d0, #0', 'fmov d0, xzr'],
  ['fdup z0.s, #1', 'fmov z0.s, #1.00000000'],
  ['fcmp s0, #0.00', 'fcmp s0, #0.0'],
  ['fadd z0.s, p0/m, z0.s, #0.500', 'fadd z0.s, p0/m, z0.s, #0.5'],
  ['faclt p0.s, p0/z, z0.s, z1.s', 'facgt p0.s, p0/z, z1.s, z0.s'],
  ['fcmle s0, s1, s2', 'fcmge s0, s2, s1'],
])('reads %s', (text, printed) => expect(respell(text)).toBe(printed));

test.each([
  ['fmul z0.s, p0/m, z0.s, #1.0', /0\.5 or 2\.0/],
  ['fcadd v0.4s, v0.4s, v0.4s, #180', /90 or 270/],
  ['fcmla v0.4s, v0.4s, v0.4s, #45', /0 to 270, in steps of 90/],
  ['fcvtzs w0, s0, #33', /1 to 32/],
  ['fmov s0, #0.3', /n\/16/],
])('refuses %s', (text, message) => expect(() => respell(text)).toThrow(message));
