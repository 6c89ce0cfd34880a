/** The roofline and the sweep over sizes, as SVG. */
import { type Chip, peaksOf } from '../../../emulator/timing/index.js';
import { formatNumber, formatShape, rateUnitOf } from '../figures.js';
import { type BenchReport, type BenchResult, byShape, topRate } from '../report.js';
import { type Content, html, legend, type Markup, swatch } from './markup.js';
import { colourAt } from './style.js';

const [width, height] = [1040, 380];
const [left, right, top, bottom] = [64, width - 24, 16, height - 48];
const mostLabels = 10;

interface Axis {
  readonly title: string;
  readonly ticks: readonly (readonly [value: number, label: string])[];
  /** From 0 to 1 along the axis. */
  readonly place: (value: number) => number;
}

const tick = (value: number): [number, string] => [value, `${Number(value.toPrecision(3))}`];
const upTo = (last: number): number[] => Array.from({ length: last + 1 }, (_, index) => index);

function logAxis(title: string, values: readonly number[]): Axis {
  const [low, high] = [Math.min(...values) / 1.6, Math.max(...values) * 1.6];
  const steps = high / low > 1000 ? [1] : [1, 2, 5];
  const first = Math.floor(Math.log10(low));
  const round = upTo(Math.ceil(Math.log10(high)) - first).flatMap((at) =>
    steps.map((step) => step * 10 ** (first + at)),
  );
  return {
    title,
    ticks: round.filter((value) => value >= low && value <= high).map(tick),
    place: (value) => Math.log(value / low) / Math.log(high / low),
  };
}

function linearAxis(title: string, greatest: number): Axis {
  const high = 1.08 * (greatest || 1);
  const unit = 10 ** Math.floor(Math.log10(high / 4));
  const step = unit * ([5, 2].find((factor) => factor * unit <= high / 4) ?? 1);
  return { title, ticks: upTo(Math.floor(high / step)).map((at) => tick(at * step)), place: (value) => value / high };
}

class Plot {
  constructor(
    private readonly across: Axis,
    private readonly up: Axis,
  ) {}

  x(value: number): number {
    return left + (right - left) * this.across.place(value);
  }

  y(value: number): number {
    return bottom - (bottom - top) * this.up.place(value);
  }

  dot(x: number, y: number, title: string, kind: 'solid' | 'hollow'): Markup {
    return html`<circle class="${kind}" cx="${this.x(x)}" cy="${this.y(y)}" r="5"><title>${title}</title></circle>`;
  }

  /** `draw` gives the marks of one candidate. */
  figure(label: string, { candidates }: BenchReport, backdrop: Content, draw: (name: string) => Content): Markup {
    const { across, up } = this;
    const series = candidates.map(({ name }, index) => html`<g class="series ${colourAt(index)}">${draw(name)}</g>\n`);
    const gridAcross = across.ticks.map(
      ([value, text]) => html`<path class="grid" d="M${this.x(value)} ${top}V${bottom}"/>
<text x="${this.x(value)}" y="${bottom + 18}" text-anchor="middle">${text}</text>`,
    );
    const gridUp = up.ticks.map(
      ([value, text]) => html`<path class="grid" d="M${left} ${this.y(value)}H${right}"/>
<text x="${left - 8}" y="${this.y(value) + 4}" text-anchor="end">${text}</text>`,
    );
    return html`<figure><div class="scroll"><svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${label}">
${gridAcross}${gridUp}
<text x="${(left + right) / 2}" y="${height - 6}" text-anchor="middle">${across.title}</text>
<text transform="translate(13 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${up.title}</text>
${backdrop}${series.reverse()}</svg></div>
${legend(candidates.map(({ name }, index) => swatch(colourAt(index), name)))}</figure>`;
  }
}

