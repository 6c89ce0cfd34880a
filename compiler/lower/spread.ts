/** Values narrower than a byte, spread straight into elements of 8 bits or more without passing through 32-bit lanes. */
import { bitsOf, isSigned } from '../../dsl/types.js';
import { ceilDiv, div } from '../scalar.js';
import { isContiguous } from '../tensor/access.js';
import type { Element, Expr, Index } from '../tensor/ir.js';
import { unwidened } from '../tensor/range.js';
import { addressOf, type Context, type Line, loadRun, windowOf } from './memory.js';
import { compute, integerConstant, sequence, shift, type Vectors } from './vectors.js';

/** The narrow element that the expression only widens, if what one byte of it becomes fits in a lane. */
export function spreadable(expr: Expr, lane: Index, bits: number): Element | undefined {
  const read = unwidened(expr);
  const own = bitsOf(read.type);
  return read.kind === 'element' && own < 8 && bits >= 8 && bits <= 8 * own && isContiguous(read, lane)
    ? read
    : undefined;
}

/** Each lane takes a byte, whose fields then move apart by halves. Packing starts each line on a whole byte. */
export function loadSpread(context: Context, element: Element, line: Line, bits: number, count: number): Vectors {
  const { b } = context;
  const own = bitsOf(element.type);
  const perByte = 8 / own;
  const laneBits = perByte * bits;
  const { first, end } = windowOf(line);
  const window = { first: div(first, perByte), end: end && ceilDiv(end, perByte) };
  const address = addressOf(context, element, line.positions);
  let vectors = loadRun(b, { address, window, laneBits, memoryBits: 8, isStable: true }, count);
  for (let together = perByte / 2; together >= 1; together /= 2) {
    const [width, pitch] = [together * own, together * bits];
    const kept = sequence(laneBits / pitch).reduce((mask) => (mask << BigInt(pitch)) | BigInt(2 ** width - 1), 0n);
    const doubled = compute(b, 'or', laneBits, vectors, shift(b, 'shiftLeft', laneBits, vectors, pitch - width));
    vectors = compute(b, 'and', laneBits, doubled, integerConstant(b, laneBits, kept));
  }
  if (!isSigned(element.type)) return vectors;
  return shift(b, 'shiftRightSigned', bits, shift(b, 'shiftLeft', bits, vectors, bits - own), bits - own);
}
