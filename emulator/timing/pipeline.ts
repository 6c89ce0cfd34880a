/**
 * When each instruction of a stream runs. The core dispatches in order and executes out of order. It sends vector work
 * down a queue to the SME unit, which also executes out of order, within a window, with Z registers renamed.
 */
import type { ChipValues } from './chip.js';
import { causes, entryIndex, entryKinds, pipes, unitPipes } from './costs.js';
import type { Footprint } from './footprint.js';
import { MemorySystem, requests } from './memory-system.js';
import { blameFor, Moment, signature } from './moment.js';
import { Pipe } from './pipe.js';
import { roles, type Site, scoreboardSize } from './site.js';
import { ZaScoreboard } from './za-access.js';

const causeOfEntry = Uint8Array.from(entryKinds, ({ cause }) => causes.indexOf(cause ?? 'core'));
const [loadPipe, storePipe] = [pipes.indexOf('load'), pipes.indexOf('store')];
const coreWidth = entryIndex['core.width'];
const unitWidth = entryIndex['unit.width'];
const readPort = entryIndex['l2.readBytesPerCycle'];
const writePort = entryIndex['l2.writeBytesPerCycle'];
const takenBranch = entryIndex['core.takenBranchCycles'];
const mispredict = entryIndex['core.mispredictCycles'];
const modeSwitch = entryIndex['unit.modeSwitchNs'];
const toCore = entryIndex['unit.toCoreCycles'];
const bank = entryIndex['array.bankCycles'];

const predictorBits = 14;
const recentStoreBits = 8;
const bankCount = 4;

const ringFor = (length: number): Float64Array => new Float64Array(2 << Math.floor(Math.log2(length)));

export class Pipeline {
  readonly memory: MemorySystem;
  /** When everything so far has finished. */
  finished = 0;
  /** The cycles charged to each entry of the chip's table. */
  readonly charged = new Float64Array(entryKinds.length);
  /** Changes whenever a predicate may have. */
  epoch = 0;
  /** What each cycle counts for. */
  private weight = 1;

  private readonly at = new Moment();
  private readonly data = new Moment();
  /** When the core dispatches its next instruction, and when it last sent one to the unit. */
  private readonly front = new Moment();
  private sent = 0;
  /** When the latest came into the unit's window. */
  private entered = 0;
  private lastTaken = 0;
  private coreCycle = 1;

  private readonly ready = new Float64Array(scoreboardSize);
  private readonly producers = new Int32Array(scoreboardSize);
  private readonly za = new ZaScoreboard();
  /** When recent instructions left the core's window, and the unit's. */
  private readonly coreRetired: Float64Array;
  private readonly unitRetired: Float64Array;
  private coreCount = 0;
  private unitCount = 0;

  /** When each pipe that starts its work in order is next free. */
  private readonly free = new Float64Array(pipes.length);
  private readonly unitPipes = unitPipes.map(() => new Pipe());
  private readonly banks = Array.from({ length: bankCount }, () => new Pipe());
  /** The unit's loads and stores share one port of L2. */
  private portFree = 0;
  private portBlame = readPort;
  private storeBlame = writePort;
  private precision = 32;

  private readonly storeAddresses = new Float64Array(1 << recentStoreBits);
  private readonly storeTimes = new Float64Array(1 << recentStoreBits);
  /** Two-bit counters, chosen by a branch's address and the outcomes of the 32 before it. */
  private readonly predictor = new Uint8Array(1 << predictorBits).fill(2);
  private history = 0;

  private readonly limits;

  constructor(chip: ChipValues) {
    this.memory = new MemorySystem(chip);
    this.limits = {
      plainCycle: chip['unit.gigahertz'] / chip['core.gigahertz'],
      coreSlot: 1 / chip['core.width'],
      coreWindow: chip['core.window'],
      taken: chip['core.takenBranchCycles'],
      mispredict: chip['core.mispredictCycles'],
      modeSwitch: chip['unit.modeSwitchNs'] * chip['unit.gigahertz'],
      unitSlot: 1 / chip['unit.width'],
      unitWindow: chip['unit.window'],
      inFlight: chip['unit.window'] + chip['unit.queue'],
      toCore: chip['unit.toCoreCycles'],
      precisionSwitch: chip['outer.precisionSwitchCycles'],
      bankVectors: chip['array.bankVectors'],
      readByte: 1 / chip['l2.readBytesPerCycle'],
      writeByte: 1 / chip['l2.writeBytesPerCycle'],
      split: chip['l2.splitCycles'],
    };
    this.coreRetired = ringFor(this.limits.coreWindow);
    this.unitRetired = ringFor(this.limits.inFlight);
  }

