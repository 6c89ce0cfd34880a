/** SVE and SME loads and stores. Only the bytes from the first active element to the last need to be mapped. */
import * as op from '../../../isa/forms/memory/operations.js';
import type { Arguments } from '../../../isa/operation.js';
import { layout, maximumVectorBytes, pOffset, zOffset, zt0Bytes } from '../../layout.js';
import { type Emission, type Emitter, emit, rankOf } from '../emitter.js';
import { shuffle, splat } from '../emitters/lanes.js';
import { type DataAccess, emitLookup, slotOf } from '../tlb.js';
import type { Expression } from '../wasm/expression.js';
import { i32, i64 } from '../wasm/scalar.js';
import { i64x2, v128 } from '../wasm/vector.js';
import {
  activeSpan,
  areAllActive,
  expandedCounter,
  isAnyActive,
  isCounterFull,
  isLaneActive,
  laneBits,
  laneMask,
  segmentBits,
} from './masks.js';
import { broadcastElement } from './permutes.js';
import { selectedIndex } from './predicates.js';
import {
  address,
  copy,
  eachSegment,
  type Place,
  pick,
  plus,
  procedure,
  rareProcedure,
  read,
  registersFrom,
  repeat,
  times,
  work,
  write,
} from './routines.js';
import { widenLow } from './segments.js';
import { moveSlice, slicePlace } from './za-moves.js';

type Directed = Pick<op.Transfer, 'direction'>;
type Elements = Pick<op.Transfer, 'direction' | 'size' | 'memorySize' | 'signed'>;

interface Shape extends Elements, op.RegisterList {
  /** Of each register. */
  readonly bytes: number;
}

const accessOf = ({ direction }: Directed): DataAccess => (direction === 'load' ? 'read' : 'write');
const elementsOf = (args: Elements): Elements => pick(args, 'direction', 'size', 'memorySize', 'signed');

function placeOf(e: Emitter, shape: Directed, slot: Place, start: Expression, length: Expression | number): Expression {
  return emitLookup(e.code, { slot, address: start, length, access: accessOf(shape) }, (test) => e.fallBack(test));
}

function moveElement(e: Emitter, shape: Elements, register: Place, memory: Place): void {
  const { size, memorySize, signed } = shape;
  if (size === 128) {
    if (shape.direction === 'load') copy(e, register, memory, 16);
    else copy(e, memory, register, 16);
  } else if (shape.direction === 'load') e.store(register, 0, size, e.load(memory, 0, memorySize, signed));
  else e.store(memory, 0, memorySize, e.load(register, 0, memorySize));
}

/** The segment at a byte of a register, and its elements in memory. */
function moveSegment(e: Emitter, shape: Elements, register: Place, memory: Place, at: Place): void {
  const { size, memorySize, signed } = shape;
  const ratio = size / memorySize;
  const inMemory = address(memory, times(at, 1 / ratio));
  if (shape.direction === 'load') {
    const packed = ratio === 1 ? v128.load(...inMemory) : i64x2.splat(e.load(...inMemory, 128 / ratio));
    write(e, register, at, widenLow(packed, memorySize, size, signed));
    return;
  }
  const value = read(e, register, at);
  if (ratio === 1) e.code.do(v128.store(...inMemory, value));
  else {
    const packed = shuffle(value, value, memorySize, (element) => (element * ratio) % (128 / memorySize));
    e.store(...inMemory, 128 / ratio, i64x2.extract_lane(packed, 0));
  }
}

/** Segments that are only partly active go an element at a time, so that no other byte is touched. */
function moveMasked(e: Emitter, shape: Shape, register: Place, memory: Place, predicate: Place): void {
  const { code } = e;
  const { size, memorySize, bytes } = shape;
  const all = Number(laneBits(size, 16));
  repeat(e, bytes, 16, (at) => {
    const bits = code.let(i32.and(segmentBits(predicate, at), all));
    code.if(
      i32.eq(bits, all),
      () => moveSegment(e, shape, register, memory, at),
      () => {
        if (shape.direction === 'load') write(e, register, at, v128.zero);
        code.if(bits, () =>
          code.loop((again) => {
            const byte = code.let(i32.add(at, i32.ctz(bits)));
            moveElement(e, shape, plus(register, byte), plus(memory, times(byte, memorySize / size)));
            code.set(bits, i32.and(bits, i32.sub(bits, 1)));
            code.br(again, bits);
          }),
        );
      },
    );
  });
}

/** The place that the transfer's first byte would have, if all of it lay where its active part does. */
function placeOfActive(e: Emitter, shape: Shape, slot: Place, start: Expression, predicate: Place): Expression {
  const { code } = e;
  const { size, memorySize, bytes, count, interleaved } = shape;
  const [first, end] = activeSpan(e, size, predicate, interleaved ? bytes : count * bytes).map((byte) =>
    code.let(i32.mul(times(byte, memorySize / size), interleaved ? count : 1)),
  );
  const memory = code.let(i32.const(0));
  code.if(end, () => {
    const [from, length] = [i64.add(start, i64.extend_i32_u(first)), i64.extend_i32_u(i32.sub(end, first))];
    code.set(memory, i32.sub(placeOf(e, shape, slot, code.let(from), code.let(length)), first));
  });
  return memory;
}

const transferPart = rareProcedure<Shape>('transfer part', (e, shape, slot, start, register, governing) => {
  const { bytes, count, stride = 1, size, memorySize } = shape;
  const predicate = count > 1 ? expandedCounter(e, governing, count) : governing;
  const memory = placeOfActive(e, shape, slot, start, predicate);
  repeat(e, count, 1, (member) => {
    const [inRegister, inMemory, bits] = [
      i32.add(register, times(member, stride * maximumVectorBytes)),
      i32.add(memory, times(member, (bytes * memorySize) / size)),
      i32.add(predicate, times(member, bytes / 8)),
    ].map((place) => e.code.let(place));
    moveMasked(e, shape, inRegister, inMemory, bits);
  });
});

