/** The caller's side of AAPCS64: where arguments go, and what a function must give back as it found it. */
import type { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import { hex } from '../../emulator/trap.js';
import { Random } from '../random.js';
import { fillWithPoison } from './buffers.js';
import { violation } from './fault.js';
import { Stack } from './stack.js';

/** A float's bits, or a 64-bit integer or pointer. */
export interface Argument {
  readonly bank: 'x' | 's' | 'd';
  readonly bits: bigint;
}

const argumentRegisters = 8;
const zaBlockAddress = 0x7f_8000_0010;
const zaBufferAddress = 0x7f_9000_0010;
/** IOC, DZC, OFC, UFC, IXC, IDC and QC. */
const fpsrFlags = 0x0800009f;

const numbers = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

const preserved: readonly (readonly [name: string, read: (cpu: Cpu) => bigint | number])[] = [
  ...numbers(18, 29).map((register) => [`x${register}`, (cpu: Cpu) => cpu.x(register)] as const),
  ...numbers(8, 15).map((register) => [`d${register}`, (cpu: Cpu) => cpu.lane(register, 64, 0)] as const),
  ['SP', (cpu) => cpu.xOrSp(31)],
  ['FPCR', (cpu) => cpu.fpcr],
  ['FPSR', (cpu) => cpu.fpsr],
  ['TPIDR_EL0', (cpu) => cpu.threadPointers.TPIDR_EL0],
];

/** Twice the largest ZA. Copying from anywhere in it is much quicker than drawing every byte again. */
const junkBytes = 2 ** 17;
let junk: Uint8Array | undefined;

function drawJunk(): Uint8Array {
  const random = new Random('junk');
  return new Uint8Array(new Uint32Array(junkBytes / 4).map(() => random.word()).buffer);
}

function fillWithJunk(bytes: Uint8Array, random: Random): void {
  junk ??= drawJunk();
  const start = random.below(junkBytes - bytes.length);
  bytes.set(junk.subarray(start, start + bytes.length));
}

/** Leaves streaming mode, and puts junk in every register that a function may not rely on. */
export function poisonRegisters(cpu: Cpu, random: Random): void {
  cpu.setStreaming(false);
  for (let register = 0; register < 31; register++) cpu.setX(register, random.bits(64));
  for (let register = 0; register < 32; register++) fillWithJunk(cpu.z(register), random);
  for (let register = 0; register < 16; register++) fillWithJunk(cpu.p(register), random);
  cpu.nzcv = random.below(16);
  cpu.fpsr = random.word() & fpsrFlags;
  cpu.threadPointers.TPIDR_EL0 = random.bits(48);
}

/** The bits above a `float` stay junk, in a register or on the stack. */
export function passArguments(cpu: Cpu, values: readonly Argument[], random: Random): Stack {
  const slots: bigint[] = [];
  let [integers, floats] = [0, 0];
  for (const { bank, bits } of values) {
    const padded = bank === 's' ? (random.bits(32) << 32n) | bits : bits;
    if (bank === 'x' && integers < argumentRegisters) cpu.setX(integers++, padded);
    else if (bank !== 'x' && floats < argumentRegisters) cpu.setLane(floats++, 64, 0, padded);
    else slots.push(padded);
  }
  return new Stack(cpu, slots);
}

/** Gives the check for the function's return. */
export function rememberRegisters(cpu: Cpu): () => void {
  const before = preserved.map(([, read]) => read(cpu));
  return () => {
    if (cpu.isStreaming) violation('it returns in streaming mode');
    for (const [index, [name, read]] of preserved.entries()) {
      if (read(cpu) !== before[index]) violation(`it changes ${name} from ${hex(before[index])} to ${hex(read(cpu))}`);
    }
  };
}

/** Whether `b` starts with `a`. Both hold whole aligned words. */
function isSame(a: Uint8Array, b: Uint8Array): boolean {
  const [first, second] = [a, b].map(({ buffer, byteOffset }) => new Int32Array(buffer, byteOffset, a.length / 4));
  for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
  return true;
}

/** Turns ZA off, or leaves a caller's data dormant in it. Gives the check for the function's return. */
export function prepareZa(cpu: Cpu, isDormant: boolean, random: Random): () => void {
  const { memory, threadPointers, streamingBytes } = cpu;
  cpu.isZaEnabled = isDormant;
  fillWithJunk(cpu.za, random);
  fillWithJunk(cpu.zt0, random);
  threadPointers.TPIDR2_EL0 = isDormant ? BigInt(zaBlockAddress) : 0n;
  memory.unmap(zaBufferAddress, cpu.za.length);
  if (!isDormant) {
    return () => {
      if (cpu.isZaEnabled) violation('it returns with ZA on');
      if (threadPointers.TPIDR2_EL0 !== 0n) violation('it returns with TPIDR2_EL0 set');
    };
  }
  const slices = random.chance(0.5) ? streamingBytes : random.between(1, streamingBytes);
  const live = cpu.za.slice(0, slices * streamingBytes);
  memory.map(zaBufferAddress, live.length, permissions('rw'), "the caller's ZA save buffer");
  fillWithPoison(memory, zaBufferAddress, live.length);
  memory.map(zaBlockAddress, 16, permissions('r'), "the caller's TPIDR2 block");
  memory.poke(zaBlockAddress, new Uint8Array(BigUint64Array.of(BigInt(zaBufferAddress), BigInt(slices)).buffer));
  return () => {
    if (threadPointers.TPIDR2_EL0 === 0n) {
      if (!isSame(live, memory.peek(zaBufferAddress, live.length)))
        violation("it saves the caller's dormant ZA wrongly");
      if (cpu.isZaEnabled) violation("it returns with ZA on, after saving the caller's");
    } else if (threadPointers.TPIDR2_EL0 !== BigInt(zaBlockAddress)) violation('it changes TPIDR2_EL0');
    else if (!cpu.isZaEnabled || !isSame(live, cpu.za)) violation("it destroys the caller's dormant ZA");
  };
}
