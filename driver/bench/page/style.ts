/** The page's style sheet. Colours follow the reader's choice of light or dark. */
import type { Cause } from '../../../emulator/timing/index.js';
import { Markup } from './markup.js';

/** Each reads on both backgrounds. */
const palette = '#3b82f6 #f28e2b #22a06b #e5484d #a371f7 #17b0c4 #d9b310 #e668b3 #a9794f #84b817 #8592a6 #5b5bd6'.split(
  ' ',
);
const causeColours: Readonly<Record<Cause, number>> = {
  'matrix-issue': 2,
  'za-dependence': 3,
  'za-moves': 7,
  'vector-issue': 4,
  'register-dependence': 11,
  loads: 0,
  stores: 5,
  memory: 1,
  translation: 8,
  core: 10,
  'mode-switch': 6,
};

export const colourAt = (index: number): string => `c${index % palette.length}`;
export const colourOf = (cause: Cause): string => colourAt(causeColours[cause]);
/** In the order of `mixNames`. */
export const mixColours = [2, 0, 4, 10].map(colourAt);

/** Pointing at a key of the legend brings out its series. */
const series = palette.map(
  (colour, index) => `.c${index} { --c: ${colour} }
figure:has(.key.c${index}:hover) .series:not(.c${index}) { opacity: .12 }`,
);

export const style = new Markup(`
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2230; --soft: #5b6678; --line: #e0e4eb;
  --track: #edf0f4; --good: #14784d; --bad: #c62a2f }
@media (prefers-color-scheme: dark) {
  :root { --page: #0e1116; --card: #171b23; --ink: #e4e8ef; --soft: #9aa5b6; --line: #2b323f; --track: #222834;
    --good: #4cc38a; --bad: #ff7b80 }
}
* { box-sizing: border-box }
body { max-width: 1120px; margin: 0 auto; padding: 36px 20px; background: var(--page); color: var(--ink);
  font: 14px/1.5 system-ui, -apple-system, "Segoe UI", Inter, sans-serif; font-variant-numeric: tabular-nums }
h1 { margin: 0; font-size: 30px; letter-spacing: -.02em; overflow-wrap: anywhere }
h2 { margin: 0; font-size: 18px }
h3 { margin: 22px 0 4px; font-size: 14px }
p { margin: 4px 0 14px; color: var(--soft); overflow-wrap: anywhere }
code, pre { font: 12.5px/1.5 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
pre { margin: 10px 0 0; padding: 14px; border-radius: 8px; background: var(--track); overflow-x: auto }
section, .facts div { border: 1px solid var(--line); border-radius: 12px; background: var(--card) }
section { margin-top: 18px; padding: 20px 22px }
.facts { display: grid; grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); gap: 14px; margin: 20px 0 0 }
.facts div { padding: 14px 18px }
.facts dt, small { color: var(--soft); font-size: 12.5px }
.facts dd { margin: 0; font-size: 19px; font-weight: 600; overflow-wrap: anywhere }
.facts small { display: block; font-weight: 400 }
.good { color: var(--good) } .bad { color: var(--bad) }
.only { color: var(--ink); font-weight: 600 }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse }
th { color: var(--soft); font-size: 12px; font-weight: 500 }
th, td { padding: 6px 9px; text-align: right; white-space: nowrap }
th { white-space: normal; vertical-align: bottom }
td { border-top: 1px solid var(--line) }
:is(th, td):first-child { padding-left: 0 }
:is(th, td):first-child, :is(.chart, .loop) :is(th, td):is(:nth-child(2), :last-child), .words :is(th, td) { text-align: left }
.work :is(th, td):nth-child(2) { text-align: left }
:is(.chart, .work) td:nth-child(2), .loop td:last-child { width: 26% }
.chart td:last-child { width: 17% }
.words td { white-space: normal; vertical-align: top }
.loop td { padding-block: 1px; border: 0 }
.loop td:first-child { color: var(--soft) }
tbody tr:hover { background: var(--track) }
.bar { display: flex; min-width: 110px; height: 14px; border-radius: 3px; background: var(--track); overflow: hidden }
.bar + .bar { height: 5px; margin-top: 2px }
.bar i, .key i { background: var(--c) }
.loop .bar { height: 11px; background: none }
.accent { --c: #6f8fc9 }
.ink { --c: var(--ink) }
.key { white-space: nowrap }
.key i { display: inline-block; width: 10px; height: 10px; margin-right: 7px; border-radius: 3px }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 10px 0 0; font-size: 12.5px }
.scroll:has(.chart) + .legend { justify-content: flex-end }
.tabs { display: flex; flex-wrap: wrap; gap: 6px; position: relative }
.tabs > input { position: absolute; opacity: 0 }
.tabs > label { padding: 3px 11px; border: 1px solid var(--line); border-radius: 99px; font-size: 12.5px; cursor: pointer }
.tabs > :checked + label { border-color: var(--ink); background: var(--track); font-weight: 600 }
.tabs > :focus-visible + label { outline: 2px solid #3b82f6 }
.tabs > div { display: none; order: 1; width: 100%; margin-top: 8px }
.tabs > :checked + label + div { display: block }
figure { margin: 0 }
svg { display: block; width: 100%; min-width: 640px; font-size: 12px }
svg text { fill: var(--soft) }
.grid { stroke: var(--line) }
.roof { fill: none; stroke: var(--soft); stroke-width: 1.5 }
.dashed { stroke-dasharray: 6 5 }
.series polyline { fill: none; stroke: var(--c); stroke-width: 2; stroke-linejoin: round }
.series circle { fill: var(--c); stroke: var(--card) }
.series .hollow { fill: none; stroke: var(--c); stroke-width: 2; pointer-events: all }
${series.join('\n')}
`);
