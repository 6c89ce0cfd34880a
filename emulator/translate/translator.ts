/** Runs one Cpu: cold code on the exact path, and hot code as translations, which it drops when their code changes. */
import type { Cpu } from '../cpu.js';
import { type Probe, stepPast } from '../probe.js';
import { execute, step } from '../step.js';
import { Fetcher } from './cold.js';
import { exactPath, fellBack, handedOver, probeCall } from './compile.js';
import { cacheLink, clearLinks, dispatcher, type Link, linkLimit } from './jumps.js';
import { type Library, libraryFor, modeOf, type Translation } from './library.js';
import { findRegion, type History, regionLimit } from './region.js';
import { Instances, isBatchOpen } from './routine.js';
import type { DirectCall } from './scalable/direct.js';
import { scratch } from './scratch.js';
import { loadSpans } from './tlb.js';

/** An engine swaps in a function's optimised code only between calls, so no call may last long. */
const mostFuel = 100_000;
/** A block is translated once it has run this often, or fewer times if its instructions are slow to interpret. */
const hot = 128;
/** Long streaming blocks repay a module sooner: each instruction adds a little heat, up to this much. */
const mostLengthHeat = 16;

/** The links of one mode. */
interface Context {
  readonly mode: number;
  readonly library: Library;
  readonly links: Map<number, Link>;
}

export interface Bounds {
  readonly until: number | undefined;
  /** What `cpu.executed` must not pass. */
  readonly end: number;
  /** Whether to translate code before it has ever run. */
  readonly isEager: boolean;
}

class Translator {
  private readonly contexts = new Map<number, Context>();
  private context: Context;
  private readonly fetcher: Fetcher;
  private instances?: Instances;
  private probe?: Probe;
  private linked = 0;
  /** Of the memory map that the spans were last made from, or -1 if they are out of date. */
  private generation?: number;
  /** `cpu.executed` is this, less the fuel. */
  private executedWhenEmpty = 0;

  constructor(private readonly cpu: Cpu) {
    this.fetcher = new Fetcher(cpu);
    this.context = this.contextFor(modeOf(cpu));
  }

  /** Call before each run, as no translation may run through the address where it is to stop. */
  prepare({ until }: Bounds, probe?: Probe): void {
    const isSameKind = probe?.kind === this.probe?.kind;
    this.probe = probe;
    if (!isSameKind) {
      this.unlinkAll();
      this.contexts.clear();
      this.context = this.contextFor(modeOf(this.cpu));
    }
    if (until !== undefined && this.cpu.memory.watch.overlaps(until, until + 1)) this.unlinkAll();
  }

  /** Executes at least one instruction. */
  advance(bounds: Bounds): void {
    const { cpu } = this;
    if (cpu.memory.watch.isStale || this.linked === linkLimit) this.unlinkAll();
    if (this.context.mode !== modeOf(cpu)) this.context = this.contextFor(modeOf(cpu));
    const fuel = Math.min(bounds.end - cpu.executed - regionLimit, mostFuel);
    const link = fuel > 0 ? (this.context.links.get(cpu.pc) ?? this.linkHere(bounds)) : undefined;
    if (link) this.enter(link, fuel);
    else this.interpretBlock(bounds);
  }

  private contextFor(mode: number): Context {
    const context = this.contexts.get(mode) ?? { mode, library: libraryFor(this.cpu, this.probe), links: new Map() };
    this.contexts.set(mode, context);
    return context;
  }

  /** It also ends where the mode changes. */
  private interpretBlock({ until, end }: Bounds): void {
    const { cpu, fetcher, probe } = this;
    const { library, mode } = this.context;
    const start = cpu.pc;
    const firstWord = fetcher.wordAt(start);
    const lengthHeat = cpu.isStreaming ? 1 / 4 : 0;
    let heat = 1;
    for (let word = firstWord; ; word = fetcher.wordAt(cpu.pc)) {
      const instruction = word === undefined ? undefined : library.coldInstruction(cpu, word, probe);
      if (!instruction) {
        stepPast(cpu, probe);
        break;
      }
      const { direct } = instruction;
      if (!direct || end - cpu.executed <= regionLimit || !this.callDirectly(direct)) {
        if (probe) stepPast(cpu, probe);
        else execute(cpu, instruction.decoded);
        heat += instruction.heat;
        if (!instruction.isPlain && modeOf(cpu) !== mode) break;
      }
      if (heat < mostLengthHeat) heat += lengthHeat;
      if (instruction.endsBlock || cpu.pc === until || cpu.executed >= end || cpu.stopRequested) break;
    }
    library.warm(start, firstWord ?? 0, heat);
  }

