/** What is worked out once about each word that runs without a translation, and a quick way to fetch such words. */
import type { Cpu } from '../cpu.js';
import { illegality } from '../legality.js';
import { scalarDefinitions } from '../semantics/base/index.js';
import { type Decoded, decodeWord } from '../step.js';
import { flowOf } from './region.js';
import { type DirectCall, directCallOf } from './scalable/direct.js';

export interface ColdInstruction {
  readonly decoded: Decoded;
  readonly endsBlock: boolean;
  /** Whether it is sure to leave the mode alone. */
  readonly isPlain: boolean;
  /** How slow it is on the exact path, as heat for its block. */
  readonly heat: number;
  readonly direct: DirectCall | undefined;
}

const plainOperations = new Set(scalarDefinitions.map(({ operation }) => operation));

/** For the mode that the Cpu is in. Undefined for a word that traps there. */
export function coldInstructionOf(cpu: Cpu, word: number, mayCallDirectly: boolean): ColdInstruction | undefined {
  const decoded = decodeWord(word >>> 0);
  if (!decoded) return undefined;
  const { mode, does } = decoded.form;
  if (mode !== 'any' && illegality(cpu, decoded.form)) return undefined;
  const isVector = mode !== 'any' && mode !== 'fp';
  return {
    decoded,
    endsBlock: flowOf(decoded) !== undefined,
    isPlain: plainOperations.has(does.operation),
    heat: mode === 'streaming+za' ? 16 : 4 * Number(isVector),
    direct: isVector && cpu.isStreaming && mayCallDirectly ? directCallOf(cpu, decoded) : undefined,
  };
}

/** Remembers the mapping that code last came from, which the accesses to data would push out of Memory's own cache. */
export class Fetcher {
  private start = 0;
  private last = -1;
  private shift = 0;
  private generation = -1;

  constructor(private readonly cpu: Cpu) {}

  /** Signed. Undefined where fetching needs the exact path. */
  wordAt(address: number): number | undefined {
    const { memory, store } = this.cpu;
    if (address < this.start || address > this.last || this.generation !== memory.generation) {
      const region = memory.regionAt(address);
      if (!region?.permissions.execute || address + 4 > region.end) return undefined;
      this.start = region.start;
      this.last = region.end - 4;
      this.shift = region.offset - region.start;
      this.generation = memory.generation;
    }
    return (address & 3) === 0 ? store.view.getInt32(address + this.shift, true) : undefined;
  }
}
