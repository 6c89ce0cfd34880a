/** The caches, the TLB and main memory. The core goes through its L1 cache; the SME unit goes straight to L2. */
import { Cache } from './cache.js';
import type { ChipValues } from './chip.js';
import { entryIndex } from './costs.js';
import type { Moment } from './moment.js';

export interface Traffic {
  /** What instructions asked for. */
  loaded: number;
  stored: number;
  /** What each level delivered: bytes to instructions, and whole lines to the level above. */
  fromL1: number;
  fromL2: number;
  fromMemory: number;
  /** Changed lines that were written back. */
  toMemory: number;
}

export const noTraffic = (): Traffic => ({ loaded: 0, stored: 0, fromL1: 0, fromL2: 0, fromMemory: 0, toMemory: 0 });

interface Span {
  readonly address: number;
  readonly bytes: number;
}

/** A unit's store that misses holds up the stores behind it while its line moves, but not for the whole latency. */
export const requests = { coreLoad: 0, coreStore: 1, unitLoad: 2, unitStore: 3, prefetch: 4 } as const;

/** The prefetcher's table of the lines that it expects next has 64 entries. */
const streamSlot = (line: number): number => Math.imul(line, 0x9e3779b1) >>> 26;
const lineNumbers = 0x3fffffff;

const walk = entryIndex['tlb.walkCycles'];
const fill = entryIndex['l1.fillCycles'];
const l2Latency = entryIndex['l2.coreLatencyNs'];
const bandwidth = entryIndex['memory.gigabytesPerSecond'];
const scattered = entryIndex['memory.scatteredLineNs'];
const latency = entryIndex['memory.latencyNs'];
const bank = entryIndex['l2.bankCycles'];
const mostBanks = 4096;

type Costs = Readonly<
  Record<'walk' | 'fill' | 'l2' | 'bank' | 'latency' | 'streamed' | 'scattered' | 'writeBack' | 'lead', number>
>;

/** In cycles of the unit. */
function costsOf(chip: ChipValues, scale: number): Costs {
  const perNs = scale * chip['unit.gigahertz'];
  return {
    walk: chip['tlb.walkCycles'] * scale,
    fill: (chip['l1.fillCycles'] * perNs) / chip['core.gigahertz'],
    l2: chip['l2.coreLatencyNs'] * perNs,
    bank: chip['l2.bankCycles'] * scale,
    latency: chip['memory.latencyNs'] * perNs,
    streamed: (chip['l2.lineBytes'] / chip['memory.gigabytesPerSecond']) * perNs,
    scattered: chip['memory.scatteredLineNs'] * perNs,
    writeBack: chip['memory.writeBackLineNs'] * perNs,
    lead: chip['memory.prefetchLeadNs'] * perNs,
  };
}

/** A cache, with when each line arrives in it and what held that up. */
class Level extends Cache {
  readonly arrival = new Float64Array(this.slotCount);
  readonly blame = new Uint8Array(this.slotCount);
  readonly isDirty = new Uint8Array(this.slotCount);
}

export class MemorySystem {
  traffic = noTraffic();
  /** How many more lines the last access touched than an aligned one would have. */
  splits = 0;
  private readonly l1: Level;
  private readonly l2: Level;
  private readonly tlb: Cache;
  private readonly expected = new Int32Array(64);
  private readonly lineBytes: number;
  private readonly linesPerByte: number;
  private readonly pageShift: number;
  private readonly timed: Costs;
  private readonly untimed: Costs;
  private cycles: Costs;
  /** By place in a page: the line that the unit read there last, and when it can read another. */
  private readonly bankLines: Int32Array;
  private readonly bankFree: Float64Array;
  /** When the access at hand was asked for, and when each resource is next free. */
  private asked = 0;
  private walkerFree = 0;
  private fillFree = 0;
  private memoryFree = 0;

  constructor(chip: ChipValues) {
    this.lineBytes = chip['l2.lineBytes'];
    this.linesPerByte = 1 / this.lineBytes;
    this.pageShift = Math.log2(chip['tlb.pageBytes'] / this.lineBytes) | 0;
    this.l1 = new Level(chip['l1.bytes'] / this.lineBytes, chip['l1.ways']);
    this.l2 = new Level(chip['l2.bytes'] / this.lineBytes, chip['l2.ways'], this.pageShift);
    this.tlb = new Cache(chip['tlb.entries'], chip['tlb.ways']);
    this.bankLines = new Int32Array(Math.min(1 << this.pageShift, mostBanks));
    this.bankFree = new Float64Array(this.bankLines.length);
    this.cycles = this.timed = costsOf(chip, 1);
    this.untimed = costsOf(chip, 0);
  }

  /** Untimed accesses change only what the caches hold, and the traffic. */
  setTimed(isTimed: boolean): void {
    this.cycles = isTimed ? this.timed : this.untimed;
  }

