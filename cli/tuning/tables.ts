/** How `bench` and `tune` show the model's figures in a terminal. */
import {
  assumptionsIn,
  formatCount,
  formatNumber,
  formatShape,
  formatShare,
  formatTime,
  formatTraffic,
  mixNames,
  mixShares,
  rateUnitOf,
} from '../../driver/bench/figures.js';
import type { Modelled } from '../../driver/bench/rates.js';
import type { Setting } from '../../driver/bench/study.js';
import type { Failure } from '../../driver/verification/index.js';
import { listed } from '../../dsl/diagnostics.js';
import { stdout } from '../terminal.js';

export interface Row {
  readonly name: string;
  readonly modelled: Modelled;
}

export interface Column<Item = Row> {
  readonly head: string;
  readonly cell: (row: Item) => string;
  readonly isText?: boolean;
}

const namedAssumptions = 3;

export function printTable<Item>(columns: readonly Column<Item>[], rows: readonly Item[]): void {
  const texts = columns.map(({ head, cell, isText }) => {
    const cells = [head, ...rows.map(cell)];
    const width = Math.max(...cells.map(({ length }) => length));
    return cells.map((text) => (isText ? text.padEnd(width) : text.padStart(width)));
  });
  const lines = texts[0].map((_, index) => `  ${texts.map((column) => column[index]).join('  ')}`.trimEnd());
  stdout.print([stdout.paint('dim', lines[0]), ...lines.slice(1)].join('\n'));
}

const column = (head: string, cell: (modelled: Modelled) => string, isText?: boolean): Column => ({
  head,
  cell: ({ modelled }) => cell(modelled),
  isText,
});

const nameColumn: Column = { head: '', cell: ({ name }) => name, isText: true };

export const speedColumns = (setting: Setting): Column[] => [
  nameColumn,
  column('modelled', ({ ns, sampled }) => `${sampled ? '~' : ''}${formatTime(ns)}`),
  column(rateUnitOf(setting), ({ gflops }) => formatNumber(gflops)),
  column('of peak', ({ shareOfPeak }) => formatShare(shareOfPeak)),
  column('assumed', ({ assumedShare }) => formatShare(assumedShare)),
  column(
    'limited by',
    ({ limitedBy, causes, cycles }) => `${limitedBy} (${formatShare(causes[limitedBy] / cycles)})`,
    true,
  ),
];

export const workColumns: readonly Column[] = [
  nameColumn,
  column('instrs', ({ mix }) => formatCount(mix.total)),
  ...mixNames.map((name, index) => column(name, (modelled) => formatShare(mixShares(modelled)[index]))),
  column('tiles', ({ outerProducts: { count, tileUse } }) => formatShare(count > 0 ? tileUse : null)),
  column('lanes', ({ outerProducts: { count, laneUse } }) => formatShare(count > 0 ? laneUse : null)),
  column('loaded', ({ bytes }) => formatTraffic(bytes.loaded)),
  column('stored', ({ bytes }) => formatTraffic(bytes.stored)),
  column('past L2', ({ bytes }) => formatTraffic(bytes.fromMemory + bytes.toMemory)),
];

/** Explains the marks and the assumptions of the tables above it. */
export function printNotes(reports: readonly Modelled[]): void {
  const assumptions = assumptionsIn(reports).slice(0, namedAssumptions);
  const entries = listed(
    assumptions.map(({ entry }) => entry),
    'and',
  );
  const notes = [
    ...(reports.some(({ assumedShare }) => assumedShare > 0)
      ? [`assumed: the share of a modelled time that rests on unmeasured costs${entries && `, chiefly ${entries}`}`]
      : []),
    ...(reports.some(({ sampled }) => sampled) ? ['~: scaled up from samples'] : []),
  ];
  if (notes.length > 0) stdout.print(`\n${stdout.paint('dim', notes.join('\n'))}`);
}

export function printFailure(name: string, { shape, svl, message }: Failure): void {
  stdout.print(`${name}: ${stdout.paint('red', 'FAILED')} at ${formatShape(shape)} and SVL ${svl}\n  ${message}`);
}
