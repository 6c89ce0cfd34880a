/**
 * What all Cpus of a process share: the translations made so far, and how hot each address is. Many short runs of
 * the same code thus warm up together, and compile it once. None of this can change a result.
 */
import type { Cpu } from '../cpu.js';
import type { Probe } from '../probe.js';
import type { Range } from '../watch.js';
import { type ColdInstruction, coldInstructionOf } from './cold.js';
import { compileRegion } from './compile.js';
import { type Region, wordAt } from './region.js';
import type { Routine } from './routine.js';

export interface Translation {
  readonly region: Region;
  readonly ranges: readonly Range[];
  readonly routine: Routine;
}

/** Bounds for a process that runs one program after another. */
const variantLimit = 8;
const addressLimit = 50_000;

function rangesOf({ instructions }: Region): Range[] {
  const ranges: { start: number; end: number }[] = [];
  for (const address of [...instructions.keys()].sort((a, b) => a - b)) {
    const last = ranges.at(-1);
    if (last?.end === address) last.end += 4;
    else ranges.push({ start: address, end: address + 4 });
  }
  return ranges;
}

function fits({ region }: Translation, cpu: Cpu, until: number | undefined): boolean {
  for (const [address, { word }] of region.instructions)
    if (address === until || wordAt(cpu, address) !== word) return false;
  return true;
}

/** Addresses may share a counter, which only makes them look hotter. */
const heats = new Uint16Array(2 ** 16);

/** The translations for one set of features and one mode. */
export class Library {
  /** Different programs may have had code at one address. The latest comes first. */
  private readonly byEntry = new Map<number, Translation[]>();

  private readonly coldWords = new Map<number, ColdInstruction>();

  /** `id` is not 0. */
  constructor(readonly id: number) {}

  /** One with an entry at the PC, made from the words that are in memory now. */
  find(cpu: Cpu, until: number | undefined): Translation | undefined {
    return this.byEntry.get(cpu.pc)?.find((translation) => fits(translation, cpu, until));
  }

  add(cpu: Cpu, region: Region, probe?: Probe): Translation {
    const translation = { region, ranges: rangesOf(region), routine: compileRegion(cpu, region, probe) };
    if (this.byEntry.size > addressLimit) this.byEntry.clear();
    for (const entry of region.entries) {
      this.byEntry.set(entry, [translation, ...(this.byEntry.get(entry) ?? [])].slice(0, variantLimit));
    }
    return translation;
  }

  /** `word` is signed. Undefined if it traps in this mode. */
  coldInstruction(cpu: Cpu, word: number, probe?: Probe): ColdInstruction | undefined {
    const known = this.coldWords.get(word);
    if (known) return known;
    if (this.coldWords.size > addressLimit) this.coldWords.clear();
    const instruction = coldInstructionOf(cpu, word, !probe);
    if (instruction) this.coldWords.set(word, instruction);
    return instruction;
  }

  heatAt(address: number, word: number): number {
    return heats[this.counterOf(address, word)];
  }

  warm(address: number, word: number, amount: number): void {
    const counter = this.counterOf(address, word);
    heats[counter] = Math.min(heats[counter] + amount, 0xffff);
  }

  /** Leaves an address as one that has run once. */
  cool(address: number, word: number): void {
    heats[this.counterOf(address, word)] = 1;
  }

  private counterOf(address: number, word: number): number {
    return Math.imul(Math.imul(word + this.id, 0x85ebca6b) ^ address, 0x9e3779b1) >>> 16;
  }
}

const libraries = new Map<string, Library>();

/** Equal numbers mean that the same translations serve. */
export const modeOf = (cpu: Cpu): number =>
  cpu.fpcr * 2 ** 20 +
  cpu.streamingBytes * 2 ** 11 +
  cpu.vectorBytes * 4 +
  (cpu.isStreaming ? 2 : 0) +
  (cpu.isZaEnabled ? 1 : 0);

export function libraryFor(cpu: Cpu, probe?: Probe): Library {
  const key = `${[...cpu.profile.features].sort()} ${modeOf(cpu)} ${probe?.kind}`;
  const library = libraries.get(key) ?? new Library(libraries.size + 1);
  libraries.set(key, library);
  return library;
}
