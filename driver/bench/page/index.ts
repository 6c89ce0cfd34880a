/** The page that `bench --html` writes. It has no scripts, and its policy lets it load nothing. */
import { plural } from '../../../dsl/diagnostics.js';
import { textOf } from '../../../dsl/source.js';
import type { InstructionTiming } from '../../../emulator/timing/index.js';
import {
  assumptionsIn,
  describeSetting,
  formatNumber,
  formatShape,
  formatShare,
  formatTime,
  rateUnitOf,
} from '../figures.js';
import { type BenchReport, type BenchResult, byShape } from '../report.js';
import type { Study } from '../study.js';
import { comparison } from './comparison.js';
import { annotatedLoop } from './loop.js';
import { type Content, html, type Markup, table, tabs } from './markup.js';
import { roofline, sweep } from './plots.js';
import { style } from './style.js';

export interface PageResult extends BenchResult {
  readonly instructions: readonly InstructionTiming[];
}

export interface Page {
  readonly study: Study;
  /** Of the source. */
  readonly name?: string;
  readonly report: BenchReport;
  readonly results: readonly PageResult[];
  /** At the shapes of the sweep. */
  readonly sweep: readonly BenchResult[];
}

const section = (id: string, title: string, note: string, body: Content): Markup =>
  html`<section id="${id}"><h2>${title}</h2><p>${note}</p>${body}</section>\n`;

function summary(report: BenchReport, results: readonly BenchResult[]): Markup {
  const [{ candidate, shape, modelled }] = results;
  const first = results.find((result) => result.candidate === report.candidates[0].name) ?? results[0];
  const share = modelled.shareOfPeak === null ? '' : `${formatShare(modelled.shareOfPeak)} of peak`;
  const facts = [
    ['Fastest, as modelled', candidate, `at ${formatShape(shape)}`],
    [
      'Modelled time',
      formatTime(modelled.ns),
      `${(first.modelled.ns / modelled.ns).toFixed(2)}× the speed of ‘${first.candidate}’`,
    ],
    ['Modelled speed', `${formatNumber(modelled.gflops)} ${rateUnitOf(report)}`, share],
    ['Limited by', modelled.limitedBy, `${formatShare(modelled.assumedShare)} of the time rests on assumed costs`],
  ];
  return html`<dl class="facts">${facts.map(
    ([term, value, note]) => html`<div><dt>${term}</dt><dd>${value}<small>${note}</small></dd></div>`,
  )}</dl>`;
}

function charts(page: Page): Content {
  const { report, study } = page;
  const groups = byShape(page.results);
  if (groups.length === 0) return undefined;
  const largest = groups.reduce((most, group) => (group[0].operations >= most[0].operations ? group : most));
  const perShape = (group: string, draw: (results: readonly BenchResult[]) => Content): Markup =>
    tabs(
      group,
      groups.map((results) => [formatShape(results[0].shape), draw(results)]),
      groups.indexOf(largest),
    );
  const hasMeasured = page.results.some(({ measured }) => measured);
  const swept = page.sweep.map(
    (each) => page.results.find(({ candidate, shape }) => candidate === each.candidate && shape === each.shape) ?? each,
  );
  const loops = largest.map(({ candidate, instructions }) => [candidate, annotatedLoop(instructions)] as const);
  const assumptions = assumptionsIn(page.results.map(({ modelled }) => modelled));
  return [
    summary(report, largest),
    section(
      'comparison',
      'Comparison',
      'One call with warm caches, fastest first. “Assumed” is the share of the time that rests on costs which nobody has measured, and ~ marks a time that was scaled up from samples.',
      perShape('compare', (results) => comparison(report, results)),
    ),
    section(
      'roofline',
      'Roofline',
      'A dot counts the bytes that instructions load and store, and lies under the solid roof. A ring counts those that reach memory, if any do, and lies under the dashed one.',
      perShape('roof', (results) => roofline(report, study.chip, results)),
    ),
    section(
      'sweep',
      'Over sizes',
      `Point at a name to bring out its line.${hasMeasured ? ' Rings are measured.' : ''}`,
      sweep(report, swept),
    ),
    section(
      'loop',
      'Inner loop',
      `At ${formatShape(largest[0].shape)}. An instruction is charged the modelled cycles by which it puts off the end of the call, so work that hides behind other work costs nothing.`,
      tabs('loop', loops),
    ),
    assumptions.length > 0 &&
      section(
        'assumptions',
        'Assumed costs',
        `The entries of the table for ${report.chip} that these figures lean on, but that nobody has measured.`,
        table(
          'words',
          ['Entry', 'Value', 'Largest share of a time', 'Reason'],
          assumptions.map(({ entry, value, share, reason }) => [
            html`<code>${entry}</code>`,
            `${value}`,
            formatShare(share),
            reason,
          ]),
        ),
      ),
  ];
}

function candidates(report: BenchReport): Markup {
  const rows = report.candidates.map(({ name, schedule, sameAs, failure }) => [
    name,
    schedule ? html`<code>${schedule}</code>` : 'none',
    sameAs.join(', '),
    failure
      ? html`<span class="bad">FAILED at ${formatShape(failure.shape)}: ${failure.message}</span>`
      : html`<span class="good">verified</span>`,
  ]);
  return html`${table('words', ['Candidate', 'Whole schedule', 'Same code as', 'On the emulator'], rows)}
${report.leftOut.length > 0 && html`<small>Left out, as slow to model at this size: ${report.leftOut.join(', ')}.</small>`}`;
}

export function writePage(page: Page): string {
  const { report, study, name } = page;
  const { definition, scheduleBlock } = study.kernel;
  const source = [definition, ...(scheduleBlock ? [scheduleBlock] : [])].map(textOf).join('\n\n');
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="zatile">
<title>${report.kernel}: zatile bench</title>
<style>${style}</style>
</head>
<body>
<h1>${report.kernel}</h1>
<p>${plural(report.candidates.length, 'schedule')}${report.cpu !== report.chip && ` for the profile ${report.cpu}`}, ${describeSetting(report)}.</p>
${!report.passed && html`<p class="bad">A candidate gave wrong results.</p>`}
${report.warnings.map((warning) => html`<p>Note: ${warning}.</p>`)}
${charts(page)}
${section('candidates', 'Candidates', 'Each is compared with the reference evaluator, at small shapes that reach its edges and blocks.', candidates(report))}
${section('source', 'Source', name ?? '', html`<pre>${source}</pre>`)}
</body>
</html>
`.text;
}
