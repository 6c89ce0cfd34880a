/** Picks the instructions to translate together: those that have been seen to run, from a hot address on. */
import {
  branch,
  branchOnBit,
  branchOnFlags,
  branchOnZero,
  branchToRegister,
  switchMode,
} from '../../isa/forms/base/operations.js';
import type { ArgumentsOf } from '../../isa/operation.js';
import type { Cpu } from '../cpu.js';
import { type Decoded, decodeWord } from '../step.js';

/** The most instructions in a region, and so the most that run without a look at the fuel. */
export const regionLimit = 512;
/**
 * How many of them may be copies of code that is translated already, such as inner loops and small callees.
 * None are in streaming mode, where a jump between regions costs little beside the vector work.
 */
const repeatLimit = 96;

export interface Flow {
  /** How far it may branch, if that is fixed. */
  readonly offset?: number;
  /** What reaches the next instruction: this one, the return from a call, or nothing in this mode. */
  readonly next: 'falls' | 'returns' | 'none';
}

const conditionals = new Set([branchOnFlags.id, branchOnZero.id, branchOnBit.id]);

/** Undefined for an instruction that simply goes on. */
export function flowOf({ form, args }: Decoded): Flow | undefined {
  const { operation } = form.does;
  if (conditionals.has(operation)) return { offset: (args as ArgumentsOf<typeof branchOnFlags>).offset, next: 'falls' };
  if (operation === branch.id) {
    const { offset, links } = args as ArgumentsOf<typeof branch>;
    return { offset, next: links ? 'returns' : 'none' };
  }
  if (operation === branchToRegister.id) return { next: 'role' in args && args.role === 'call' ? 'returns' : 'none' };
  return operation === switchMode.id ? { next: 'none' } : undefined;
}

export interface Region {
  readonly instructions: ReadonlyMap<number, Decoded>;
  /** The addresses where it can be entered, in order. Each starts a block, which runs on through untaken branches. */
  readonly entries: readonly number[];
  readonly returnAddresses: readonly number[];
  /** Whether it starts inside translated code, as it does after an instruction that keeps falling back. */
  readonly isRepeat: boolean;
}

/** What is known about an address that a branch leads to. */
export type History = 'unseen' | 'seen' | 'translated';

/** Undefined where fetching needs the exact path. */
export function wordAt({ memory, store }: Cpu, address: number): number | undefined {
  const offset = address % 4 === 0 ? memory.translate(address, 4, 'execute') : -1;
  return offset < 0 ? undefined : store.view.getUint32(offset, true);
}

export function findRegion(cpu: Cpu, until: number | undefined, historyOf: (address: number) => History): Region {
  const instructions = new Map<number, Decoded>();
  const starts = new Set([cpu.pc]);
  const returns: number[] = [];
  const queue = [cpu.pc];
  let repeatsLeft = cpu.isStreaming ? 0 : repeatLimit;
  for (const start of queue) {
    const history = start === cpu.pc ? 'seen' : historyOf(start);
    if (history === 'unseen' || (history === 'translated' && repeatsLeft <= 0)) continue;
    for (let pc = start; !instructions.has(pc) && pc !== until && instructions.size < regionLimit; pc += 4) {
      const word = wordAt(cpu, pc);
      const decoded = word === undefined ? undefined : decodeWord(word);
      if (!decoded) break;
      instructions.set(pc, decoded);
      if (history === 'translated') repeatsLeft--;
      const flow = flowOf(decoded);
      if (!flow) continue;
      if (flow.next !== 'none') queue.push(pc + 4);
      if (flow.next === 'returns') returns.push(pc + 4);
      if (flow.offset !== undefined) {
        queue.push(pc + flow.offset);
        starts.add(pc + flow.offset);
      }
      break;
    }
  }
  const isInside = (address: number): boolean => instructions.has(address);
  return {
    instructions,
    entries: [...new Set([...starts, ...returns])].filter(isInside).sort((a, b) => a - b),
    returnAddresses: returns.filter(isInside),
    isRepeat: historyOf(cpu.pc) === 'translated',
  };
}
