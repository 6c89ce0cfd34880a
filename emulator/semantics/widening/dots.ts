/** Integer dot products and matrix multiplies into vectors. */
import { type Factors, integerDot, integerMatrixMultiply } from '../../../isa/forms/widening/operations.js';
import { type Implementation, implement } from '../../implement.js';
import { mapLanes } from '../../lanewise.js';
import { pack, unpack } from './packed.js';

/** Of the factors in the low `bits` of two lanes. */
function dot({ sourceSize, leftSigned, rightSigned }: Factors, bits: number, a: bigint, b: bigint): bigint {
  const right = unpack(b, bits / sourceSize, sourceSize, rightSigned);
  return unpack(a, bits / sourceSize, sourceSize, leftSigned).reduce((sum, left, k) => sum + left * right[k], 0n);
}

function multiplyMatrices(factors: Factors, a: bigint, b: bigint, sums: bigint): bigint {
  const [rows, columns] = [a, b].map((matrix) => unpack(matrix, 2, 64, false));
  const products = rows.flatMap((row) => columns.map((column) => dot(factors, 64, row, column)));
  const results = unpack(sums, 4, 32, false).map((sum, index) => sum + products[index]);
  return pack(results, 32);
}

export const dots: readonly Implementation[] = [
  implement(integerDot, (cpu, args) => mapLanes(cpu, args, (a, b, sum) => sum + dot(args, args.size, a, b))),
  implement(integerMatrixMultiply, (cpu, args) =>
    mapLanes(cpu, args, (a, b, sums) => multiplyMatrices(args, a, b, sums)),
  ),
];
