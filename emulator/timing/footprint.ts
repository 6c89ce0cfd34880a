/** The bytes of memory that an instruction is about to touch, and the lanes that its predicates leave active. */
import type { Cpu } from '../cpu.js';
import { layout, pOffset, zt0Bytes } from '../layout.js';
import type { Decoded } from '../step.js';
import { type Arguments, argumentsOf, byOperation, operationOf } from './arguments.js';
import { zeroesBlock } from './classify.js';

export type Direction = 'load' | 'store' | 'prefetch';

/** An address is `base + index * scale + offset`. A register of -1 is absent. */
interface Shape {
  readonly bytes: number;
  readonly base?: number;
  readonly index?: number;
  /** How the index is extended, as encoded. */
  readonly extend?: number;
  readonly scale?: number;
  readonly offset?: number;
  /** `pg` governs this many vectors: 1 as a mask, or more as a counter. */
  readonly governed?: number;
  readonly direction?: Direction;
}

type ShapeRule = (args: Arguments, cpu: Cpu, pc: number) => Shape | undefined;

const pairBytes = ({ memorySize, isPair }: Arguments): number => (memorySize / 8) * (isPair ? 2 : 1);
const vectorBytes = ({ size, memorySize, count = 1 }: Arguments, cpu: Cpu): number =>
  (count * cpu.vectorBytes * memorySize) / size;
const byElement = ({ xm, memorySize }: Arguments): Partial<Shape> => ({ index: xm, scale: memorySize / 8 });

function scalarShape(args: Arguments, bytes: number, pc: number): Shape {
  const { addressing, xn, xm, offset, extend, scaled } = args;
  if (xn === undefined) return { bytes, base: -1, offset: pc + offset };
  if (xm !== undefined) return { bytes, index: xm, extend, scale: scaled ? bytes : 1 };
  return { bytes, offset: addressing === 'post' ? 0 : offset };
}

const shapes = byOperation<ShapeRule>([
  ['scalarAccess', (args, _, pc) => scalarShape(args, pairBytes(args), pc)],
  ['loadExclusive', (args) => ({ bytes: pairBytes(args), direction: 'load' })],
  ['storeExclusive atomicUpdate compareAndSwap', (args) => ({ bytes: pairBytes(args), direction: 'store' })],
  ['writeSystem', (args) => (zeroesBlock(args) ? { bytes: 64, base: args.rt, direction: 'store' } : undefined)],
  [
    'noEffect',
    (args, _, pc) => (args.role === 'prefetch' ? { ...scalarShape(args, 8, pc), direction: 'prefetch' } : undefined),
  ],
  [
    'prefetchVector',
    ({ vector, size, xm, offset = 0 }, { vectorBytes: bytes }) =>
      vector ? undefined : { bytes, index: xm, scale: size / 8, offset: offset * bytes, direction: 'prefetch' },
  ],
  [
    'transferNeon',
    ({ part, lanes, count, memorySize }) => ({ bytes: ((part === 'whole' ? lanes : 1) * count * memorySize) / 8 }),
  ],
  [
    'transferVectors',
    (args, cpu) => ({
      ...byElement(args),
      bytes: vectorBytes(args, cpu),
      offset: args.offset * vectorBytes(args, cpu),
      governed: args.interleaved ? 1 : args.count,
    }),
  ],
  ['transferSlice', (args, cpu) => ({ ...byElement(args), bytes: cpu.vectorBytes, governed: 1 })],
  [
    'loadRepeated',
    (args) => ({ ...byElement(args), bytes: args.unit === 'segment' ? 16 : args.memorySize / 8, offset: args.offset }),
  ],
  [
    'transferRegister',
    ({ register, offset }, cpu) => {
      const lengths = { z: cpu.vectorBytes, p: cpu.vectorBytes / 8, za: cpu.streamingBytes, zt0: zt0Bytes };
      const bytes = lengths[register as keyof typeof lengths];
      return { bytes, offset: offset * bytes };
    },
  ],
  ['transferScattered', ({ memorySize }) => ({ bytes: memorySize / 8 })],
]);

/** For elements of 1, 2, 4, 8 and 16 bytes, the bits of a 16-bit piece of a predicate that govern them. */
const governingBits = [0xffff, 0x5555, 0x1111, 0x0101, 0x0001];

const pieceOf = (cpu: Cpu, predicate: number, size: number, piece: number): number =>
  cpu.store.view.getUint16(pOffset(predicate) + 2 * piece, true) & governingBits[28 - Math.clz32(size)];