/** Each result appears against the bytes that its instructions moved, and again against those of memory. */
export function roofline(report: BenchReport, chip: Chip, results: readonly BenchResult[]): Markup {
  const unit = rateUnitOf(report);
  const points = results.flatMap(({ candidate, operations, modelled: { bytes, gflops } }) => {
    const moved = { solid: bytes.loaded + bytes.stored, hollow: bytes.fromMemory + bytes.toMemory };
    const kinds = (['solid', 'hollow'] as const).filter((kind) => operations > 0 && moved[kind] > moved.solid / 1000);
    return kinds.map((kind) => ({ candidate, gflops, kind, intensity: operations / moved[kind] }));
  });
  if (points.length === 0) return html`<p>This call does no arithmetic, so it has no place on a roofline.</p>`;
  const { l2, memory } = peaksOf(chip).bandwidth;
  const rates = points.map(({ gflops }) => gflops);
  const ceiling = report.peak?.gflops ?? 2 * Math.max(...rates);
  const floor = Math.min(...rates, ceiling / 8);
  const intensities = [...points.map(({ intensity }) => intensity), floor / l2, (2 * ceiling) / memory];
  const plot = new Plot(logAxis('operations per byte', intensities), logAxis(`modelled ${unit}`, [floor, ceiling]));
  const slope = (name: string, bandwidth: number, kind: string): Markup => {
    const [x0, y0, x1, y1] = [
      plot.x(floor / 1.5 / bandwidth),
      plot.y(floor / 1.5),
      plot.x(ceiling / bandwidth),
      plot.y(ceiling),
    ];
    const angle = (180 / Math.PI) * Math.atan2(y1 - y0, x1 - x0);
    return html`<path class="${kind}" d="M${x0} ${y0}L${x1} ${y1}"/>
<text transform="translate(${(x0 + x1) / 2} ${(y0 + y1) / 2}) rotate(${angle})" y="-7" text-anchor="middle">${name}, ${formatNumber(bandwidth)} GB/s</text>`;
  };
  const roofs = [
    slope('L2 reads', l2, 'roof'),
    slope('memory', memory, 'roof dashed'),
    peakLine(report, plot, plot.x(ceiling / Math.max(l2, memory))),
  ];
  return plot.figure('Roofline', report, roofs, (name) =>
    points
      .filter(({ candidate }) => candidate === name)
      .map(({ intensity, gflops, kind }) => {
        const title = `${name}: modelled ${formatNumber(gflops)} ${unit} at ${formatNumber(intensity)} per byte`;
        return plot.dot(intensity, gflops, title, kind);
      }),
  );
}

function peakLine(report: BenchReport, plot: Plot, from: number): Content {
  const { peak } = report;
  if (!peak) return undefined;
  return html`<path class="roof" d="M${from} ${plot.y(peak.gflops)}H${right}"/>
<text x="${right - 4}" y="${plot.y(peak.gflops) - 7}" text-anchor="end">${peak.type} peak, ${formatNumber(peak.gflops)} ${rateUnitOf(report)}</text>`;
}

export function sweep(report: BenchReport, results: readonly BenchResult[]): Markup {
  const unit = rateUnitOf(report);
  const groups = byShape(results).sort(([a], [b]) => a.operations - b.operations);
  const shapes = groups.map(([{ shape }]) => shape);
  const names = Object.keys(shapes[0]);
  const varying = names.filter((name) => shapes.some((shape) => shape[name] !== shapes[0][name]));
  const areEqual = shapes.every((shape) => varying.every((name) => shape[name] === shape[varying[0]]));
  const fixed = names.filter((name) => !varying.includes(name)).map((name) => `${name}=${shapes[0][name]}`);
  const every = Math.ceil(shapes.length / mostLabels);
  const across: Axis = {
    title: [varying.join(areEqual ? ' = ' : ' × '), fixed.join(', ')].filter((part) => part !== '').join(', at '),
    ticks: shapes
      .map(
        (shape, index) =>
          [index, (areEqual ? varying.slice(0, 1) : varying).map((name) => shape[name]).join('×')] as const,
      )
      .filter(([index]) => index % every === 0),
    place: (index) => (index + 0.3) / (shapes.length - 0.4),
  };
  const highest = topRate(report, results);
  const plot = new Plot(across, linearAxis(`modelled ${unit}`, highest));
  const backdrop = highest >= (report.peak?.gflops ?? 0) && peakLine(report, plot, left);
  return plot.figure('Speed over sizes', report, backdrop, (name) => {
    const own = groups.flatMap((group) => group.filter(({ candidate }) => candidate === name));
    const dots = own.map(({ shape, modelled, measured }, index) => {
      const dot = (source: string, gflops: number, kind: 'solid' | 'hollow'): Markup =>
        plot.dot(index, gflops, `${name} at ${formatShape(shape)}: ${source} ${formatNumber(gflops)} ${unit}`, kind);
      return [dot('modelled', modelled.gflops, 'solid'), measured && dot('measured', measured.gflops, 'hollow')];
    });
    const line = own.map(({ modelled }, index) => html`${plot.x(index)},${plot.y(modelled.gflops)} `);
    return html`<polyline points="${line}"/>${dots}`;
  });
}
