/** Arithmetic on complex integers. */
import type { Arithmetic } from '../../../isa/forms/integer/operations.js';
import {
  integerComplexAdd,
  integerComplexDot,
  integerComplexMultiplyAdd,
} from '../../../isa/forms/widening/operations.js';
import type { ArgumentsOf } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { type Implementation, implement } from '../../implement.js';
import { mapLanes } from '../../lanewise.js';
import { onNumbers } from '../integer/arithmetic.js';
import { pack, unpack } from './packed.js';

const partsOf = (lane: bigint, size: number): bigint[] => unpack(lane, 2, size, true);

/** The number times i, `quarters` times over. */
const turned = ([real, imaginary]: bigint[], quarters: number): bigint[] =>
  quarters === 0 ? [real, imaginary] : turned([-imaginary, real], quarters - 1);

function add(cpu: Cpu, args: ArgumentsOf<typeof integerComplexAdd>): void {
  const size = args.size / 2;
  const sum = onNumbers(cpu, { lane: 'add', size, ...(args.saturate && { saturate: 'signed' }) });
  mapLanes(cpu, args, (a, b) => {
    const addend = turned(partsOf(b, size), args.rotation);
    const results = partsOf(a, size).map((part, index) => sum(part, addend[index], 0n));
    return pack(results, size);
  });
}

/** It takes one part of the first factor, so a whole product needs two instructions. */
function multiplyAdd(cpu: Cpu, args: ArgumentsOf<typeof integerComplexMultiplyAdd>): void {
  const size = args.size / 2;
  const arithmetic: Arithmetic = args.high
    ? { lane: 'doublingHighAdd', round: true, saturate: 'signed' }
    : { lane: 'multiplyAdd' };
  const accumulate = onNumbers(cpu, { ...arithmetic, size });
  mapLanes(cpu, args, (a, b, sums) => {
    const left = partsOf(a, size)[args.rotation % 2];
    const right = turned(partsOf(b, size), args.rotation);
    const results = partsOf(sums, size).map((sum, index) => accumulate(left, right[index], sum));
    return pack(results, size);
  });
}

/** The sign of the terms that the first factor's imaginary parts give, by rotation. */
const imaginarySigns = [-1n, 1n, 1n, -1n];

function dot(cpu: Cpu, args: ArgumentsOf<typeof integerComplexDot>): void {
  const crossed = args.rotation % 2;
  mapLanes(cpu, args, (a, b, sum) => {
    const [left, right] = [a, b].map((lane) => unpack(lane, 4, args.size / 4, true));
    const sign = (k: number): bigint => (k % 2 === 0 ? 1n : imaginarySigns[args.rotation]);
    return left.reduce((total, part, k) => total + sign(k) * part * right[k ^ crossed], sum);
  });
}

export const complex: readonly Implementation[] = [
  implement(integerComplexAdd, add),
  implement(integerComplexMultiplyAdd, multiplyAdd),
  implement(integerComplexDot, dot),
];
