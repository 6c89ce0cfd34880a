/** Selection for loads and stores. */
import { scalar } from '../../compiler/scalar.js';
import { vectorBytes } from '../../compiler/target.js';
import type { OpOf } from '../../compiler/tile/ir.js';
import { immediate, inVectors, list, memory, type Operand, written, x, zeroing } from '../machine/operands.js';
import { addressOperand } from './addresses.js';
import type { Code } from './code.js';
import { registerFor } from './scalars.js';
import type { Rules } from './selection.js';

const sizeLetters: Readonly<Record<number, string>> = { 8: 'b', 16: 'h', 32: 'w', 64: 'd' };
const segmentBits = 128;

function contiguous(code: Code, { memoryBits, laneBits, scalars }: OpOf<'load' | 'store'>, vectors: number): Operand {
  const unit = vectorBytes(code.target).times((vectors * memoryBits) / laneBits);
  return addressOperand(code, scalars[0], {
    unit,
    least: -8,
    greatest: 7,
    offset: (units) => inVectors(units * vectors),
    indexBytes: memoryBits / 8,
  });
}

export const transferRules: Rules<'load' | 'loadRepeated' | 'store' | 'loadTable'> = {
  load({ code, values }, op) {
    const { memoryBits, laneBits, isSigned, results, inputs } = op;
    const target = written(list(values.defineTuple(results), laneBits));
    const mask = zeroing(values.governing(inputs[0], results.length));
    code.emit(
      `ld1${isSigned ? 's' : ''}${sizeLetters[memoryBits]}`,
      target,
      mask,
      contiguous(code, op, results.length),
    );
  },
  loadRepeated({ code, values }, { memoryBits, laneBits, isSigned, results, inputs, scalars }) {
    const bytes = memoryBits / 8;
    const isSegment = memoryBits === segmentBits;
    const reach = isSegment ? { least: -8, greatest: 7, indexBytes: laneBits / 8 } : { least: 0, greatest: 63 };
    const address = addressOperand(code, scalars[0], {
      ...reach,
      unit: scalar(bytes),
      offset: (units) => [immediate(units * bytes)],
    });
    const mnemonic = isSegment
      ? `ld1rq${sizeLetters[laneBits]}`
      : `ld1r${isSigned ? 's' : ''}${sizeLetters[memoryBits]}`;
    code.emit(
      mnemonic,
      written(list(values.defineTuple(results), laneBits)),
      zeroing(values.governing(inputs[0])),
      address,
    );
  },
  store({ code, values }, op) {
    const [vectors, mask] = op.inputs;
    const source = list(values.tupleOf(vectors), op.laneBits, values.liesAcrossTuples(vectors) ? 4 : 1);
    code.emit(
      `st1${sizeLetters[op.memoryBits]}`,
      source,
      values.governing(mask, vectors.length),
      contiguous(code, op, vectors.length),
    );
  },
  loadTable({ code }, { scalars }) {
    code.emit('ldr', 'zt0', memory(x(registerFor(code, scalars[0]))));
  },
};
