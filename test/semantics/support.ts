/** Runs single instructions on the exact path, for the directed tests of each family. */
import { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import { step } from '../../emulator/step.js';
import { parseProfile } from '../../isa/features.js';
import { parseInstruction } from '../../isa/parse.js';
import { printWord } from '../../isa/print.js';

const code = 0x1000;

/** Predicates are written as strings of bits, lane 0 first. */
export function machine({ profile = 'max', bits = 128, streaming = true } = {}) {
  const cpu = new Cpu({ profile: parseProfile(profile), svl: bits, memoryBytes: 4096 });
  cpu.memory.map(code, 4, permissions('rx'));
  cpu.setStreaming(streaming);
  return {
    cpu,
    run(...texts: string[]) {
      for (const text of texts) {
        cpu.store.view.setUint32(cpu.memory.translate(code, 4, 'execute'), parseInstruction(text).word, true);
        cpu.pc = code;
        step(cpu);
      }
    },
    p: (register: number, size: number) => cpu.activeLanes(register, size).map(Number).join(''),
    setP: (register: number, size: number, lanes: string) =>
      cpu.setActiveLanes(
        register,
        size,
        [...lanes].map((lane) => lane === '1'),
      ),
    z: (register: number, size: number) => cpu.lanes(register, size).map((lane) => Number(BigInt.asIntN(size, lane))),
  };
}

export const respell = (text: string) => printWord(parseInstruction(text).word);

export const range = (length: number, first = 0) => Array.from({ length }, (_, index) => first + index);

/** A CPU in streaming mode with ZA on, whose tiles are read straight from the array's bytes. */
export function zaMachine(options: Parameters<typeof machine>[0] = {}) {
  const made = machine(options);
  const { cpu } = made;
  cpu.setZaEnabled(true);
  cpu.p(0).fill(0xff);
  const vector = (index: number) => cpu.za.slice(index * cpu.streamingBytes, (index + 1) * cpu.streamingBytes).buffer;
  return {
    ...made,
    vector,
    words: (index: number) => [...new Int32Array(vector(index))],
    /** The array vectors that are not all zero. */
    written: () => range(cpu.streamingBytes).filter((index) => new Uint8Array(vector(index)).some(Boolean)),
    setZ: (register: number, size: number, values: readonly number[]) =>
      cpu.setLanes(register, size, values.map(BigInt)),
  };
}

const sizes: Record<string, number> = { b: 8, h: 16, s: 32, d: 64 };

function sizeOf(text: string, register: number) {
  const match = new RegExp(`[zv]${register}\\.\\d*([bhsd])|\\b([bhsd])${register}\\b`).exec(text);
  return match ? sizes[match[1] ?? match[2]] : sizeOf(text, register - 1);
}

/**
 * Runs one integer instruction, with element sizes from its text. `inputs` fill z0, z1 and so on, each repeated to the
 * end. All of p0 is active, and none of p1.
 */
export function outcome(text: string, inputs: number[][], { count = 1, bits = 128 } = {}) {
  const { cpu, run, z } = machine({ bits });
  run('ptrue p0.b');
  cpu.fpsr = 0;
  inputs.forEach((values, register) => {
    const size = sizeOf(text, register);
    const lanes = Array.from({ length: cpu.laneCount(size) }, (_, lane) => BigInt(values[lane % values.length]));
    cpu.setLanes(register, size, lanes);
  });
  run(text);
  return { lanes: z(0, sizeOf(text, 0)).slice(0, count), saturated: cpu.fpsr === 1 << 27 };
}
