/** What valid programs check to. */
import { describe, expect, test } from 'vitest';
import { parseDirectives } from '../../dsl/index.js';
import type { Directive } from '../../dsl/program.js';
import { textOf } from '../../dsl/source.js';
import { check, diagnosticsOf, examples, kernelOf, showStatements } from './support.js';

const inputs = `A: f32[M, K], B: f32[K, N], x: f32[K], Z: f32[H, M, K], U: f32[1, K, N], column: f32[M, 1], F: f32[4, 8],
  s: f32, d: f64, i: i32, w: i64, h: f16[K], q: i8[K], code: u2[N, K], table: i8[4]`;
const checked = (statement: string, define?: Record<string, number>) =>
  showStatements(kernelOf(`kernel f(${inputs}) -> (Y: f32) {\n${statement}\nY = 0 }`, define))[0];

describe('whole tensors are spelt with indices', () => {
  test.each([
    ['A @ B', 'T[m<M n<N] = sum[k<K](* A[m k] B[k n])'],
    ['A @ x', 'T[m<M] = sum[k<K](* A[m k] x[k])'],
    ['x @ B', 'T[n<N] = sum[k<K](* x[k] B[k n])'],
    ['x @ x', 'T[] = sum[k<K](* x[k] x[k])'],
    ['Z @ B', 'T[h<H m<M n<N] = sum[k<K](* Z[h m k] B[k n])'],
    ['Z @ U', 'T[h<H m<M n<N] = sum[k<K](* Z[h m k] U[0 k n])'],
    ['Z @ x', 'T[h<H m<M] = sum[k<K](* Z[h m k] x[k])'],
    ['x @ Z.T', 'T[h<H m<M] = sum[k<K](* x[k] Z[h m k])'],
    ['A @ A.T', 'T[m<M m2<M] = sum[k<K](* A[m k] A[m2 k])'],
    ['(A @ B).T', 'T[n<N m<M] = sum[k<K](* A[m k] B[k n])'],
    ['A @ B @ B.T', 'T[m<M k<K] = sum[n<N](* sum[k2<K](* A[m k2] B[k2 n]) B[k n])'],
    ['column * x + s', 'T[m<M k<K] = (+ (* column[m 0] x[k]) s)'],
    ['F.T @ F', 'T[i<8 j<8] = sum[i2<4](* F[i2 i] F[i2 j])'],
    ['table[code] @ q', 'T[n<N] = sum[k<K](* i32(table{code[n k]}) i32(q[k]))'],
    ['x / sum[k](x[k])', 'T[k2<K] = (/ x[k2] sum[k<K]x[k])'],
  ])('%s', (value, expected) => expect(checked(`let T = ${value}`)).toBe(expected));

  test('fixed axes are named as in a matrix product', () => {
    const kernel = kernelOf('kernel f(A: f32[2, 3, 4], B: f32[4, 5]) -> (C: f32[2, 3, 5]) { C = A @ B }');
    expect(showStatements(kernel)).toEqual(['C[b<2 m<3 n<5] = sum[k<4](* A[b m k] B[k n])']);
  });

  test('a value broadcasts to its output, and an inout reads its own element', () => {
    const kernel = kernelOf('kernel f(b: f32[N]) -> (Y: f32[M, N], inout C: f32[M, N]) {\nY = b\nC = C + Y }');
    expect(showStatements(kernel)).toEqual(['Y[m<M n<N] = b[n]', 'C[m<M n<N] = (+ C[m n] Y[m n])']);
  });
});

describe('types', () => {
  test.each([
    ['1', '1:i32'],
    ['1e-5', `${Math.fround(1e-5)}:f32`],
    ['d * 0.1', '(* d 0.1:f64)'],
    ['d * (1 / 3)', '(* d (/ 1:f64 3:f64))'],
    ['s + 2', '(+ s 2:f32)'],
    ['max(s, -inf)', '(max s -Infinity:f32)'],
    ['i + -2147483648', '(+ i -2147483648:i32)'],
    ['w - 9007199254740993', '(- w 9007199254740993:i64)'],
    ['select(i, 1, s / s)', '(select i 1:f32 (/ s s))'],
    ['select(s > 0, 1, -1) * d', '(* (select (> s 0:f32) 1:f64 -1:f64) d)'],
    ['i32(-128 - s * s)', 'i32((- -128:f32 (* s s)))'],
    ['1 / sqrt(f32(K))', '(/ 1:f32 (sqrt f32(#K)))'],
    ['f16(0.1)', '0.0999755859375:f16'],
    ['i8(300)', '127:i8'],
    ['f64(1 / 3)', '(/ 1:f64 3:f64)'],
    ['f32(s)', 's'],
    ['-s * s - s - .5', '(- (- (* (neg s) s) s) 0.5:f32)'],
    ['s + s < s * s', '(< (+ s s) (* s s))'],
    ['F[3, 7]', 'F[3 7]'],
    ['sum[k](h[k] * f32(q[k]))', 'sum[k<K](* f32(h[k]) f32(i32(q[k])))'],
    ['sum[k](x[k]) - max[k](x[k])', '(- sum[k<K]x[k] max[k2<K]x[k2])'],
    ['min[m, k](A[m, k] * sum[n](B[k, n]))', 'min[m<M k<K](* A[m k] sum[n<N]B[k n])'],
  ])('%s', (value, expected) => expect(checked(`let T = ${value}`)).toBe(`T[] = ${expected}`));

  test('an intermediate keeps a narrow type, unless that is narrower than a byte', () => {
    const { tensors } = kernelOf(`kernel f(${inputs}) -> (Y: f16) {\nlet a = h\nlet b = code\nY = 1 }`);
    expect([tensors.get('a'), tensors.get('b')]).toMatchObject([
      { type: 'f16', shape: ['K'], role: 'intermediate' },
      { type: 'i32', shape: ['N', 'K'] },
    ]);
  });

  test('tensors may take the names of functions and keywords', () => {
    const kernel = kernelOf('kernel f(min: f32, letter: f32[N]) -> (sum: f32[N]) { sum[n] = min(letter[n], min) }');
    expect(showStatements(kernel)).toEqual(['sum[n<N] = (min letter[n] min)']);
  });
});