  /** Gives whether routines have carried the instruction out. */
  private callDirectly(call: DirectCall): boolean {
    const { cpu } = this;
    if (isBatchOpen()) this.lookAhead();
    this.updateSpans();
    if (!call(cpu.store, this.instantiated())) return false;
    cpu.pc += 4;
    cpu.executed++;
    return true;
  }

  /** Builds the routines for the rest of the block, so that they share a module. */
  private lookAhead(): void {
    const { cpu } = this;
    for (let pc = cpu.pc + 4; pc < cpu.pc + 4 * regionLimit; pc += 4) {
      const word = this.fetcher.wordAt(pc);
      const instruction = word === undefined ? undefined : this.context.library.coldInstruction(cpu, word, this.probe);
      if (!instruction || instruction.endsBlock) return;
    }
  }

  private heatAt(address: number): number {
    return this.context.library.heatAt(address, this.fetcher.wordAt(address) ?? 0);
  }

  private linkHere(bounds: Bounds): Link | undefined {
    const { cpu, context } = this;
    const translation =
      context.library.find(cpu, bounds.until) ??
      (bounds.isEager || this.heatAt(cpu.pc) >= hot ? this.translate(bounds) : undefined);
    if (!translation) return undefined;
    const instances = this.instantiated();
    const index = this.linked++;
    if (index === instances.links.length) instances.links.grow(index);
    instances.links.set(index, instances.of(translation.routine));
    for (const [entry, address] of translation.region.entries.entries()) {
      if (!context.links.has(address)) context.links.set(address, { index, entry });
    }
    for (const { start, end } of translation.ranges) cpu.memory.watch.add(start, end);
    if (cpu.memory.regions.some(({ permissions }) => permissions.write && permissions.execute)) this.outdateSpans();
    return context.links.get(cpu.pc);
  }

  private translate({ until, isEager }: Bounds): Translation | undefined {
    const { cpu } = this;
    const { library, links } = this.context;
    library.cool(cpu.pc, this.fetcher.wordAt(cpu.pc) ?? 0);
    const region = findRegion(cpu, until, (address): History => {
      if (links.has(address) || cpu.memory.watch.overlaps(address, address + 4)) return 'translated';
      return isEager || this.heatAt(address) > 0 ? 'seen' : 'unseen';
    });
    return region.entries.length > 0 ? library.add(cpu, region, this.probe) : undefined;
  }

  private unlinkAll(): void {
    for (const { links } of this.contexts.values()) links.clear();
    this.linked = 0;
    this.cpu.memory.watch.clear();
    clearLinks(this.cpu.store);
    this.outdateSpans();
  }

  private outdateSpans(): void {
    if (this.generation !== undefined) this.generation = -1;
  }

  private updateSpans(): void {
    const { generation } = this.cpu.memory;
    if (this.generation !== generation) loadSpans(this.cpu, this.generation !== undefined);
    this.generation = generation;
  }

  private instantiated(): Instances {
    if (!this.instances) {
      this.instances = new Instances(this.cpu.store.wasm);
      this.instances.supply(exactPath, (pc: number, fuel: number) => this.stepExactly(pc, fuel));
      this.instances.supply(probeCall, (pc: number, word: number) => this.probe?.before(pc, word));
    }
    return this.instances;
  }

  private enter(link: Link, fuel: number): void {
    const { cpu } = this;
    const { store } = cpu;
    this.updateSpans();
    this.executedWhenEmpty = cpu.executed + fuel;
    store.view.setInt32(scratch.fuel, fuel, true);
    store.view.setInt32(scratch.mode, this.context.library.id, true);
    const dispatch = this.instantiated().of(dispatcher()) as (line: number) => bigint;
    const next = dispatch(cacheLink(store, cpu.pc, this.context.library.id, link));
    if (next === handedOver) return;
    cpu.pc = Number(next < fellBack ? next : next - fellBack);
    cpu.executed = this.executedWhenEmpty - store.view.getInt32(scratch.fuel, true);
    if (next >= fellBack) step(cpu);
  }

  /** A trap passes through the translated code, and finds the Cpu exact. */
  private stepExactly(pc: number, fuel: number): number {
    const { cpu } = this;
    cpu.pc = pc;
    cpu.executed = this.executedWhenEmpty - fuel;
    step(cpu);
    const { generation, watch } = cpu.memory;
    const isUnchanged = generation === this.generation && !watch.isStale && modeOf(cpu) === this.context.mode;
    return isUnchanged && cpu.pc === pc + 4 && !cpu.stopRequested ? 0 : 1;
  }
}

const translators = new WeakMap<Cpu, Translator>();

export function translatorOf(cpu: Cpu): Translator {
  const translator = translators.get(cpu) ?? new Translator(cpu);
  translators.set(cpu, translator);
  return translator;
}
