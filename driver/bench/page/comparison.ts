/** The candidates side by side at one shape. */
import { causes } from '../../../emulator/timing/index.js';
import {
  formatCount,
  formatError,
  formatNumber,
  formatShare,
  formatTime,
  formatTraffic,
  mixNames,
  mixShares,
  rateUnitOf,
} from '../figures.js';
import { type BenchReport, type BenchResult, topRate } from '../report.js';
import { bar, type Content, html, legend, type Markup, swatch, table } from './markup.js';
import { colourOf, mixColours } from './style.js';

function measuredCells({ modelled, measured }: BenchResult): Content[] {
  if (!measured) return ['-', '-'];
  const time = measured.verified ? formatTime(measured.ns) : html`<span class="bad">wrong results</span>`;
  return [time, formatError(modelled.ns, measured.ns)];
}

function speeds(report: BenchReport, results: readonly BenchResult[]): Markup {
  const unit = rateUnitOf(report);
  const hasMeasured = results.some(({ measured }) => measured);
  // Where there are no operations to count, bars compare speeds with the fastest.
  const times = results.flatMap(({ modelled, measured }) => [modelled.ns, measured?.ns ?? Infinity]);
  const least = Math.min(...times, results[0].operations / topRate(report, results) || Infinity);
  const rows = results.map((result) => {
    const { candidate, modelled, measured } = result;
    const speed = (source: string, colour: string, { ns, gflops }: { ns: number; gflops: number }): Markup =>
      bar([{ colour, share: least / ns, title: `${source} ${formatNumber(gflops)} ${unit}` }]);
    const stalls = causes.map((cause) => {
      const share = modelled.causes[cause] / modelled.cycles;
      return { colour: colourOf(cause), share, title: `${cause}: ${formatShare(share)}` };
    });
    return [
      candidate,
      [speed('modelled', 'accent', modelled), measured && speed('measured', 'ink', measured)],
      formatNumber(modelled.gflops),
      formatShare(modelled.shareOfPeak),
      `${modelled.sampled ? '~' : ''}${formatTime(modelled.ns)}`,
      ...(hasMeasured ? measuredCells(result) : []),
      formatShare(modelled.assumedShare),
      modelled.limitedBy,
      bar(stalls),
    ];
  });
  const heads = [
    ...[
      'Candidate',
      hasMeasured ? 'Modelled speed, over measured' : 'Modelled speed',
      unit,
      'Of peak',
      'Modelled time',
    ],
    ...(hasMeasured ? ['Measured', 'Model off by'] : []),
    ...['Assumed', 'Limited by', 'Where the time goes'],
  ];
  const felt = causes.filter((cause) => results.some(({ modelled }) => modelled.causes[cause] > modelled.cycles / 200));
  return html`${table('chart', heads, rows)}${legend(['Time goes to', felt.map((cause) => swatch(colourOf(cause), cause))])}`;
}

function work(results: readonly BenchResult[]): Markup {
  const rows = results.map(({ candidate, modelled }) => {
    const { mix, outerProducts, bytes } = modelled;
    const segments = mixShares(modelled).map((share, index) => ({
      colour: mixColours[index],
      share,
      title: `${mixNames[index]}: ${formatShare(share)}`,
    }));
    return [
      candidate,
      bar(segments),
      formatCount(mix.total),
      ...[outerProducts.tileUse, outerProducts.laneUse].map((use) => formatShare(outerProducts.count > 0 ? use : null)),
      ...[bytes.loaded, bytes.stored, bytes.fromMemory + bytes.toMemory].map(formatTraffic),
    ];
  });
  const heads = ['Candidate', 'Instruction mix', 'Instructions', 'Tile use', 'Lane use', 'Loaded', 'Stored'];
  return html`${table('work', [...heads, 'Modelled memory traffic'], rows)}
${legend(mixNames.map((name, index) => swatch(mixColours[index], name)))}`;
}

export const comparison = (report: BenchReport, results: readonly BenchResult[]): Markup =>
  html`${speeds(report, results)}<h3>The work of one call</h3>${work(results)}`;