export function activeLaneCount(cpu: Cpu, predicate: number, size: number): number {
  let count = 0;
  for (let piece = 0; piece < cpu.vectorBytes / 16; piece++) {
    for (let bits = pieceOf(cpu, predicate, size, piece); bits !== 0; bits &= bits - 1) count++;
  }
  return count;
}

export class Footprint {
  /** What `locate` found: from the first active byte to the last. */
  address = 0;
  bytes = 0;
  readonly direction: Direction;
  /** A gather or scatter has a footprint for each lane. */
  readonly pieces: number;
  private readonly base: number;
  private readonly index: number;
  private readonly extend: number;
  private readonly scale: number;
  private readonly offset: number;
  private readonly length: number;
  private readonly governed: number;
  private skipped = 0;
  private epoch = -1;

  constructor(
    private readonly cpu: Cpu,
    private readonly words: Int32Array,
    private readonly args: Arguments,
    shape: Shape,
  ) {
    this.direction = shape.direction ?? (args.isLoad || args.direction === 'load' ? 'load' : 'store');
    this.pieces = args.vector ? cpu.laneCount(args.size) : 1;
    this.base = shape.base ?? args.xn;
    this.index = shape.index === undefined || shape.index === 31 ? -1 : shape.index;
    this.extend = shape.extend ?? 3;
    this.scale = shape.scale ?? 1;
    this.offset = shape.offset ?? 0;
    this.length = this.bytes = shape.bytes;
    this.governed = shape.governed ?? 0;
  }

  /** `epoch` changes whenever a predicate may have. */
  locate(piece: number, epoch: number): void {
    if (this.pieces > 1) {
      this.locateLane(piece);
      return;
    }
    if (this.governed > 0 && epoch !== this.epoch) this.trim(epoch);
    const { words, base, index } = this;
    let address = this.offset + this.skipped;
    if (base >= 0) address += (words[2 * base] >>> 0) + ((words[2 * base + 1] << 8) >> 8) * 2 ** 32;
    if (index >= 0) {
      const low = this.extend === 6 ? words[2 * index] : words[2 * index] >>> 0;
      address += this.scale * ((this.extend & 1) === 1 ? low + words[2 * index + 1] * 2 ** 32 : low);
    }
    this.address = address;
  }

  private trim(epoch: number): void {
    const { cpu, governed } = this;
    const { pg, size } = this.args;
    const total = governed * cpu.vectorBytes;
    let first = total;
    let end = 0;
    if (governed > 1) {
      const counter = cpu.store.view.getUint16(pOffset(pg), true);
      const elementBytes = counter & -counter & 15;
      const edge = Math.min(((counter & (cpu.vectorBytes * 8 - 1)) - elementBytes) / 2, total);
      const step = Math.max(elementBytes, size / 8);
      const edgeLane = Math.ceil(edge / step) * step;
      first = counter >= 0x8000 ? edgeLane : 0;
      if (elementBytes !== 0) end = (counter >= 0x8000 ? total : edgeLane) - step + size / 8;
    } else {
      for (let piece = 0; piece < total / 16; piece++) {
        const bits = pieceOf(cpu, pg, size, piece);
        if (bits === 0) continue;
        first = Math.min(first, 16 * piece + 31 - Math.clz32(bits & -bits));
        end = 16 * piece + 31 - Math.clz32(bits) + size / 8;
      }
    }
    this.skipped = (first * this.length) / total;
    this.bytes = (Math.max(end - first, 0) * this.length) / total;
    this.epoch = epoch;
  }

  private locateLane(lane: number): void {
    const { cpu, args } = this;
    const { vector, size, offsetSize, shift = 0 } = args;
    const value = cpu.lane(args[vector as 'xn'], size, lane);
    const step = (args.signedOffsets ? BigInt.asIntN : BigInt.asUintN)(offsetSize, value) << BigInt(shift);
    const scalar = vector === 'zbase' ? cpu.x(args.xm) + BigInt(args.offset) : cpu.xOrSp(args.xn);
    this.address = Number(BigInt.asUintN(56, scalar + step));
    this.bytes = cpu.isActive(args.pg, size, lane) ? this.length : 0;
  }
}

/** The general registers, as low and high halves. */
export const generalWords = (cpu: Cpu): Int32Array => new Int32Array(cpu.store.wasm.buffer, layout.x, 64);

/** For the mode that the CPU is in. */
export function footprintOf(cpu: Cpu, decoded: Decoded, pc: number): Footprint | undefined {
  const args = argumentsOf(decoded);
  const shape = shapes.get(operationOf(decoded))?.(args, cpu, pc);
  return shape && new Footprint(cpu, generalWords(cpu), args, shape);
}
