/** Permutations at their edges. Results are worked from the architecture's rules; spellings are LLVM's. */
import { expect, test } from 'vitest';
import { machine, respell } from './support.js';

/** The words of z0 to z3 count from 0 to 15, p0 has the middle two, and p1 none. */
function numbered(options = {}) {
  const made = machine(options);
  for (const register of [0, 1, 2, 3]) made.run(`index z${register}.s, #${4 * register}, #1`);
  made.setP(0, 32, '0110');
  return made;
}

test.each([
  ['zip2 z0.s, z0.s, z1.s', [2, 6, 3, 7]],
  ['uzp2 z0.s, z0.s, z1.s', [1, 3, 5, 7]],
  ['trn2 z0.s, z0.s, z1.s', [1, 5, 3, 7]],
  ['zip1 v0.2s, v1.2s, v2.2s', [4, 8, 0, 0]],
  ['zip { z0.s - z3.s }, { z0.s - z3.s }', [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]],
  ['uzp { z0.s, z1.s }, z1.s, z0.s', [4, 6, 0, 2, 5, 7, 1, 3]],
  ['uunpk { z0.d, z1.d }, z0.s', [0, 0, 1, 0, 2, 0, 3, 0]],
  ['revd z0.q, p1/m, z1.q', [0, 1, 2, 3]],
  ['ext z0.b, z0.b, z1.b, #12', [3, 4, 5, 6]],
  ['ext z0.b, { z1.b, z2.b }, #16', [4, 5, 6, 7]],
  ['splice z0.s, p0, z0.s, z2.s', [1, 2, 8, 9]],
  ['splice z0.s, p1, z0.s, z2.s', [8, 9, 10, 11]],
  ['compact z0.s, p0, z1.s', [5, 6, 0, 0]],
  ['mov z0.s, z1.s[4]', [0, 0, 0, 0]],
  ['tbl z0.s, { z31.s, z0.s }, z1.s', [0, 1, 2, 3]],
  ['tbl z0.s, { z2.s }, z1.s', [0, 0, 0, 0]],
  ['tbx z0.s, z2.s, z1.s', [0, 1, 2, 3]],
  ['lasta s0, p1, z1.s', [4, 0, 0, 0]],
  ['lastb s0, p1, z1.s', [7, 0, 0, 0]],
  ['clasta z0.s, p0, z0.s, z1.s', [7, 7, 7, 7]],
  ['clasta z0.s, p1, z0.s, z1.s', [0, 1, 2, 3]],
  ['insr z0.s, s2', [8, 0, 1, 2]],
  ['mov z0.s, p0/z, #-512', [0, -512, -512, 0]],
  ['eorbt z0.s, z1.s, z2.s', [4 ^ 9, 1, 6 ^ 11, 3]],
])('%s', (text, lanes) => {
  const { run, z } = numbered();
  run(text);
  expect([0, 1, 2, 3].flatMap((register) => z(register, 32)).slice(0, lanes.length)).toEqual(lanes);
});

test('a predicate is permuted with the bits between its lanes', () => {
  const { run, p, setP } = machine();
  setP(0, 8, '01101');
  run('rev p0.s, p0.s');
  expect(p(0, 8)).toBe('0000000010000110');
});

test('interleaving more registers than a vector has lanes is undefined', () => {
  expect(() => machine().run('zip { z0.d - z3.d }, { z0.d - z3.d }')).toThrow('at least 256 bits');
  expect(() => machine({ bits: 256 }).run('uzp { z0.q - z3.q }, { z0.q - z3.q }')).toThrow('at least 512 bits');
});

test('only element 0 moves to a general register in streaming mode without FA64', () => {
  const { cpu, run } = numbered({ profile: 'apple-m4' });
  run('mov w0, v1.s[0]');
  expect(cpu.x(0)).toBe(4n);
  expect(() => run('mov w0, v1.s[1]')).toThrow('illegal in streaming mode');
});

test.each([
  ['mov z0.b, #255', 'mov z0.b, #-1'],
  ['mov z0.h, #0xff00', 'mov z0.h, #-256'],
  ['mov z0.h, #255, lsl #8', 'mov z0.h, #-256'],
  ['dup z0.h, #0, lsl #8', 'mov z0.h, #0, lsl #8'],
  ['cpy z0.s, p0/z, #0xffffff80', 'mov z0.s, p0/z, #-128'],
  ['dup z0.d, #0xffffffffffffff80', 'mov z0.d, #-128'],
  ['fmov z0.s, #0.0', 'mov z0.s, #0'],
  ['fmov z0.s, p0/m, #0.0', 'mov z0.s, p0/m, #0'],
  ['dup z0.s, z1.s[0]', 'mov z0.s, s1'],
  ['tbl z0.s, z1.s, z2.s', 'tbl z0.s, { z1.s }, z2.s'],
  ['umov w0, v1.s[1 - 1]', 'mov w0, v1.s[0]'],
])('%s is %s', (text, printed) => expect(respell(text)).toBe(printed));

test.each([
  ['dup z0.s, #255', 'expected -128 to 127, or a multiple of 256'],
  ['dup z0.b, #256', 'expected -128 to 255'],
  ['dup z0.b, #0, lsl #8', 'the shift must be 0'],
  ['umov w0, v1.h[8]', 'expected 0 to 7'],
])('%s is refused', (text, message) => expect(() => respell(text)).toThrow(message));
