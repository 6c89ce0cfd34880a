/** Sums in f32 of products of f16 or bf16. */
import { floatDot, floatMatrixMulAdd, floatMulAddWide } from '../../../isa/forms/float/operations.js';
import { bf16, dotAdd, mulAddWide, neg } from '../../float/index.js';
import { implement } from '../../implement.js';
import { mapLanes } from '../../lanewise.js';
import { generateLanes } from './across-lanes.js';
import { formats } from './lane-functions.js';

const halves = (pair: bigint): [bigint, bigint] => [pair & 0xffffn, pair >> 16n];

export const products = [
  implement(floatMulAddWide, (cpu, args) => {
    const format = formats[args.factors];
    mapLanes(cpu, args, (sum, a, b) => mulAddWide(cpu, format, sum, args.subtract ? neg(cpu, format, a) : a, b));
  }),

  implement(floatDot, (cpu, args) => {
    mapLanes(cpu, args, (sum, a, b) => dotAdd(cpu, formats[args.factors], sum, halves(a), halves(b)));
  }),

  implement(floatMatrixMulAdd, (cpu, args) => {
    generateLanes(cpu, args, (lane) => {
      // Where the sum's row of `zn` and its column of `zm` start, counted in pairs.
      const row = lane & ~1;
      const column = (lane & ~3) + 2 * (lane & 1);
      const addPair = (sum: bigint, pair: number): bigint =>
        dotAdd(cpu, bf16, sum, halves(cpu.lane(args.zn, 32, row + pair)), halves(cpu.lane(args.zm, 32, column + pair)));
      return addPair(addPair(cpu.lane(args.zd, 32, lane), 0), 1);
    });
  }),
];