  /** The core's clock differs between the modes. */
  setStreaming(isStreaming: boolean): void {
    this.coreCycle = isStreaming ? 1 : this.limits.plainCycle;
    this.epoch++;
  }

  /** With a weight of 0, instructions go to `count` instead of `observe`. */
  setWeight(weight: number): void {
    this.weight = weight;
    this.memory.setTimed(weight > 0);
  }

  /** Lets nothing more start until everything so far has finished. */
  drain(): void {
    this.front.waitFor(this.finished, coreWidth);
  }

  /** Call it before the instruction executes, while the registers still hold its operands. */
  observe(site: Site): void {
    const { at, front, limits, coreRetired } = this;
    const wrap = coreRetired.length - 1;
    front.waitFor(coreRetired[(this.coreCount - limits.coreWindow) & wrap], coreWidth);
    at.time = front.time;
    at.blame = front.blame;
    front.time += limits.coreSlot * this.coreCycle;
    this.waitForRegisters(site.coreReads, site.pipe);
    if (site.advances >= 0) this.ready[site.advances] = at.time + this.coreCycle;

    if (site.isOnUnit) this.runOnUnit(site);
    else this.runOnCore(site);

    const leaves = Math.max(site.isOnUnit ? this.sent : at.time, coreRetired[(this.coreCount - 1) & wrap]);
    coreRetired[this.coreCount] = leaves;
    this.coreCount = (this.coreCount + 1) & wrap;
    this.tally(site);
    const elapsed = (at.time - this.finished) * this.weight;
    if (elapsed <= 0) return;
    this.finished = at.time;
    this.charged[at.blame] += elapsed;
    site.stalls[causeOfEntry[at.blame]] += elapsed;
  }

  /** As `observe`, but no time passes. */
  count(site: Site): void {
    const { footprint } = site;
    for (let piece = 0; footprint !== undefined && piece < footprint.pieces; piece++) {
      footprint.locate(piece, this.epoch);
      this.data.time = 0;
      this.memory.access(this.data, footprint, site.request);
    }
    this.tally(site);
  }

  /** Call it after the branch that was observed last has executed. */
  resolveBranch(site: Site, isTaken: boolean): void {
    const { front, limits, predictor } = this;
    if (isTaken) {
      front.waitFor(this.lastTaken + limits.taken * this.coreCycle, takenBranch);
      this.lastTaken = front.time;
    }
    if (site.role !== roles.conditional) return;
    const slot = (Math.imul(this.history, 0x9e3779b1) ^ Math.imul(site.pc, 0x85ebca6b)) >>> (32 - predictorBits);
    const counter = predictor[slot];
    if (counter >= 2 !== isTaken) front.waitFor(this.at.time + limits.mispredict * this.coreCycle, mispredict);
    predictor[slot] = isTaken ? Math.min(counter + 1, 3) : Math.max(counter - 1, 0);
    this.history = (this.history << 1) | (isTaken ? 1 : 0);
  }

  private tally(site: Site): void {
    site.count++;
    if (site.precision !== 0) site.countActiveSums(this.epoch);
    if (site.changesPredicates) this.epoch++;
  }

  private waitForRegisters(ids: readonly number[], pipe: number): void {
    const { at, ready } = this;
    for (let index = 0; index < ids.length; index++) {
      if (ready[ids[index]] <= at.time) continue;
      at.time = ready[ids[index]];
      at.blame = blameFor(this.producers[ids[index]], pipe);
    }
  }

  private writeRegisters(ids: readonly number[], producer: number): void {
    for (let index = 0; index < ids.length; index++) {
      this.ready[ids[index]] = this.at.time;
      this.producers[ids[index]] = producer;
    }
  }

  /** The core has several ports for each kind of work, so only their rate counts, not which cycle each one takes. */
  private runOnCore(site: Site): void {
    const { at, front, free } = this;
    const { pipe, footprint } = site;
    at.waitFor(free[pipe], site.issueEntry);
    free[pipe] = Math.max(free[pipe], front.time - this.limits.coreSlot * this.coreCycle) + site.issue;
    if (footprint) this.accessFromCore(footprint, site);
    if (site.role === roles.modeSwitch) {
      at.waitFor(at.time + this.limits.modeSwitch, modeSwitch);
      front.waitFor(at.time, modeSwitch);
    } else at.time += site.latency;
    this.writeRegisters(site.writes, signature(pipe, at.blame, at.blame));
  }

  private accessFromCore(footprint: Footprint, site: Site): void {
    const { at, data, memory } = this;
    const { request } = site;
    for (let piece = 0; piece < footprint.pieces; piece++) {
      footprint.locate(piece, this.epoch);
      if (request === requests.coreLoad) {
        memory.access(at, footprint, request);
        this.waitForStore(footprint, site);
        continue;
      }
      // Neither waits for its line. But a store's line must come before the store leaves the window.
      data.time = this.front.time;
      memory.access(data, footprint, request);
      if (request === requests.prefetch) continue;
      this.rememberStore(footprint);
      if (data.time > this.front.time) at.waitFor(data.time, data.blame);
    }
  }

