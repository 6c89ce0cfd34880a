/** Each builder of the WebAssembly encoder writes the opcode that LLVM knows by its name. */
import { expect, test } from 'vitest';
import type { Expression } from '../../emulator/translate/wasm/expression.js';
import { f32, f64, i32, i64 } from '../../emulator/translate/wasm/scalar.js';
import * as vectors from '../../emulator/translate/wasm/vector.js';
import { runTool } from '../support/tools.js';

const sixteen = Array<number>(16).fill(0);
const operandsOf = (name: string) =>
  ({ 'v128.const': [sixteen], 'i8x16.shuffle': [0, 0, sixteen] })[name] ?? [0, 0, 0, 0];

type Builder = (...operands: unknown[]) => Expression;

const opcodes = Object.entries({ i32, i64, f32, f64, ...vectors }).flatMap(([type, group]) =>
  Object.entries(group)
    .filter(([, build]) => typeof build === 'function')
    .map(([name, build]) => ({
      name: `${type}.${name}`,
      bytes: (build as Builder)(...operandsOf(`${type}.${name}`)).bytes,
    })),
);

const llvm = (option: string, lines: string[]) =>
  runTool(
    'llvm-mc-22',
    ['-triple=wasm32', '-mattr=+simd128,+relaxed-simd', '--no-type-check', option],
    lines.join('\n'),
  ).stdout.toString();

test('the standard opcodes disassemble to their names', () => {
  const standard = opcodes.filter(({ name }) => !name.includes('relaxed'));
  const text = llvm(
    '--disassemble',
    standard.map(({ bytes }) => `[${bytes.join(' ')}]`),
  );
  // LLVM names a widening load after the lanes that it fills.
  const names = text.match(/(?<=^\s*)[ifv]\d\S*/gm)?.map((name) => name.replace(/^\w+(?=\.load\d+x)/, 'v128'));
  expect(names).toEqual(standard.map(({ name }) => name));
});

test('the relaxed ones, which LLVM cannot disassemble, are what it assembles', () => {
  const relaxed = opcodes.filter(({ name }) => name.includes('relaxed'));
  const text = llvm('--show-encoding', [
    'f:',
    '.functype f () -> ()',
    ...relaxed.map(({ name }) => name),
    'end_function',
  ]);
  const encodings = text.match(/(?<=relaxed.*\[).*(?=\])/g)?.map((list) => list.split(',').map(Number));
  expect(encodings).toEqual(relaxed.map(({ bytes }) => bytes));
});
