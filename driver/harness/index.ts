/** Calls a kernel's machine code on the emulator as a C program would: sizes, packing, then the kernel itself. */
import { type FunctionRole, type Parameter, type Signature, signaturesOf } from '../../compiler/interface.js';
import type { Kernel, TensorDeclaration } from '../../dsl/program.js';
import { requireTensor } from '../../dsl/reference/expectation.js';
import { bytesOf, elementCount, type Tensor } from '../../dsl/tensor.js';
import { Cpu, type CpuOptions } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import type { Profile } from '../../isa/features.js';
import { InputError } from '../errors.js';
import { checkBytes, limits } from '../limits.js';
import { Random } from '../random.js';
import { checkCall, outputsOf, type Sizes, shapeOf, sumOf, workOf } from '../sizes.js';
import { type Buffer, Buffers, type PlacedTensor, spareBytesPerView } from './buffers.js';
import type { Argument } from './convention.js';
import { invoke, type Observer } from './invoke.js';

export { type FaultKind, KernelFault } from './fault.js';

/** A kernel's linked code. */
export interface Image {
  readonly kernel: Kernel;
  readonly profile: Profile;
  /** The one vector length that it is built for, if any. */
  readonly svl?: number;
  readonly code: Uint8Array;
  readonly entries: Partial<Record<FunctionRole, number>>;
}

export interface CallOptions {
  /** Picks the junk in registers and the padding of views. */
  readonly seed?: number;
  readonly isZaDormant?: boolean;
  /** Adds the slow checks of every single instruction. */
  readonly isStepped?: boolean;
  /** For each function. The default grows with the work, and is far above what right code takes. */
  readonly limit?: number;
  /** Asked before each function, for an observer of its instructions. */
  readonly observe?: (cpu: Cpu, role: FunctionRole) => Observer | undefined;
}

export interface CallResult {
  readonly outputs: ReadonlyMap<string, Tensor>;
  /** 0 for a function that the kernel does not have. */
  readonly instructions: Readonly<Record<FunctionRole, number>>;
  readonly packedBytes: number;
  readonly workspaceBytes: number;
}

const codeAddress = 0x10_0000_0000;
/** For code, stack and ZA's save buffer. */
const spareBytes = 2 ** 24;

const integer = (value: number | bigint): Argument => ({ bank: 'x', bits: BigInt.asUintN(64, BigInt(value)) });

function scalarArgument(scalar: Tensor): Argument {
  const view = new DataView(bytesOf(scalar).slice().buffer);
  if (scalar.type === 'f32') return { bank: 's', bits: BigInt(view.getUint32(0, true)) };
  return scalar.type === 'f64' ? { bank: 'd', bits: view.getBigUint64(0, true) } : integer(scalar.data[0]);
}

function createCpu(options: CpuOptions): Cpu {
  try {
    return new Cpu(options);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      'the system refuses the emulator its memory; WebAssembly also reserves 10 GiB of address space',
    );
  }
}

/** One image at one vector length. Keep it for many calls: hot code is translated only once. */
export class Harness {
  private readonly signatures: readonly Signature[];
  private cpu: Cpu;

  constructor(
    readonly image: Image,
    readonly svl: number,
  ) {
    this.signatures = signaturesOf(image.kernel);
    this.cpu = this.load(this.roomFor(0) + spareBytes);
  }

  /** `inputs` holds each input and `inout`, dense and in its declared type. Misbehaviour throws a KernelFault. */
  call(sizes: Sizes, inputs: ReadonlyMap<string, Tensor>, options: CallOptions = {}): CallResult {
    const { kernel, entries } = this.image;
    const tensorBytes = checkCall(kernel, sizes);
    const { seed = 0, isZaDormant = false, isStepped = false, limit = this.defaultLimit(sizes), observe } = options;
    const random = new Random(seed);
    const instructions = { packed_size: 0, pack: 0, workspace_size: 0, call: 0 };
    const perform = (role: FunctionRole, argumentOf: (parameter: Parameter) => Argument): number => {
      const signature = this.signatures.find((candidate) => candidate.role === role);
      if (!signature) return 0;
      const entry = entries[role];
      if (entry === undefined) throw new TypeError(`the code has no entry for ${signature.symbol}`);
      const done = invoke(this.cpu, {
        ...{ random, limit, isZaDormant, isStepped },
        symbol: signature.symbol,
        address: codeAddress + entry,
        values: signature.parameters.map(argumentOf),
        observer: observe?.(this.cpu, role),
      });
      instructions[role] = done.instructions;
      return Number(done.result);
    };

    const dimension = ({ name }: Parameter): Argument => integer(sizes[name]);
    const packedBytes = perform('packed_size', dimension);
    const workspaceBytes = perform('workspace_size', dimension);
    this.makeRoom(tensorBytes + packedBytes + workspaceBytes);

    const buffers = new Buffers(this.cpu.memory, random);
    const packed = buffers.allocate('the packed data', packedBytes);
    const placed = new Map<string, PlacedTensor>();
    const given = (tensor: TensorDeclaration): Tensor =>
      requireTensor(inputs, tensor.name, tensor.type, shapeOf(tensor, sizes));
    const place = (tensor: TensorDeclaration): PlacedTensor => {
      const contents = tensor.role === 'input' || tensor.isInout ? given(tensor) : undefined;
      const buffer = placed.get(tensor.name) ?? buffers.place(tensor, shapeOf(tensor, sizes), contents);
      placed.set(tensor.name, buffer);
      return buffer;
    };
    const pointer = ({ address }: Buffer): Argument => integer(address);
    const argumentOf = (parameter: Parameter): Argument => {
      if (parameter.kind === 'scalar') return scalarArgument(given(parameter.tensor));
      if (parameter.kind === 'tensor') return pointer(place(parameter.tensor));
      if (parameter.kind === 'stride') return integer(place(parameter.tensor).strides[parameter.axis]);
      if (parameter.kind === 'workspace') return pointer(buffers.allocate('the workspace', workspaceBytes));
      return parameter.kind === 'packed' ? pointer(packed) : dimension(parameter);
    };
    perform('pack', argumentOf);
    for (const constant of placed.values()) buffers.release(constant);
    buffers.makeReadOnly(packed);
    perform('call', argumentOf);
    const outputs = new Map(outputsOf(kernel).map((tensor) => [tensor.name, place(tensor).read()]));
    return { outputs, instructions, packedBytes, workspaceBytes };
  }

  private defaultLimit(sizes: Sizes): number {
    const { kernel } = this.image;
    const elements = [...kernel.tensors.values()].map((tensor) => elementCount(shapeOf(tensor, sizes)));
    return 1_000_000 + 100 * (workOf(kernel, sizes) + sumOf(elements));
  }

  private roomFor(bytes: number): number {
    const views = [...this.image.kernel.tensors.values()].filter(({ isStrided }) => isStrided);
    return bytes + views.length * spareBytesPerView + spareBytes;
  }

  /** A Cpu's memory has a fixed size, so a larger call gets a new one. */
  private makeRoom(bytes: number): void {
    checkBytes('this call, with its packed data and workspace,', bytes, limits.guestBytes);
    const needed = this.roomFor(bytes);
    if (needed > this.cpu.store.bytes.length) this.cpu = this.load(needed + spareBytes);
  }

  private load(memoryBytes: number): Cpu {
    const { profile, code } = this.image;
    const cpu = createCpu({ profile, svl: this.svl, memoryBytes: memoryBytes + code.length });
    cpu.memory.map(codeAddress, code.length, permissions('rx'), 'the code');
    cpu.memory.poke(codeAddress, code);
    return cpu;
  }
}
