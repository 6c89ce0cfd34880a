/** Models one call of a built kernel, as a program that calls it over and over would see it. No data is computed. */
import { type FunctionRole, type Parameter, signaturesOf } from '../../compiler/interface.js';
import type { TensorDeclaration } from '../../dsl/program.js';
import { byteLength } from '../../dsl/tensor.js';
import { bitsOf } from '../../dsl/types.js';
import { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import { run } from '../../emulator/run.js';
import { appleM4, type Chip, type InstructionTiming, Timer, type TimingReport } from '../../emulator/timing/index.js';
import { type Argument, passArguments } from '../harness/convention.js';
import type { Image } from '../harness/index.js';
import { stackTop } from '../harness/stack.js';
import { checkBytes, limits } from '../limits.js';
import { Random } from '../random.js';
import { checkCall, type Sizes, shapeOf, sumOf } from '../sizes.js';

export interface TimeOptions {
  readonly chip?: Chip;
  /** Takes no short cut: a whole call warms the caches, and no instruction is left to sampling. */
  readonly isExhaustive?: boolean;
}

export interface TimedCall {
  readonly report: TimingReport;
  /** Addresses count from the start of the code. */
  readonly instructions: readonly InstructionTiming[];
  readonly packedBytes: number;
  readonly workspaceBytes: number;
}

const codeAddress = 0x10_0000_0000;
const returnAddress = 0x7e_0000_0000;
const heapAddress = 2 ** 32;
const alignment = 128;
const spareBytes = 2 ** 24;
/** Instructions in one step. */
const stepLength = 2 ** 20;
/**
 * Marking the buffers as cached stands in for an earlier call, except where that call is short enough to repeat:
 * the branch predictor and L1 count in a very short one, and the order of eviction in one that overflows L2.
 */
const repeatedBelow = { predicted: 2 ** 15, cached: 2 ** 17, overflowing: 2 ** 25 };

const integer = (value: number): Argument => ({ bank: 'x', bits: BigInt(value) });
/** Every scalar is 2, as 0 and 1 could take a short cut. */
const two: Readonly<Record<string, Argument>> = {
  f32: { bank: 's', bits: 0x4000_0000n },
  f64: { bank: 'd', bits: 0x4000_0000_0000_0000n },
};

/** In elements, for a view without gaps. */
export const denseStride = (tensor: TensorDeclaration, axis: number, sizes: Sizes): number =>
  (8 * byteLength(tensor.type, shapeOf(tensor, sizes).slice(axis + 1))) / bitsOf(tensor.type);

function load({ profile, code }: Image, svl: number, bytes: number): Cpu {
  const cpu = new Cpu({ profile, svl, memoryBytes: bytes + code.length + spareBytes });
  cpu.memory.map(codeAddress, code.length, permissions('rx'), 'the code');
  cpu.memory.poke(codeAddress, code);
  return cpu;
}

function enter(cpu: Cpu, entry: number, values: readonly Argument[]): void {
  passArguments(cpu, values, new Random());
  cpu.memory.protect(stackTop - limits.stackBytes, limits.stackBytes, permissions('rw'));
  cpu.setX(30, BigInt(returnAddress));
  cpu.pc = codeAddress + entry;
}

const parametersOf = ({ kernel }: Image, role: FunctionRole): readonly Parameter[] =>
  signaturesOf(kernel).find((signature) => signature.role === role)?.parameters ?? [];

function askSizes(image: Image, sizes: Sizes, svl: number): number[] {
  const cpu = load(image, svl, 0);
  return (['packed_size', 'workspace_size'] as const).map((role) => {
    const entry = image.entries[role];
    if (entry === undefined) return 0;
    const values = parametersOf(image, role).map(({ name }) => integer(sizes[name]));
    enter(cpu, entry, values);
    run(cpu, { until: returnAddress, fastPaths: false });
    return Number(cpu.x(0));
  });
}

/** `timeCall`, in steps of about a tenth of a second. Each yields the modelled nanoseconds so far. */
export function* timingSteps(
  image: Image,
  sizes: Sizes,
  svl: number,
  options: TimeOptions = {},
): Generator<number, TimedCall> {
  const { chip = appleM4, isExhaustive = false } = options;
  checkCall(image.kernel, sizes);
  const [packedBytes, workspaceBytes] = askSizes(image, sizes, svl);
  const parameters = parametersOf(image, 'call');
  const lengths = parameters.map((parameter) => {
    if (parameter.kind === 'tensor') return byteLength(parameter.tensor.type, shapeOf(parameter.tensor, sizes));
    if (parameter.kind === 'packed') return packedBytes;
    return parameter.kind === 'workspace' ? workspaceBytes : 0;
  });
  const bytes = sumOf(lengths);
  checkBytes('this call, with its packed data and workspace,', bytes, limits.guestBytes);

  const cpu = load(image, svl, bytes);
  const timer = new Timer(cpu, { chip, timingOnly: true, sampleAfter: isExhaustive ? Infinity : undefined });
  let next = heapAddress;
  const values = parameters.map((parameter, index): Argument => {
    if (parameter.kind === 'dimension') return integer(sizes[parameter.name]);
    if (parameter.kind === 'scalar') return two[parameter.tensor.type] ?? integer(2);
    if (parameter.kind === 'stride') return integer(denseStride(parameter.tensor, parameter.axis, sizes));
    const [address, length] = [next, lengths[index]];
    next += alignment * (Math.ceil(length / alignment) + 1);
    cpu.memory.map(address, length, permissions('rw'));
    const isWritten = parameter.kind === 'tensor' ? parameter.tensor.role === 'output' : parameter.kind === 'workspace';
    timer.warm(address, length, isWritten);
    return integer(address);
  });

  timer.warm(stackTop - limits.stackBytes, limits.stackBytes + alignment, true);

  function* call(): Generator<number, void> {
    timer.reset();
    enter(cpu, image.entries.call as number, values);
    while (run(cpu, { until: returnAddress, limit: stepLength, probe: timer }).reason !== 'until')
      yield timer.report().ns;
  }
  yield* call();
  const overflows = bytes > chip.entries['l2.bytes'].value / 2;
  if (isExhaustive || cpu.executed < repeatedBelow[overflows ? 'overflowing' : 'cached']) yield* call();
  if (cpu.executed < repeatedBelow.predicted) yield* call();
  const instructions = timer.instructions().map((each) => ({ ...each, address: each.address - codeAddress }));
  return { report: timer.report(), instructions, packedBytes, workspaceBytes };
}

/** Packing constants is not part of a call, and so not of its time. */
export function timeCall(image: Image, sizes: Sizes, svl: number, options?: TimeOptions): TimedCall {
  const steps = timingSteps(image, sizes, svl, options);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
