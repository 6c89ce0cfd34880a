/** An emulated CPU with its memory, to load, inspect and run from code. */
import { Cpu } from '../emulator/cpu.js';
import { ffr } from '../emulator/layout.js';
import { OutOfMemory, permissions } from '../emulator/memory.js';
import { run } from '../emulator/run.js';
import type { Decoded } from '../emulator/step.js';
import { maximumStoreBytes } from '../emulator/store.js';
import { type Access, hex, Trap, type TrapKind } from '../emulator/trap.js';
import { firstWatchedByte, type Watchpoint } from '../emulator/watchpoints.js';
import { tileElementOffset } from '../emulator/za.js';
import { printInstruction } from '../isa/print.js';
import { assemble } from './assembly.js';
import { InputError } from './errors.js';
import { instructionLimitOf, type TargetOptions, targetOf } from './target.js';

export interface MachineOptions extends TargetOptions {
  /** The most that code and data may take. The default is 256 MiB, and the limit just under 4 GiB. */
  readonly memoryBytes?: number;
}

export interface ExecutedInstruction {
  readonly address: number;
  readonly word: number;
  readonly text: string;
}

export interface RunOptions {
  /** The most instructions to run. The default is no limit. */
  readonly limit?: number;
  /** Called after each instruction. It may read and change the machine. */
  readonly observe?: (instruction: ExecutedInstruction) => void;
}

export interface RunResult {
  /** `finished` means that the code returned, or ran off its end. */
  readonly reason: 'finished' | 'limit';
  readonly executed: number;
}

/** A typed array's class, such as `Float32Array`, which says how to see the elements. */
export interface ArrayType<Elements> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Elements;
  readonly BYTES_PER_ELEMENT: number;
}

/** An instruction that could not complete. The machine's `pc` is still at it. */
export class TrapError extends Error {
  override readonly name = 'TrapError';

  constructor(
    message: string,
    readonly kind: TrapKind,
    readonly pc: number,
    /** Its text, unless it could not be fetched. */
    readonly instruction?: string,
    /** For a memory fault, the first byte that could not be reached. For a watchpoint, the watched one. */
    readonly address?: bigint,
  ) {
    super(message);
  }
}

const stackBytes = 2 ** 20;
/** Unmapped, between one block of memory and the next. */
const gapBytes = 2 ** 18;
const wasmPageBytes = 65536;

function checkIndex(what: string, index: number, count: number): number {
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  throw new InputError(`${what} must be from 0 to ${count - 1}, not ${index}`);
}

const viewAs = <Elements>(type: ArrayType<Elements>, { buffer, byteOffset, length }: Uint8Array): Elements =>
  new type(buffer as ArrayBuffer, byteOffset, length / type.BYTES_PER_ELEMENT);

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

const described = (decoded: Decoded, address: number): ExecutedInstruction => ({
  address,
  word: decoded.word,
  get text() {
    return printInstruction(decoded);
  },
});

/** Vectors, predicates, tiles and ZT0 come as live views: writing to one changes the machine. */
export class Machine {
  readonly #cpu: Cpu;
  #nextAddress = 0x400000;
  #codeEnd?: number;
  readonly #watchpoints = new Set<Watchpoint>();
  /** The instruction that a watchpoint stopped last, and how many had run before it. */
  #watched?: { readonly pc: number; readonly executed: number };

