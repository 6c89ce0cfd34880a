/** Predicate instructions at their edges. Results are worked from the architecture's rules; spellings are LLVM's. */
import { expect, test } from 'vitest';
import { machine, respell } from './support.js';

test.each([
  ['pow2', 8n],
  ['vl7', 7n],
  ['vl8', 8n],
  ['vl16', 0n],
  ['mul3', 6n],
  ['#20', 0n],
  ['all, mul #16', 128n],
])('the pattern %s counts %i of eight lanes', (pattern, count) => {
  const { cpu, run } = machine({ bits: 256 });
  run(`cntw x0, ${pattern}`);
  expect(cpu.x(0)).toBe(count);
});

test.each([
  ['whilelt p0.s, x0, x1', -1n, 2n, '1110', 0b1010],
  ['whilelo p0.s, x0, x1', -1n, 2n, '0000', 0b0110],
  ['whilelt p0.s, w0, w1', 0x1_0000_0000n, 1n, '1000', 0b1010],
  ['whilele p0.s, w0, w1', 0x7fff_fffen, 0x7fff_ffffn, '1111', 0b1000],
  ['whilegt p0.s, x0, x1', 5n, 3n, '0011', 0b0000],
  ['whilehs p0.s, x0, x1', 1n, 0n, '1111', 0b1000],
  ['whilewr p0.s, x0, x1', 100n, 109n, '1100', 0b1010],
  ['whilewr p0.s, x0, x1', 109n, 100n, '1111', 0b1000],
  ['whilerw p0.s, x0, x1', 109n, 100n, '1100', 0b1010],
  ['whilewr p0.s, x0, x1', 100n, 103n, '1111', 0b1000],
  ['whilerw p0.s, x0, x1', 103n, 100n, '1111', 0b1000],
])('%s with %i and %i', (text, first, second, lanes, flags) => {
  const { cpu, run, p } = machine();
  cpu.setX(0, first);
  cpu.setX(1, second);
  run(text);
  expect([p(0, 32), cpu.nzcv]).toEqual([lanes, flags]);
});

test('a counter expands into predicates, whose numbers wrap round', () => {
  const { cpu, run, p } = machine();
  cpu.setX(0, 13n);
  run('whilelt pn8.s, xzr, x0, vlx4', 'pext { p15.s, p0.s }, pn8[1]', 'cntp x1, pn8.s, vlx4', 'cntp x2, pn8.d, vlx2');
  expect([...cpu.p(8)]).toEqual([(13 << 3) | 4, 0]);
  expect([p(15, 32), p(0, 32), cpu.x(1), cpu.x(2)]).toEqual(['1111', '1000', 13n, 4n]);
});

test.each([
  ['brka p0.b, p1/z, p2.b', '0110100000000000'],
  ['brkb p0.b, p1/z, p2.b', '0110000000000000'],
  ['brkb p0.b, p1/m, p2.b', '1111001111111111'],
  ['brkpa p0.b, p1/z, p1.b, p2.b', '0110100000000000'],
  ['brkpa p0.b, p1/z, p2.b, p2.b', '0000000000000000'],
  ['brkn p0.b, p1/z, p2.b, p0.b', '0000000000000000'],
  ['pnext p2.b, p1, p2.b; mov p0.b, p2.b', '0000010000000000'],
])('%s ignores inactive lanes', (text, lanes) => {
  const { run, p, setP } = machine();
  setP(1, 8, '011011');
  setP(2, 8, '100010');
  run('ptrue p0.b', ...text.split('; '));
  expect(p(0, 8)).toBe(lanes);
});

test('flags come from the governing predicate as it was before the result overwrote it', () => {
  const { cpu, run, p } = machine();
  run('ptrue p0.s', 'index z0.s, #-1, #1', 'cmpeq p0.s, p0/z, z0.s, #0');
  expect([p(0, 32), cpu.nzcv]).toEqual(['0100', 0b0010]);
});

test.each([
  ['sqincw x0, w0', 0x7fff_fffen, 0x7fff_ffffn],
  ['sqdecw x0, w0', 0x8000_0001n, 0xffff_ffff_8000_0000n],
  ['uqincw w0', 0x5_ffff_fffen, 0xffff_ffffn],
  ['uqdecw x0', 3n, 0n],
  ['decw x0', 3n, 0xffff_ffff_ffff_ffffn],
])('%s at the end of its range', (text, before, after) => {
  const { cpu, run } = machine();
  cpu.setX(0, before);
  run(text);
  expect(cpu.x(0)).toBe(after);
});

test('the streaming length can be read outside streaming mode', () => {
  const { cpu, run } = machine({ bits: 512, streaming: false });
  run('rdsvl x0, #2', 'rdvl x1, #2', 'addspl x2, x0, #-1');
  expect([cpu.x(0), cpu.x(1), cpu.x(2)]).toEqual([128n, 32n, 120n]);
});

test.each([
  ['cmplo p0.s, p0/z, z1.s, z2.s', 'cmphi p0.s, p0/z, z2.s, z1.s'],
  ['psel pn8, pn9, p0.b[w12, #1]', 'psel p8, p9, p0.b[w12, 1]'],
  ['mov pn8.b, pn9.b', 'mov p8.b, p9.b'],
  ['pfalse pn8.b', 'pfalse p8.b'],
  ['incp z0.h, p0', 'incp z0.h, p0.h'],
  ['cntb x0, all, mul #1', 'cntb x0'],
])('%s is %s', (text, printed) => expect(respell(text)).toBe(printed));
