/** Arithmetic and moves on groups of array vectors. */
import { addIntoArray, moveArrayVectors, multiplyIntoArray } from '../../../isa/forms/za/operations.js';
import type { ArgumentsOf } from '../../../isa/operation.js';
import type { Cpu } from '../../cpu.js';
import { add, formatOf, sub, zaContext } from '../../float/index.js';
import { type Implementation, implement } from '../../implement.js';
import { arrayVector, arrayVectorOffset, selectIndex } from '../../za.js';
import { accumulator, factorsOf } from './products.js';

/** For each register of a group, the first of its `span` array vectors. */
function selectVectors(cpu: Cpu, args: { wv: number; offset: number; count: number }, span = 1): number[] {
  const stride = cpu.streamingBytes / args.count;
  const first = selectIndex(cpu, args.wv, args.offset, stride, span);
  return Array.from({ length: args.count }, (_, member) => first + member * stride);
}

function updateVector(cpu: Cpu, vector: number, size: number, update: (old: bigint, lane: number) => bigint): void {
  for (let lane = 0; lane < cpu.laneCount(size); lane++) {
    const offset = arrayVectorOffset(cpu, vector) + (lane * size) / 8;
    cpu.store.write(offset, size, update(cpu.store.read(offset, size), lane));
  }
}

function multiply(cpu: Cpu, args: ArgumentsOf<typeof multiplyIntoArray>): void {
  const { size, count, pairing, second } = args;
  const ways = size / args.sourceSize;
  const [span, depth] = pairing === 'long' ? [ways, 1] : [1, ways];
  const perSegment = 128 / args.sourceSize;
  const accumulate = accumulator(cpu, args);
  const lefts = Array.from({ length: count }, (_, member) => factorsOf(cpu, args, 'left', args.zn + member));
  selectVectors(cpu, args, span).forEach((vector, member) => {
    const rights = factorsOf(cpu, args, 'right', args.zm + (second === 'group' ? member : 0));
    for (let part = 0; part < span; part++) {
      updateVector(cpu, vector + part, size, (sum, lane) => {
        const first = lane * ways + part;
        const partner = second === 'indexed' ? first - (first % perSegment) + args.index * depth : first;
        const left =
          pairing === 'vertical'
            ? lefts.map((each) => each[first + member])
            : lefts[member].slice(first, first + depth);
        return accumulate(sum, left, rights.slice(partner, partner + depth));
      });
    }
  });
}

function sum(cpu: Cpu, args: ArgumentsOf<typeof addIntoArray>): void {
  const { size, subtract, second } = args;
  const context = zaContext(cpu);
  const combine = (a: bigint, b: bigint): bigint => {
    if (args.type === 'float') return (subtract ? sub : add)(context, formatOf(size === 64 ? 64 : 32), a, b);
    return subtract ? a - b : a + b;
  };
  selectVectors(cpu, args).forEach((vector, member) => {
    const firsts = cpu.lanes(args.zn + member, size);
    const seconds = second && cpu.lanes(args.zm + (second === 'group' ? member : 0), size);
    updateVector(cpu, vector, size, (old, lane) =>
      seconds ? combine(firsts[lane], seconds[lane]) : combine(old, firsts[lane]),
    );
  });
}

export const arrayVectors: readonly Implementation[] = [
  implement(multiplyIntoArray, multiply),
  implement(addIntoArray, sum),
  implement(moveArrayVectors, (cpu, args) => {
    selectVectors(cpu, args).forEach((vector, member) => {
      const inZa = arrayVector(cpu, vector);
      const register = cpu.z(args.zt + member);
      if (args.to === 'za') inZa.set(register);
      else register.set(inZa);
    });
  }),
];