const transfer = procedure<Shape>('transfer', (e, shape, slot, start, register, predicate) => {
  const { code } = e;
  const { bytes, count, stride = 1, size, memorySize } = shape;
  const length = (bytes * memorySize) / size;
  code.if(
    count > 1 ? isCounterFull(e, size, predicate) : areAllActive(e, size, predicate, bytes),
    () => {
      const memory = code.let(placeOf(e, shape, slot, start, count * length));
      repeat(e, count, 1, () => {
        repeat(e, bytes, 16, (at) => moveSegment(e, shape, register, memory, at), 4);
        code.set(register, i32.add(register, stride * maximumVectorBytes));
        code.set(memory, i32.add(memory, length));
      });
    },
    () => e.fallBack(transferPart(e, shape, slot, start, register, predicate)),
  );
});

const transferStructures = procedure<Shape>('structures', (e, shape, slot, start, predicate, ...registers) => {
  const { size, count, bytes } = shape;
  const memory = placeOfActive(e, shape, slot, start, predicate);
  if (shape.direction === 'load')
    eachSegment(e, (at) => {
      for (const register of registers) write(e, register, at, v128.zero);
    });
  repeat(e, bytes, size / 8, (byte) =>
    e.code.if(isLaneActive(predicate, byte), () => {
      const structure = e.code.let(i32.add(memory, i32.mul(byte, count)));
      for (const [member, register] of registers.entries())
        moveElement(e, shape, plus(register, byte), plus(structure, (member * size) / 8));
    }),
  );
});

const repeatElement = procedure<Elements>('repeat element', (e, shape, slot, start, register, predicate) => {
  const { size, memorySize, signed } = shape;
  const value = e.code.let(v128.zero);
  e.code.if(isAnyActive(e, size, predicate), () => {
    const element = e.load(placeOf(e, shape, slot, start, memorySize / 8), 0, memorySize, signed);
    e.code.set(value, splat(size, element));
  });
  eachSegment(e, (at) => write(e, register, at, v128.and(value, laneMask(e, size, predicate, at))));
});

const transferBytes = procedure<Directed & { bytes: number }>('bytes', (e, shape, slot, start, register) => {
  const memory = placeOf(e, shape, slot, start, shape.bytes);
  if (shape.direction === 'load') copy(e, register, memory, shape.bytes);
  else copy(e, memory, register, shape.bytes);
});

/** `xm` elements and some bytes past `xn`. */
function startOf(e: Emitter, { xn, xm, memorySize }: Arguments<Elements, 'xn' | 'xm'>, bytes = 0): Expression {
  const indexed = e.apply('add', e.xOrSp(xn), e.apply('lsl', e.x(xm), rankOf(memorySize)));
  return e.apply('add', indexed, bytes);
}

export const transfers: readonly Emission[] = [
  emit(op.transferVectors, (e, args) => {
    const { zt, pg, count, size, memorySize, interleaved } = args;
    if (args.traps) return false;
    const bytes = e.mode.vectorBytes;
    const shape = { ...elementsOf(args), bytes, ...pick(args, 'count', 'stride', 'interleaved') };
    const slot = slotOf(e.pc, accessOf(args));
    const start = startOf(e, args, (args.offset * count * bytes * memorySize) / size);
    if (!interleaved) return transfer(e, shape, slot, start, zOffset(zt), pOffset(pg));
    return transferStructures(e, shape, slot, start, pOffset(pg), ...registersFrom(zt, count));
  }),

  emit(op.loadRepeated, (e, args) => {
    const register = zOffset(args.zt);
    const operands = [slotOf(e.pc, 'read'), startOf(e, args, args.offset), register, pOffset(args.pg)];
    if (args.unit === 'element') return repeatElement(e, elementsOf(args), ...operands);
    transfer(e, { ...elementsOf(args), bytes: 16, count: 1 }, ...operands);
    return broadcastElement(e, { size: 128 }, register, 0, register);
  }),

  emit(op.transferSlice, (e, args) => {
    const { size, vertical, direction } = args;
    const slice = slicePlace(e, args, 1);
    const moves = { size, vertical, count: 1, isPredicated: false };
    const shape = { ...elementsOf(args), bytes: e.mode.vectorBytes, count: 1 };
    if (vertical && direction === 'store') moveSlice(e, { ...moves, to: 'z' }, slice, work.vectors, 0);
    const register = vertical ? work.vectors : slice;
    transfer(e, shape, slotOf(e.pc, accessOf(args)), startOf(e, args), register, pOffset(args.pg));
    if (vertical && direction === 'load') moveSlice(e, { ...moves, to: 'za' }, slice, work.vectors, 0);
  }),

  emit(op.transferRegister, (e, args) => {
    const { vectorBytes, streamingBytes } = e.mode;
    const places: Record<typeof args.register, () => [Place, number]> = {
      z: () => [zOffset(args.zt), vectorBytes],
      p: () => [pOffset(args.pt), vectorBytes / 8],
      zt0: () => [layout.zt0, zt0Bytes],
      za: () => {
        const vector = selectedIndex(e, args.wv, args.offset, streamingBytes);
        return [plus(layout.za, times(vector, streamingBytes)), streamingBytes];
      },
    };
    const [register, bytes] = places[args.register]();
    const start = e.apply('add', e.xOrSp(args.xn), args.offset * bytes);
    transferBytes(e, { direction: args.direction, bytes }, slotOf(e.pc, accessOf(args)), start, register);
  }),

  emit(op.prefetchVector, () => {}),
];