  private runOnUnit(site: Site): void {
    const { at, limits, unitRetired } = this;
    const { pipe, za, footprint } = site;
    const wrap = unitRetired.length - 1;
    at.waitFor(this.sent + limits.unitSlot, unitWidth);
    at.waitFor(unitRetired[(this.unitCount - limits.inFlight) & wrap], site.latencyEntry);
    this.sent = at.time;
    at.waitFor(unitRetired[(this.unitCount - limits.unitWindow) & wrap], site.latencyEntry);
    this.entered = at.time;
    if (footprint && pipe === loadPipe) this.load(footprint, site);
    this.waitForRegisters(site.unitReads, pipe);
    if (za) this.za.waitFor(at, za, pipe);
    if (!footprint) this.compute(site);
    else if (pipe === storePipe) this.store(footprint, site);

    const producer = signature(pipe, site.latencyEntry, at.blame);
    if (za && !za.writes) this.za.record(at, za, producer);
    if (pipe !== loadPipe) at.time += site.latency;
    if (za?.writes) this.za.record(at, za, producer);
    this.writeRegisters(site.writes, producer);
    unitRetired[this.unitCount] = Math.max(at.time, unitRetired[(this.unitCount - 1) & wrap]);
    this.unitCount = (this.unitCount + 1) & wrap;
    if (site.farWrites.length === 0) return;
    at.time += limits.toCore;
    this.writeRegisters(site.farWrites, signature(pipe, toCore, toCore));
    at.time -= limits.toCore;
  }

  private compute(site: Site): void {
    const { at, limits } = this;
    const pipe = this.unitPipes[site.pipe];
    pipe.cycles = site.issue;
    if (site.precision !== 0) {
      if (site.precision !== this.precision) pipe.cycles += limits.precisionSwitch;
      this.precision = site.precision;
    } else if (site.bankCycles > 0 && site.za) {
      const chosen = this.banks[Math.floor(site.za.first / limits.bankVectors) % bankCount];
      chosen.cycles = site.bankCycles;
      chosen.reserve(at, bank);
    }
    if (site.issue > 0) pipe.reserve(at, site.issueEntry);
  }

  /** A load asks for its lines as soon as it is queued, so misses overlap as far as the queue reaches. */
  private load(footprint: Footprint, site: Site): void {
    const { at, data, free, limits, memory } = this;
    at.waitFor(free[loadPipe], site.issueEntry);
    free[loadPipe] = at.time + site.issue;
    for (let piece = 0; piece < footprint.pieces; piece++) {
      footprint.locate(piece, this.epoch);
      data.time = this.sent;
      memory.access(data, footprint, requests.unitLoad);
      at.waitFor(data.time, data.blame);
      this.waitForStore(footprint, site);
      at.waitFor(this.portFree, this.portBlame);
      this.portFree =
        Math.max(this.portFree, this.entered) + footprint.bytes * limits.readByte + memory.splits * limits.split;
      this.portBlame = readPort;
    }
    at.time += site.latency;
  }

  /** Stores go in order. */
  private store(footprint: Footprint, site: Site): void {
    const { at, free, limits, memory } = this;
    let cycles = 0;
    at.waitFor(free[storePipe], this.storeBlame);
    for (let piece = 0; piece < footprint.pieces; piece++) {
      footprint.locate(piece, this.epoch);
      memory.access(at, footprint, requests.unitStore);
      cycles += footprint.bytes * limits.writeByte + memory.splits * limits.split;
      this.rememberStore(footprint);
    }
    at.waitFor(this.portFree, this.portBlame);
    this.portFree = Math.max(this.portFree, this.entered) + cycles;
    this.portBlame = writePort;
    free[storePipe] = at.time + Math.max(cycles, site.issue);
    this.storeBlame = cycles >= site.issue ? writePort : site.issueEntry;
  }

  private rememberStore({ address }: Footprint): void {
    const slot = Math.imul(address, 0x9e3779b1) >>> (32 - recentStoreBits);
    this.storeAddresses[slot] = address;
    this.storeTimes[slot] = this.at.time;
  }

  /** A load depends on a recent store to the same address, as when a register was spilled. */
  private waitForStore({ address }: Footprint, site: Site): void {
    const slot = Math.imul(address, 0x9e3779b1) >>> (32 - recentStoreBits);
    if (this.storeAddresses[slot] === address) this.at.waitFor(this.storeTimes[slot], site.latencyEntry);
  }
}
