/** Neon's moves, shuffles, loads and stores, and the moves of scalar floating point. */
import { floatMoveFromGeneral, floatMoveToGeneral, floatSelect } from '../../../isa/forms/float/operations.js';
import { transferNeon } from '../../../isa/forms/memory/operations.js';
import * as operations from '../../../isa/forms/permute/operations.js';
import type { Size } from '../../../isa/forms/shapes.js';
import type { Arguments, ArgumentsOf } from '../../../isa/operation.js';
import { zOffset } from '../../layout.js';
import { type Emission, type Emitter, emit } from '../emitter.js';
import type { Expression } from '../wasm/expression.js';
import { select } from '../wasm/scalar.js';
import { i8x16, v128 } from '../wasm/vector.js';
import { constantLanes, isFixed, shuffle, splat, vectorIn, withLane, writeLanes } from './lanes.js';

const element = (e: Emitter, register: number, size: number, index: number, isSigned = false): Expression =>
  e.load(0, zOffset(register) + (index * size) / 8, size, isSigned);

const scalarOf = (e: Emitter, args: Arguments<operations.Scalar, operations.ScalarField>): Expression =>
  args.from === 'element' ? element(e, args.zn, args.size, args.index) : e.x(args.rn);

type Pair = { zd: number; zn: number; zm: number; size: Size; lanes: number };

/** `pick` counts the elements of `zn`, and on into those of `zm`. */
function writeShuffled(e: Emitter, args: Pair, pick: (lane: number) => number): void {
  const { size, lanes } = args;
  const placed = (index: number): number => (index < lanes ? index : index - lanes + 128 / size);
  writeLanes(
    e,
    args,
    shuffle(vectorIn(args.zn), vectorIn(args.zm), size, (lane) => placed(pick(lane % lanes))),
  );
}

const orders: Readonly<Record<operations.Order, (lane: number, lanes: number, part: number) => number>> = {
  zip: (lane, lanes, part) => (lane % 2) * lanes + (part * lanes) / 2 + (lane >> 1),
  uzp: (lane, _, part) => 2 * lane + part,
  trn: (lane, lanes, part) => (lane % 2) * lanes + (lane & ~1) + part,
};

/** Moves one register of a list. `at` gives the place of each of its elements in memory, and an offset from there. */
function transferElements(
  e: Emitter,
  args: ArgumentsOf<typeof transferNeon>,
  zt: number,
  at: (lane: number) => [Expression, number],
): void {
  const { size, part, lanes } = args;
  const indices = part === 'whole' ? Array.from({ length: lanes }, (_, lane) => lane) : [args.index];
  if (args.direction === 'store') {
    for (const [lane, index] of indices.entries()) e.store(...at(lane), size, element(e, zt, size, index));
  } else if (part === 'repeated') {
    writeLanes(e, { zd: zt, size, lanes }, splat(size, e.load(...at(0), size)));
  } else {
    const filled = (value: Expression, index: number, lane: number): Expression =>
      withLane(value, size, index, e.load(...at(lane), size));
    e.setVector(zt, indices.reduce(filled, part === 'lane' ? vectorIn(zt) : v128.zero));
  }
}

function transfer(e: Emitter, args: ArgumentsOf<typeof transferNeon>): void {
  const { size, count, part, xn, xm } = args;
  const isLoad = args.direction === 'load';
  const bits = part === 'whole' ? size * args.lanes : size;
  const base = e.xOrSp(xn);
  const place = e.place(base, (count * bits) / 8, isLoad ? 'read' : 'write');
  for (let member = 0; member < count; member++) {
    const zt = args.zt + member;
    if (part === 'whole' && !args.interleaved)
      e[isLoad ? 'loadVector' : 'storeVector'](place, (member * bits) / 8, bits, zt);
    else e.code.scope(() => transferElements(e, args, zt, (lane) => [place, ((lane * count + member) * size) / 8]));
  }
  if (args.postIndexed) e.setXOrSp(xn, e.apply('add', base, xm === 31 ? (count * bits) / 8 : e.x(xm)));
}

export const neonMoves: readonly Emission[] = [
  emit(transferNeon, transfer),
  emit(operations.broadcast, (e, args) => isFixed(args) && writeLanes(e, args, splat(args.size, scalarOf(e, args)))),
  emit(operations.insertElement, (e, args) =>
    e.setVector(args.zd, withLane(vectorIn(args.zd), args.size, args.position, scalarOf(e, args))),
  ),
  emit(operations.extractElement, (e, { rd, zn, size, index, signed, width }) =>
    e.setX(rd, element(e, zn, size, index, signed), width),
  ),
  emit(floatMoveToGeneral, (e, { rd, zn, size, index }) => e.setX(rd, element(e, zn, size, index))),
  emit(floatMoveFromGeneral, (e, { zd, rn, size, index }) =>
    e.setVector(zd, withLane(index > 0 ? vectorIn(zd) : v128.zero, size, index, e.x(rn))),
  ),
  emit(floatSelect, (e, { zd, zn, zm, size, cond }) =>
    e.setVector(
      zd,
      withLane(v128.zero, size, 0, select(e.holds(cond), element(e, zn, size, 0), element(e, zm, size, 0))),
    ),
  ),

  emit(
    operations.interleave,
    (e, args) => isFixed(args) && writeShuffled(e, args, (lane) => orders[args.order](lane, args.lanes, args.part)),
  ),
  emit(operations.extractVector, (e, args) => isFixed(args) && writeShuffled(e, args, (lane) => lane + args.imm)),
  emit(operations.reverseInLanes, (e, args) => {
    const flip = args.size / args.unit - 1;
    return (
      isFixed(args) &&
      writeLanes(
        e,
        args,
        shuffle(vectorIn(args.zn), v128.zero, args.unit, (unit) => unit ^ flip),
      )
    );
  }),

  // A swizzle gives 0 for an index beyond its one register.
  emit(operations.tableLookup, (e, args) => {
    if (!isFixed(args)) return false;
    const { zd, zn, zm, count } = args;
    const isBeyond = i8x16.ge_u(vectorIn(zm), constantLanes(8, 16 * count));
    let value = args.keep ? v128.and(vectorIn(zd), isBeyond) : v128.zero;
    for (let member = 0; member < count; member++) {
      value = v128.or(
        value,
        i8x16.swizzle(vectorIn(zn + member), i8x16.sub(vectorIn(zm), constantLanes(8, 16 * member))),
      );
    }
    return writeLanes(e, args, value);
  }),
];
