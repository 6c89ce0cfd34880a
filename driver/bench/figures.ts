/** The figures of a result as text, the same in a terminal and on the page. */
import { isFloat } from '../../dsl/types.js';
import type { Assumption, TimingReport } from '../../emulator/timing/index.js';
import { formatSizes, type Sizes } from '../sizes.js';
import type { Setting } from './study.js';

/** Three significant digits, but all of a whole part. */
export const formatNumber = (value: number): string =>
  value >= 99.95 || value === 0 ? value.toFixed(0) : value.toPrecision(3);

function inUnits(value: number, base: number, units: readonly string[]): string {
  const step = Math.max(0, Math.min(Math.floor(Math.log(value) / Math.log(base)), units.length - 1));
  return `${step === 0 && Number.isInteger(value) ? value : formatNumber(value / base ** step)}${units[step]}`;
}

export const formatTime = (ns: number): string => inUnits(ns, 1000, [' ns', ' µs', ' ms', ' s']);
export const formatCount = (count: number): string => inUnits(count, 1000, ['', 'k', 'M', 'G']);
export const formatTraffic = (bytes: number): string => inUnits(bytes, 1024, [' B', ' KiB', ' MiB', ' GiB']);
export const formatShape = (shape: Sizes): string => formatSizes(shape) || 'fixed sizes';

export function formatShare(share: number | null): string {
  if (share === null) return '-';
  return share > 0 && share < 0.005 ? '<1%' : `${Math.round(100 * share)}%`;
}

/** How far the model's time is from a measured one. */
export function formatError(modelled: number, measured: number): string {
  const percent = Math.round(1000 * (modelled / measured - 1)) / 10;
  return `${percent < 0 ? '' : '+'}${percent.toFixed(1)}%`;
}

export const rateUnitOf = ({ peak }: Setting): string => (peak && !isFloat(peak.type) ? 'GOP/s' : 'GFLOP/s');

export function describeSetting(setting: Setting): string {
  const { chip, svl, peak } = setting;
  const limit = peak ? `, where ${peak.type} peaks at ${formatNumber(peak.gflops)} ${rateUnitOf(setting)}` : '';
  return `modelled on ${chip} at SVL ${svl}${limit}`;
}

export const mixNames = ['matrix', 'memory', 'vector', 'scalar'] as const;

/** Shares of the instructions, in the order of `mixNames`. */
export function mixShares({ mix }: TimingReport): number[] {
  const counts = [
    mix.mopa + mix.za_mac,
    mix.load + mix.store,
    mix.z_op + mix.luti + mix.za_move + mix.neon,
    mix.scalar + mix.predicate + mix.mode,
  ];
  return counts.map((count) => count / mix.total);
}

/** Each assumed entry that any report leans on, with its largest share, the largest first. */
export function assumptionsIn(reports: readonly TimingReport[]): Assumption[] {
  const ascending = reports.flatMap(({ assumptions }) => assumptions).sort((a, b) => a.share - b.share);
  return [...new Map(ascending.map((each) => [each.entry, each])).values()].sort((a, b) => b.share - a.share);
}
