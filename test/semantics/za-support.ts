/** A CPU in streaming mode with ZA on, whose tiles are read straight from the array's bytes. */
import { machine } from './predicate-support.js';

export const range = (length: number, first = 0) => Array.from({ length }, (_, index) => first + index);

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