describe('files', () => {
  test.each(examples)('$file passes', ({ text }) => expect(diagnosticsOf(text)).toEqual([]));

  test('the signature is recorded in order', () => {
    const kernel = kernelOf('kernel f(const W: strided i4[N, 8], a: i64,) -> (inout C: f64[M, N]) { C = C }');
    expect(kernel.dimensions).toEqual(['N', 'M']);
    expect([...kernel.tensors.values()]).toMatchObject([
      { name: 'W', type: 'i4', shape: ['N', 8], role: 'input', isConst: true, isStrided: true, isInout: false },
      { name: 'a', type: 'i64', shape: [], role: 'input', isConst: false, isStrided: false },
      { name: 'C', role: 'output', isInout: true },
    ]);
  });

  test('a defined dimension is a number, and its index keeps its name', () => {
    expect(checked('let T = A @ B * f32(K)', { M: 1, K: 64 })).toBe(
      'T[m<1 n<N] = (* sum[k<64](* A[m k] B[k n]) f32(64:i32))',
    );
    expect(kernelOf('kernel f(A: f32[M, N]) -> (Y: f32[M, N]) { Y = A }', { M: 3 }).dimensions).toEqual(['N']);
  });

  const clean =
    '# a (\nkernel f(A: f32[N]) // b\n  -> (Y: f32[N]) {\n  let T = (A # é 😀 ]\n    + 1) // c\n\n  Y = T\n}\n';
  test.each([
    ['as it is', clean],
    ['with a byte-order mark', `\uFEFF${clean}`],
    ['with CRLF', clean.replaceAll('\n', '\r\n')],
    ['with tabs', clean.replaceAll(' ', '\t')],
    ['with no last newline', `${clean}# end`],
  ])('a file reads the same %s', (_, text) => {
    expect(showStatements(kernelOf(text))).toEqual(['T[n<N] = (+ A[n] 1:f32)', 'Y[n<N] = T[n]']);
  });

  test('a file may hold 1,000 statements', () => {
    const steps = Array.from({ length: 999 }, (_, i) => `let t${i + 1} = t${i} + 1\n`).join('');
    expect(kernelOf(`kernel f(t0: f32[N]) -> (Y: f32[N]) {\n${steps}Y = t999 }`).statements).toHaveLength(1000);
  });
});

describe('schedules', () => {
  const brief = (directives: readonly Directive[]) =>
    directives.map(({ target, name, words }) => [target ?? '', name, ...words.map((word) => word.text)].join('|'));

  test('each goes to its kernel, wherever it stands', () => {
    const block = 'schedule g { tiles 2x2; block m 256 # why\n order n m\n for Y { unroll 4; pack } }';
    const definition = 'kernel g() -> (Y: f32[N]) { Y = 2 }';
    const [f, g] = check(`kernel f() -> (Y: f32[N]) { Y = 1 }\n${block}\n${definition}\n`).kernels;
    expect([f.schedule, f.scheduleBlock]).toEqual([[], undefined]);
    expect(brief(g.schedule)).toEqual(['|tiles|2x2', '|block|m|256', '|order|n|m', 'Y|unroll|4', 'Y|pack']);
    const spans = [g.scheduleBlock, g.definition, g.span, g.schedule[1].span, g.schedule[1].words[1].span];
    expect(spans.map((span) => span && textOf(span))).toEqual([block, definition, 'g', 'block m 256', '256']);
  });

  test('directives parse on their own', () => {
    const parse = (text: string) => brief(parseDirectives({ name: '--schedule', text }));
    expect(parse(' strategy dot;for Y{format 1x4};')).toEqual(['|strategy|dot', 'Y|format|1x4']);
    expect(parse('')).toEqual([]);
    expect(() => parse('tiles=2')).toThrow(
      "--schedule:1:6: error: expected a word, ';' or the end of the line, found '='",
    );
  });
});
