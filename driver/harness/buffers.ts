/** Lays a call's buffers out in guest memory as awkwardly as the C interface allows. */
import type { TensorDeclaration } from '../../dsl/program.js';
import { allocateTensor, byteLength, bytesOf, elementCount, rowByteLength, type Tensor } from '../../dsl/tensor.js';
import { bitsOf } from '../../dsl/types.js';
import { type Memory, permissions } from '../../emulator/memory.js';
import type { Random } from '../random.js';
import { KernelFault } from './fault.js';

const firstAddress = 2 ** 40;
/** Each buffer straddles a multiple of this, so that address arithmetic in 32 bits goes astray. */
const boundary = 2 ** 32;
/** A view of more rows is one region, and its gaps are checked afterwards. */
const mostSeparateRows = 512;
/** A view of more rows is dense, as laying them out one by one would take longer than the call. */
const mostPaddedRows = 2 ** 16;
/** Padding and alignment add less than this to a view. */
export const spareBytesPerView = 1024 * mostPaddedRows;
/** Keeps the widest views well inside the addresses that a number holds exactly. */
const lastWideAddress = 2 ** 50;

/** Any aligned part of this is a NaN in every float type, and a large integer. */
const poison = Uint8Array.from({ length: 2 ** 16 }, (_, index) => (index % 2 === 0 ? 0xf5 : 0x7f));

export function fillWithPoison(memory: Memory, start: number, length: number): void {
  for (let done = 0; done < length; done += poison.length) memory.poke(start + done, poison.subarray(0, length - done));
}

export interface Buffer {
  readonly address: number;
  readonly length: number;
}

export interface PlacedTensor extends Buffer {
  /** In elements, for each leading axis of a view. */
  readonly strides: readonly number[];
  read(): Tensor;
}

/** The runs of bytes that hold a tensor's elements, in order. */
interface Layout {
  readonly byteStrides: readonly number[];
  readonly offsets: readonly number[];
  readonly runBytes: number;
}

export class Buffers {
  private next = firstAddress;
  private padding: number;

  /** Unmaps every buffer of an earlier call. */
  constructor(
    private readonly memory: Memory,
    private readonly random: Random,
  ) {
    memory.unmap(firstAddress, Number.MAX_SAFE_INTEGER - firstAddress);
    this.padding = random.below(4);
  }

  /** Poisoned and writable, and aligned to 16 bytes but no further. */
  allocate(name: string, length: number): Buffer {
    const address = this.reserve(length, 16);
    this.map(name, address, length, 'rw');
    return { address, length };
  }

  makeReadOnly({ address, length }: Buffer): void {
    this.memory.protect(address, length, permissions('r'));
  }

  release({ address, length }: Buffer): void {
    this.memory.unmap(address, length);
  }

  /** Only an output is writable. Without `contents` it is poisoned. */
  place(declaration: TensorDeclaration, shape: readonly number[], contents?: Tensor): PlacedTensor {
    const { name, type, role } = declaration;
    const { byteStrides, offsets, runBytes } = this.layOut(declaration, shape);
    const length = (offsets.at(-1) ?? 0) + runBytes;
    const address = this.reserve(length, Math.ceil(bitsOf(type) / 8));
    const access = role === 'output' ? 'rw' : 'r';
    const hasMappedGaps = offsets.length > mostSeparateRows;
    if (hasMappedGaps || offsets.length === 1) this.map(`'${name}'`, address, length, access);
    else
      for (const [row, offset] of offsets.entries())
        this.map(`row ${row} of '${name}'`, address + offset, runBytes, access);

    const runOf = (tensor: Tensor, row: number): Uint8Array =>
      bytesOf(tensor).subarray(row * runBytes, (row + 1) * runBytes);
    if (contents)
      for (const [row, offset] of offsets.entries()) this.memory.poke(address + offset, runOf(contents, row));
    const read = (): Tensor => {
      const tensor = allocateTensor(type, shape);
      for (const [row, offset] of offsets.entries()) {
        runOf(tensor, row).set(this.memory.peek(address + offset, runBytes));
        const [gapStart, gapEnd] = [offset + runBytes, offsets[row + 1] ?? length];
        if (hasMappedGaps && !this.isPoisoned(address, gapStart, gapEnd)) {
          throw new KernelFault('trap', `it wrote to the gap after row ${row} of '${name}'`);
        }
      }
      return tensor;
    };
    return { address, length, strides: byteStrides.map((bytes) => (8 * bytes) / bitsOf(type)), read };
  }

  private layOut({ type, isStrided }: TensorDeclaration, shape: readonly number[]): Layout {
    const whole = byteLength(type, shape);
    if (!isStrided || shape.length < 2) return { byteStrides: [], offsets: [0], runBytes: whole };
    const leading = shape.slice(0, -1);
    const unit = Math.ceil(bitsOf(type) / 8);
    const runBytes = rowByteLength(type, shape);
    const isPadded = elementCount(leading) <= mostPaddedRows;
    const byteStrides: number[] = [];
    for (let axis = leading.length - 1, inner = runBytes; axis >= 0; axis--) {
      byteStrides[axis] = inner + (isPadded ? unit * this.padding++ : 0);
      inner = byteStrides[axis] * leading[axis];
    }
    if (whole === 0 || !isPadded) return { byteStrides, offsets: [0], runBytes: whole };
    const mayBeWide = elementCount(leading) <= mostSeparateRows && this.next < lastWideAddress;
    if (this.random.chance(0.25) && mayBeWide) byteStrides[0] += unit * boundary;
    const offsets = leading.reduce(
      (starts, extent, axis) =>
        starts.flatMap((start) => Array.from({ length: extent }, (_, index) => start + index * byteStrides[axis])),
      [0],
    );
    return { byteStrides, offsets, runBytes };
  }

  /** Gives an odd multiple of the alignment. */
  private reserve(length: number, alignment: number): number {
    const middle = (Math.ceil((this.next + length) / boundary) + 1) * boundary;
    const address = middle - alignment * (2 * Math.floor(length / (4 * alignment)) + 1);
    this.next = address + length;
    return address;
  }

  private map(name: string, address: number, length: number, access: string): void {
    this.memory.map(address, length, permissions(access), name);
    fillWithPoison(this.memory, address, length);
  }

  private isPoisoned(address: number, start: number, end: number): boolean {
    return this.memory.peek(address + start, end - start).every((byte, index) => byte === poison[(start + index) % 2]);
  }
}