  /** It starts outside streaming mode with ZA off, and with a stack of 1 MiB. */
  constructor(options: MachineOptions = {}) {
    const memoryBytes = checkIndex('memoryBytes', options.memoryBytes ?? 2 ** 28, maximumStoreBytes);
    this.#cpu = new Cpu({ ...targetOf(options), memoryBytes: memoryBytes + stackBytes + wasmPageBytes });
    this.sp = BigInt(this.#map(stackBytes, 'rw', 'the stack') + stackBytes);
  }

  /**
   * Loads assembly or machine code, and makes ready to call it: `pc` is at its start and X30 just past its end.
   * Gives the address of each label. The code is read-only.
   */
  load(code: string | Uint8Array): ReadonlyMap<string, number> {
    const { bytes, symbols } =
      typeof code === 'string' ? assemble(code, { address: this.#nextAddress }) : { bytes: code, symbols: new Map() };
    this.pc = this.#map(bytes.length, 'rx', 'the code');
    this.#cpu.memory.poke(this.pc, bytes);
    this.#codeEnd = this.pc + 4 * Math.ceil(bytes.length / 4);
    this.setX(30, this.#codeEnd);
    return symbols;
  }

  /** Maps a copy of the data, or that many zero bytes, and gives its address. One byte outside it traps. */
  allocate(data: ArrayBufferView | number): number {
    const length = typeof data === 'number' ? checkIndex('a length', data, 2 ** 32) : data.byteLength;
    const address = this.#map(length, 'rw', `the ${length} bytes at ${hex(this.#nextAddress)}`);
    if (typeof data !== 'number') this.write(address, data);
    return address;
  }

  /** A copy of `count` elements. */
  read<Elements>(address: number | bigint, type: ArrayType<Elements>, count: number): Elements {
    const length = checkIndex('a count', count, 2 ** 32) * type.BYTES_PER_ELEMENT;
    return viewAs(
      type,
      this.#access(address, () => this.#cpu.memory.read(address, length)),
    );
  }

  write(address: number | bigint, data: ArrayBufferView): void {
    this.#access(address, () => this.#cpu.memory.write(address, bytesOf(data)));
  }

  /**
   * Makes `run` and `step` throw a `TrapError` of kind `watchpoint` before an instruction that would access any of
   * these bytes. Inactive elements do not count. Running again lets that instruction complete. Gives a function that
   * removes the watchpoint.
   */
  watch(address: number, length: number, access: 'read' | 'write' | 'any' = 'write'): () => void {
    if (!['read', 'write', 'any'].includes(access)) throw new InputError(`watch read, write or any, not '${access}'`);
    if (length === 0) throw new InputError('a watchpoint needs at least one byte');
    const start = BigInt(checkIndex('an address', address, 2 ** 53));
    const end = start + BigInt(checkIndex('a length', length, 2 ** 32));
    const watchpoint: Watchpoint = { start, end, accesses: access === 'any' ? ['read', 'write'] : [access] };
    this.#watchpoints.add(watchpoint);
    this.#cpu.memory.monitor = (...access) => this.#watchpointTrap(...access);
    return () => void this.#watchpoints.delete(watchpoint);
  }

  /** Unsigned. */
  x(register: number): bigint {
    return this.#cpu.x(checkIndex('an X register', register, 31));
  }

  /** Keeps the low 64 bits, so the value may be negative. */
  setX(register: number, value: bigint | number): void {
    if (typeof value === 'number' && !Number.isInteger(value)) throw new InputError(`${value} is not an integer`);
    this.#cpu.setX(checkIndex('an X register', register, 31), BigInt(value));
  }

  get sp(): bigint {
    return this.#cpu.xOrSp(31);
  }
  set sp(address: bigint) {
    this.#cpu.setXOrSp(31, address);
  }

  get pc(): number {
    return this.#cpu.pc;
  }
  set pc(address: number) {
    this.#cpu.pc = checkIndex('pc', address, 2 ** 53);
  }

  /** N is 8, Z is 4, C is 2 and V is 1. */
  get nzcv(): number {
    return this.#cpu.nzcv;
  }
  set nzcv(flags: number) {
    this.#cpu.nzcv = checkIndex('nzcv', flags, 16);
  }

  get fpcr(): number {
    return this.#cpu.fpcr;
  }
  set fpcr(value: number) {
    this.#cpu.fpcr = value;
  }

  get fpsr(): number {
    return this.#cpu.fpsr;
  }
  set fpsr(value: number) {
    this.#cpu.fpsr = value;
  }

  /** Changing it clears the vectors and predicates, as SMSTART and SMSTOP do. */
  get streaming(): boolean {
    return this.#cpu.isStreaming;
  }
  set streaming(isOn: boolean) {
    this.#cpu.setStreaming(this.#checkSme(isOn));
  }

  /** Turning it on clears ZA and ZT0. */
  get zaEnabled(): boolean {
    return this.#cpu.isZaEnabled;
  }
  set zaEnabled(isOn: boolean) {
    this.#cpu.setZaEnabled(this.#checkSme(isOn));
  }

  /** As long as the current mode makes it. Its first 16 bytes are the Neon register. */
  z<Elements>(register: number, type: ArrayType<Elements>): Elements {
    return viewAs(type, this.#cpu.z(checkIndex('a Z register', register, 32)));
  }

  /** A bit for each byte of a vector, the lowest first. */
  p(register: number | 'ffr'): Uint8Array {
    return this.#cpu.p(register === 'ffr' ? ffr : checkIndex('a predicate', register, 16));
  }

  /** The rows of a tile, so `tile(1, Float32Array)` is ZA1.S and `tile(0, Uint8Array)` is all of ZA. */
  tile<Elements>(index: number, type: ArrayType<Elements>): Elements[] {
    const [cpu, elementBytes] = [this.#cpu, type.BYTES_PER_ELEMENT];
    checkIndex(`a tile of ${8 * elementBytes}-bit elements`, index, elementBytes);
    return Array.from({ length: cpu.streamingBytes / elementBytes }, (_, row) => {
      const offset = tileElementOffset(cpu, 8 * elementBytes, index, row, 0);
      return viewAs(type, cpu.store.bytes.subarray(offset, offset + cpu.streamingBytes));
    });
  }

  zt0<Elements>(type: ArrayType<Elements>): Elements {
    return viewAs(type, this.#cpu.zt0);
  }

  /** Runs one instruction and gives it, or gives nothing once the code has finished. */
  step(): ExecutedInstruction | undefined {
    const executed: ExecutedInstruction[] = [];
    this.run({ limit: 1, observe: (instruction) => executed.push(instruction) });
    return executed[0];
  }

  /** Runs from `pc` until the code that was loaded last finishes. Throws a `TrapError` if an instruction traps. */
  run({ limit, observe }: RunOptions = {}): RunResult {
    if (this.#codeEnd === undefined) throw new InputError('there is no code to run: call load first');
    const observer = observe && ((decoded: Decoded, pc: number): void => observe(described(decoded, pc)));
    try {
      const bounds = { until: this.#codeEnd, limit: instructionLimitOf(limit) };
      const { reason, executed } = run(this.#cpu, { ...bounds, observer, fastPaths: this.#watchpoints.size === 0 });
      return { reason: reason === 'limit' ? 'limit' : 'finished', executed };
    } catch (error) {
      if (!(error instanceof Trap)) throw error;
      if (error.kind === 'watchpoint') this.#watched = { pc: this.pc, executed: this.#cpu.executed };
      throw new TrapError(error.message, error.kind, this.pc, error.instruction, error.fault?.address);
    }
  }

  #watchpointTrap(first: bigint | number, length: number, access: Access): Trap | undefined {
    if (this.#watched?.pc === this.pc && this.#watched.executed === this.#cpu.executed) return undefined;
    const address = firstWatchedByte(this.#watchpoints, first, length, access);
    if (address === undefined) return undefined;
    return new Trap('watchpoint', `it would ${access} ${hex(address)}, which is watched`, { address, access });
  }

  #map(length: number, access: string, name: string): number {
    const address = this.#nextAddress;
    try {
      this.#cpu.memory.map(address, length, permissions(access), name);
    } catch (error) {
      throw error instanceof OutOfMemory ? new InputError(`${error.message}: raise memoryBytes`) : error;
    }
    this.#nextAddress += gapBytes * (1 + Math.ceil(length / gapBytes));
    return address;
  }

  /** A bad address from the caller is the caller's mistake, not a trap. No watchpoint sees the caller. */
  #access<T>(address: number | bigint, transfer: () => T): T {
    if (typeof address === 'number') checkIndex('an address', address, 2 ** 53);
    const { memory } = this.#cpu;
    const { monitor } = memory;
    memory.monitor = undefined;
    try {
      return transfer();
    } catch (error) {
      throw error instanceof Trap ? new InputError(error.reason) : error;
    } finally {
      memory.monitor = monitor;
    }
  }

  #checkSme(isOn: boolean): boolean {
    const { name, features } = this.#cpu.profile;
    if (isOn && !features.has('sme')) throw new InputError(`the CPU '${name}' has no SME`);
    return isOn;
  }
}
