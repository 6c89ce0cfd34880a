/** Something that sees every instruction just before it runs, on the exact path and in translated code alike. */
import type { Cpu } from './cpu.js';
import { illegality } from './legality.js';
import { type Decoded, decodeWord, step } from './step.js';
import { wordAt } from './translate/region.js';

export interface Probe {
  /** Probes of one kind skip the same instructions, and so share translations. */
  readonly kind: string;
  /** `word` is signed. The general and vector registers and the modes are up to date, but the PC and flags may not be. */
  before(pc: number, word: number): void;
  /** Whether to pass over an instruction once it has been seen. It must not be a branch. */
  skips(decoded: Decoded): boolean;
}

export function stepPast(cpu: Cpu, probe: Probe | undefined): Decoded {
  const word = probe && wordAt(cpu, cpu.pc);
  const decoded = word === undefined ? undefined : decodeWord(word);
  if (!probe || !decoded) return step(cpu);
  probe.before(cpu.pc, decoded.word | 0);
  if (!probe.skips(decoded) || illegality(cpu, decoded.form)) return step(cpu);
  cpu.pc += 4;
  cpu.executed++;
  return decoded;
}
