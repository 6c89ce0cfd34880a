/** Times whatever a Cpu executes. Caches and predictors stay warm for as long as the timer lives. */
import type { Cpu } from '../cpu.js';
import type { Probe } from '../probe.js';
import { type Decoded, decodeWord } from '../step.js';
import { appleM4 } from './apple-m4.js';
import { type Chip, type ChipValues, valuesOf } from './chip.js';
import { noTraffic } from './memory-system.js';
import { Pipeline } from './pipeline.js';
import { isVectorWork } from './registers.js';
import { type InstructionTiming, reportOf, type TimingReport, timingOf } from './report.js';
import { Sampler } from './sampler.js';
import { modeOf, roles, Site } from './site.js';

export interface TimerOptions {
  readonly chip?: Chip;
  /**
   * Leaves out all work on vector data, which is far quicker and gives the same report, as long as no branch or
   * address depends on that data. The program's results are then meaningless.
   */
  readonly timingOnly?: boolean;
  /** After how many instructions since the last reset only samples are timed. `Infinity` times them all. */
  readonly sampleAfter?: number;
  /** Called at each `hint #0x71` that follows a `hint #0x70`. Without it, those hints are ignored. */
  readonly onRegion?: (report: TimingReport) => void;
}

/** Pass it to `run` as the `probe`. */
export class Timer implements Probe {
  readonly kind: 'timing' | 'timing only';
  private readonly chip: Chip;
  private readonly values: ChipValues;
  private readonly onRegion: TimerOptions['onRegion'];
  private readonly pipeline: Pipeline;
  private readonly sampler: Sampler;
  /** By address: a site for each mode that it ran in. */
  private readonly sites = new Map<number, Site[]>();
  /** Those that have run since the last reset. */
  private counted: Site[] = [];
  private last: Site | undefined;
  private isInRegion = false;

  constructor(
    private readonly cpu: Cpu,
    { chip = appleM4, timingOnly, sampleAfter = 2 ** 22, onRegion }: TimerOptions = {},
  ) {
    this.chip = chip;
    this.values = valuesOf(chip);
    this.kind = timingOnly ? 'timing only' : 'timing';
    this.onRegion = onRegion;
    this.pipeline = new Pipeline(this.values);
    this.sampler = new Sampler(sampleAfter);
  }

  before(pc: number, word: number): void {
    const { last, pipeline, sampler } = this;
    const isNext = last === undefined || pc === last.pc + 4;
    if (last?.isBranch && sampler.weight > 0) pipeline.resolveBranch(last, !isNext);
    let site = isNext ? last?.next : last.target;
    if (site === undefined || site.pc !== pc || site.word !== word || site.mode !== modeOf(this.cpu)) {
      site = this.siteFor(pc, word);
      if (last) last[isNext ? 'next' : 'target'] = site;
    }
    if (site.mode !== last?.mode) pipeline.setStreaming(this.cpu.isStreaming);
    this.last = site;
    if (site.isMarker) {
      this.mark(site.role === roles.begin);
      return;
    }
    if (site.count === 0) this.counted.push(site);
    if (sampler.remaining <= 0) {
      sampler.advance();
      pipeline.setWeight(sampler.weight);
    }
    sampler.remaining--;
    if (sampler.weight > 0) pipeline.observe(site);
    else pipeline.count(site);
  }

  skips(decoded: Decoded): boolean {
    return this.kind === 'timing only' && isVectorWork(decoded);
  }

  /** Starts counting afresh, once all that is under way has finished. */
  reset(): void {
    const { pipeline } = this;
    this.sampler.reset();
    pipeline.setWeight(1);
    pipeline.drain();
    pipeline.charged.fill(0);
    pipeline.memory.traffic = noTraffic();
    for (const site of this.counted) site.clear();
    this.counted = [];
  }

  /** Brings a buffer into L2 as if it had just been read or written, which saves a first run to warm the caches. */
  warm(address: number, bytes: number, isWritten = false): void {
    this.pipeline.memory.warm({ address, bytes }, isWritten);
  }

  /** Of everything since the last reset. */
  report(): TimingReport {
    const { charged, memory } = this.pipeline;
    const sampled = this.sampler.weight !== 1;
    return reportOf(this.chip, this.cpu, { sites: this.counted, charged, traffic: memory.traffic, sampled });
  }

  /** The same stretch by instruction, in order of address. */
  instructions(): InstructionTiming[] {
    return this.counted.toSorted((a, b) => a.pc - b.pc).map(timingOf);
  }

  private mark(begins: boolean): void {
    if (!this.onRegion) return;
    if (begins) this.reset();
    else if (this.isInRegion) this.onRegion(this.report());
    this.isInRegion = begins;
  }

  private siteFor(pc: number, word: number): Site {
    const { cpu, sites } = this;
    const known = sites.get(pc)?.filter((site) => site.word === word) ?? [];
    const found = known.find(({ mode }) => mode === modeOf(cpu));
    if (found) return found;
    const site = new Site(cpu, this.values, pc, decodeWord(word >>> 0) as Decoded);
    sites.set(pc, [...known, site]);
    return site;
  }
}