  /** Moves `at` from when the bytes are asked for to when they are in the nearest cache. */
  access(at: Moment, { address, bytes }: Span, request: number): void {
    const { traffic, linesPerByte } = this;
    this.splits = 0;
    if (bytes === 0) return;
    const first = Math.floor(address * linesPerByte);
    const count = (Math.floor((address + bytes - 1) * linesPerByte) - first + 1) | 0;
    this.splits = count - 1 - (((bytes - 1) * linesPerByte) | 0);
    this.asked = at.time;
    for (let index = 0; index < count; index++) {
      const line = (first + index) & lineNumbers;
      if (request <= requests.coreStore) this.throughL1(at, line, request);
      else this.throughL2(at, line, request);
      if (request === requests.unitStore) this.l1.remove(line);
      if (request === requests.unitLoad) this.throughBank(at, line);
    }
    if (request === requests.coreStore || request === requests.unitStore) traffic.stored += bytes;
    else if (request !== requests.prefetch) traffic.loaded += bytes;
    if (request === requests.coreLoad) traffic.fromL1 += bytes;
    if (request === requests.unitLoad) traffic.fromL2 += bytes;
  }

  /** Leaves a range in L2 and the TLB as reading or writing it once would, at no cost. */
  warm({ address, bytes }: Span, isWritten: boolean): void {
    for (let first = Math.floor(address * this.linesPerByte); first * this.lineBytes < address + bytes; first++) {
      const line = first & lineNumbers;
      if (this.tlb.find(line >> this.pageShift) < 0) this.tlb.insert(line >> this.pageShift);
      const slot = this.l2.find(line);
      if (slot < 0 || isWritten) this.l2.isDirty[slot < 0 ? this.l2.insert(line) : slot] = Number(isWritten);
    }
  }

  private throughL1(at: Moment, line: number, request: number): void {
    const { l1, cycles } = this;
    let slot = l1.find(line);
    if (slot < 0) {
      const isStreamed = this.throughL2(at, line, request);
      this.fillFree = Math.max(this.fillFree, this.asked) + cycles.fill;
      if (!isStreamed) at.waitFor(at.time + cycles.l2, at.time > this.asked ? at.blame : l2Latency);
      at.waitFor(this.fillFree - cycles.fill, fill);
      this.traffic.fromL2 += this.lineBytes;
      slot = l1.insert(line);
      l1.arrival[slot] = at.time;
      l1.blame[slot] = at.blame;
      l1.isDirty[slot] = request;
    } else if (request === requests.coreStore && l1.isDirty[slot] === 0) {
      l1.isDirty[slot] = 1;
      const below = this.l2.find(line);
      if (below >= 0) this.l2.isDirty[below] = 1;
    }
    at.waitFor(l1.arrival[slot], l1.blame[slot]);
  }

  /** Says whether the line follows one that was used lately, so that the prefetcher expected it. */
  private throughL2(at: Moment, line: number, request: number): boolean {
    const { l2, expected } = this;
    const isStreamed = expected[streamSlot(line)] === line;
    expected[streamSlot(line + 1)] = line + 1;
    if (this.tlb.find(line >> this.pageShift) < 0) this.walkTo(at, line >> this.pageShift);
    let slot = l2.find(line);
    if (slot < 0) slot = this.fetch(line, isStreamed, request);
    if (request === requests.coreStore || request === requests.unitStore) l2.isDirty[slot] = 1;
    at.waitFor(l2.arrival[slot], l2.blame[slot]);
    return isStreamed;
  }

  /** Lines at the same place in different pages share a bank. */
  private throughBank(at: Moment, line: number): void {
    const { bankLines, bankFree } = this;
    const index = line & (bankLines.length - 1);
    if (bankLines[index] === line) return;
    bankLines[index] = line;
    at.waitFor(bankFree[index], bank);
    bankFree[index] = Math.max(bankFree[index], this.asked) + this.cycles.bank;
  }

  private walkTo(at: Moment, page: number): void {
    this.tlb.insert(page);
    this.walkerFree = Math.max(this.walkerFree, this.asked) + this.cycles.walk;
    at.waitFor(this.walkerFree, walk);
  }

  private fetch(line: number, isStreamed: boolean, request: number): number {
    const { l2, cycles, traffic } = this;
    const slot = l2.insert(line);
    const isQueued = this.memoryFree > this.asked;
    const start = Math.max(this.memoryFree, this.asked - (isStreamed ? cycles.lead : 0));
    this.memoryFree = start + (isStreamed ? cycles.streamed : cycles.scattered) + l2.isDirty[slot] * cycles.writeBack;
    traffic.fromMemory += this.lineBytes;
    traffic.toMemory += l2.isDirty[slot] * this.lineBytes;
    const paysLatency = !isStreamed && request !== requests.unitStore;
    l2.arrival[slot] = paysLatency ? start + cycles.latency : this.memoryFree;
    l2.blame[slot] = isStreamed ? bandwidth : paysLatency && !isQueued ? latency : scattered;
    l2.isDirty[slot] = 0;
    return slot;
  }
}
