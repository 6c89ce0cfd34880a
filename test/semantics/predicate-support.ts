/** Runs single instructions on a CPU whose predicates are written as strings of bits, lane 0 first. */
import { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import { step } from '../../emulator/step.js';
import { parseProfile } from '../../isa/features.js';
import { parseInstruction } from '../../isa/parse.js';
import { printWord } from '../../isa/print.js';

const code = 0x1000;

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
