/** What the model says about a stretch of a run. docs/timing-model.md explains each field. */
import { printInstruction } from '../../isa/print.js';
import type { Cpu } from '../cpu.js';
import { argumentsOf } from './arguments.js';
import type { Chip } from './chip.js';
import { type Cause, causes, type EntryName, entryKinds } from './costs.js';
import type { Traffic } from './memory-system.js';
import { type Mix, mixOf } from './mix.js';
import type { Site } from './site.js';

export interface OuterProducts {
  readonly count: number;
  /** Of active lanes only. */
  readonly multiplyAdds: number;
  /** The share of the lanes that their predicates left active. */
  readonly laneUse: number;
  /** The share of ZA that they accumulated in: 0.25 for one f32 tile. */
  readonly tileUse: number;
}

export interface Assumption {
  readonly entry: EntryName;
  readonly value: number;
  readonly reason: string;
  /** Of the time, spent waiting for this entry. */
  readonly share: number;
}

export interface TimingReport {
  readonly modelled: true;
  readonly chip: string;
  readonly ns: number;
  /** Of the SME unit. */
  readonly cycles: number;
  /** Whether the time was scaled up from samples. Counts and bytes never are. */
  readonly sampled: boolean;
  readonly mix: Mix;
  readonly outerProducts: OuterProducts;
  readonly bytes: Readonly<Traffic>;
  /** The cycles by what they were spent waiting for. They add up to `cycles`. */
  readonly causes: Readonly<Record<Cause, number>>;
  readonly limitedBy: Cause;
  /** The largest first. Any below a thousandth are left out of the list, but not of `assumedShare`. */
  readonly assumptions: readonly Assumption[];
  readonly assumedShare: number;
  /** Why the chip's table may not apply to this run. */
  readonly warnings: readonly string[];
}

export interface InstructionTiming {
  readonly address: number;
  readonly text: string;
  readonly count: number;
  /** By how much it put off the end of the run, and why. */
  readonly cycles: number;
  readonly causes: Readonly<Partial<Record<Cause, number>>>;
}

export interface Totals {
  readonly sites: readonly Site[];
  /** Cycles, by entry of the chip's table. */
  readonly charged: Float64Array;
  readonly traffic: Traffic;
  readonly sampled: boolean;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const smallestListedShare = 0.001;

function outerProductsOf(sites: readonly Site[], { streamingBytes }: Cpu): OuterProducts {
  const products = sites.filter(({ precision }) => precision > 0);
  const multiplyAdds = products.map(({ decoded, activeShares }) => {
    const { size, sourceSize, left } = argumentsOf(decoded);
    return activeShares * ((streamingBytes * 8) / size) ** 2 * (left === 'bits' ? size : size / sourceSize);
  });
  const count = sum(products.map((site) => site.count));
  return {
    count,
    multiplyAdds: Math.round(sum(multiplyAdds)),
    laneUse: count && sum(products.map(({ activeShares }) => activeShares)) / count,
    tileUse: new Set(products.flatMap(({ za }) => za?.tiles ?? [])).size / 8,
  };
}

function warningsFor({ name, entries }: Chip, cpu: Cpu, sites: readonly Site[]): string[] {
  const [bits, own] = [cpu.streamingBytes * 8, entries['unit.vectorBits'].value];
  if (bits === own || !sites.some(({ isOnUnit }) => isOnUnit)) return [];
  return [`the run had ${bits}-bit streaming vectors, but the costs of ${name} are for ${own} bits`];
}

export function reportOf(chip: Chip, cpu: Cpu, { sites, charged, traffic, sampled }: Totals): TimingReport {
  const cycles = sum([...charged]);
  const cyclesFor = (cause: Cause): number => sum(entryKinds.map((kind, i) => (kind.cause === cause ? charged[i] : 0)));
  const byCause = Object.fromEntries(causes.map((cause) => [cause, cyclesFor(cause)])) as Record<Cause, number>;
  const assumptions = entryKinds.flatMap(({ name }, index): Assumption[] => {
    const entry = chip.entries[name];
    if (!('assumed' in entry) || charged[index] === 0) return [];
    return [{ entry: name, value: entry.value, reason: entry.assumed, share: charged[index] / cycles }];
  });
  return {
    modelled: true,
    chip: chip.name,
    ns: cycles / chip.entries['unit.gigahertz'].value,
    cycles,
    sampled,
    mix: mixOf(sites),
    outerProducts: outerProductsOf(sites, cpu),
    bytes: { ...traffic },
    causes: byCause,
    limitedBy: causes.reduce((most, cause) => (byCause[cause] > byCause[most] ? cause : most), 'core'),
    assumptions: assumptions.filter(({ share }) => share >= smallestListedShare).sort((a, b) => b.share - a.share),
    assumedShare: sum(assumptions.map(({ share }) => share)),
    warnings: warningsFor(chip, cpu, sites),
  };
}

export const timingOf = ({ pc, decoded, count, stalls }: Site): InstructionTiming => ({
  address: pc,
  text: printInstruction(decoded),
  count,
  cycles: sum(stalls),
  causes: Object.fromEntries(causes.flatMap((cause, index) => (stalls[index] > 0 ? [[cause, stalls[index]]] : []))),
});
