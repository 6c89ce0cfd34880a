/** Compares the model with the published measurements, class by class. */
import { readFileSync } from 'node:fs';
import { instructionPrograms } from './instructions.js';
import type { Outcome, Parameters } from './outcome.js';
import { productPrograms } from './products.js';
import { streamPrograms } from './streams.js';

export type Family = 'instructions' | 'memory' | 'kernels';

/** By id: a title, a family, and whether no entry of the chip's table was set from it. */
export const classes: Record<string, readonly [string, Family, boolean]> = {
  'outer-products': ['Outer products', 'instructions', false],
  'za-vectors': ['Products into ZA vectors', 'instructions', false],
  'z-arithmetic': ['Arithmetic on Z registers', 'instructions', false],
  'moves-and-modes': ['MOVA, mode switches, an empty loop', 'instructions', false],
  'load-streams': ['Load loops, 3 KiB to 48 MiB', 'memory', false],
  'store-streams': ['Store loops', 'memory', false],
  'copy-streams': ['Copy loops', 'memory', false],
  'core-latency': ["The core's pointer chase", 'memory', false],
  'in-place-products': ['Products that read B in place', 'kernels', false],
  'strided-products': ["Products over B's row stride", 'kernels', false],
  'second-chip': ['Outer products on an M4 Max', 'instructions', true],
  overlap: ['Outer products beside FMLA or mode switches', 'instructions', true],
  'mixed-streams': ['Loads with FADD or FMOPA, to 256 MiB', 'memory', true],
  'packed-products': ['Blocked and packed products, f32 and f64', 'kernels', true],
};

export interface Measurement {
  readonly id: string;
  readonly class: string;
  readonly program: string;
  readonly parameters: string;
  readonly value: number;
  readonly unit: string;
}

export const measurements: readonly Measurement[] = readFileSync(new URL('measurements.tsv', import.meta.url), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => {
    const [id, name, program, parameters, value, unit] = line.split('\t');
    return { id, class: name, program, parameters, value: Number(value), unit };
  });

const programs = { ...instructionPrograms, ...streamPrograms, ...productPrograms };
/** The clock that the sources' own counts of cycles imply. */
const gigahertz = 3.92;

function inUnit(unit: string, { work, ns }: Outcome): number {
  if (unit.startsWith('cycles')) return (ns * gigahertz) / work;
  if (unit.startsWith('ns')) return ns / work;
  return ((unit === 'GiB/s' ? 1e9 / 2 ** 30 : 1) * work) / ns;
}

export interface Comparison extends Measurement {
  readonly modelled: number;
  /** Of the modelled figure, as a signed share of the measured one. */
  readonly error: number;
}

export function compare(measurement: Measurement): Comparison {
  const pairs = measurement.parameters.split(' ').map((pair) => pair.split('='));
  const parameters = Object.fromEntries(pairs.map(([key, text]) => [key, /^\d+$/.test(text) ? Number(text) : text]));
  const modelled = inUnit(measurement.unit, programs[measurement.program](parameters as Parameters));
  return { ...measurement, modelled, error: modelled / measurement.value - 1 };
}

export function medianError(comparisons: readonly Comparison[]): number {
  const errors = comparisons.map(({ error }) => Math.abs(error)).sort((a, b) => a - b);
  return (errors[(errors.length - 1) >> 1] + errors[errors.length >> 1]) / 2;
}

export const isOutlier = ({ error }: Comparison) => Math.abs(error) > 0.25;
export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

/** As Markdown. */
export function tableOf(comparisons: readonly Comparison[]): string {
  const rows = Object.entries(classes).map(([id, [title, , isHeldOut]]) => {
    const own = comparisons.filter((comparison) => comparison.class === id);
    const worst = percent(Math.max(...own.map(({ error }) => Math.abs(error))));
    const outliers = own.filter(isOutlier).length;
    return [title, isHeldOut ? '**held out**' : 'fitted', own.length, percent(medianError(own)), worst, outliers];
  });
  const head = ['Class', 'Use', 'Points', 'Median error', 'Worst', 'Past 25%'];
  return [head, ['---', '---', '--:', '--:', '--:', '--:'], ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}
