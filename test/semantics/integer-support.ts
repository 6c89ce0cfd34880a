/** Runs one integer instruction on vectors of numbers, whose element sizes come from the instruction's text. */
import { machine } from './predicate-support.js';

const sizes: Record<string, number> = { b: 8, h: 16, s: 32, d: 64 };

function sizeOf(text: string, register: number) {
  const match = new RegExp(`[zv]${register}\\.\\d*([bhsd])|\\b([bhsd])${register}\\b`).exec(text);
  return match ? sizes[match[1] ?? match[2]] : sizeOf(text, register - 1);
}

/** `inputs` fill z0, z1 and so on, each repeated to the end. All of p0 is active, and none of p1. */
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
