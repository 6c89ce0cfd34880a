/** The library's `bench`. */
import { InputError } from '../errors.js';
import { type Sizes, sumOf } from '../sizes.js';
import type { Progress } from '../verification/index.js';
import { Entries, type Entry } from './candidates.js';
import { checkVariants } from './checks.js';
import { writeHarness } from './harness/index.js';
import { type Measurements, parseMeasurements, withMeasurements } from './measurements.js';
import { type PageResult, writePage } from './page/index.js';
import { operationsOf, withRates } from './rates.js';
import type { BenchReport, Candidate } from './report.js';
import { formatSchedule, parseSchedule } from './schedules.js';
import { fingerprintOf, Study, type StudyOptions } from './study.js';
import { sweepAround } from './sweep.js';
import { timeCall } from './time-call.js';

export interface BenchOptions extends StudyOptions {
  /** Changes to the schedule, such as `tiles 2x2; unroll 4`, to compare in place of the usual ones. */
  readonly candidates?: readonly string[];
  /** Keeps the usual candidates that are slow to model at a large shape. */
  readonly all?: boolean;
  /** The text that the harness printed. It also supplies the shapes, candidates and vector length that are not given. */
  readonly measured?: string;
  /** Called before each call is modelled. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface Benchmark {
  readonly report: BenchReport;
  /** One self-contained page. For a single shape, it models a few more to show a sweep. */
  html(): string;
  /** By name, the files of a C program that checks and times the same candidates on a real chip. */
  harness(): Record<string, string>;
}

function studyOf(source: string, options: BenchOptions, measurements?: Measurements): Study {
  if (!measurements) return new Study(source, options);
  const { kernel, svl, results } = measurements;
  const shapes = options.shapes ?? [...new Map(results.map(({ shape }) => [JSON.stringify(shape), shape])).values()];
  if ((options.kernel ?? kernel) !== kernel) throw new InputError(`the measurements are of the kernel '${kernel}'`);
  if ((options.svl ?? svl) !== svl) throw new InputError(`the measurements were taken with ${svl}-bit vectors`);
  return new Study(source, { ...options, kernel, svl, shapes });
}

/** Compares schedules of one kernel under the timing model, and verifies each. A failure is not thrown. */
export function bench(source: string, options: BenchOptions = {}): Benchmark {
  const measurements = options.measured === undefined ? undefined : parseMeasurements(options.measured);
  const study = studyOf(source, options, measurements);
  const { kernel, shapes, chip, svl, setting } = study;

  const modelled = new Map<Entry, Map<Sizes, PageResult>>();
  const model = (entry: Entry, shape: Sizes): PageResult => {
    const known = modelled.get(entry) ?? new Map<Sizes, PageResult>();
    modelled.set(entry, known);
    const found = known.get(shape);
    if (found) return found;
    const { report, instructions } = timeCall(entry.variant.image, shape, svl, { chip });
    const operations = operationsOf(kernel, shape);
    const result = { candidate: entry.name, shape, operations, modelled: withRates(report, operations, setting.peak) };
    return known.set(shape, { ...result, instructions }).get(shape) as PageResult;
  };
  const modelAll = (entries: readonly Entry[], sizes: readonly Sizes[]): PageResult[] =>
    sizes
      .flatMap((shape) => entries.map((entry) => ({ entry, shape })))
      .map(({ entry, shape }, done, { length: total }) => {
        options.onProgress?.({ kernel: kernel.name, done, total });
        return model(entry, shape);
      });

  const entries = new Entries(study);
  let leftOut: string[] = [];
  if (measurements && !options.candidates) {
    for (const { name, schedule } of measurements.candidates) {
      entries.add(name, study.build(parseSchedule(schedule, 'the measurements')));
    }
  } else entries.addWritten();
  if (options.candidates) for (const text of options.candidates) entries.addChange(parseSchedule(text, '--try'));
  else if (!measurements) {
    const counts = modelAll(entries.all, shapes).map((result) => result.modelled.mix.total);
    leftOut = entries.addUsual(options.all ? undefined : sumOf(counts));
  }

  const failures = checkVariants(
    study,
    entries.all.map(({ variant }) => variant),
  );
  const candidates = entries.all.map(({ name, variant, sameAs }, index): Candidate => {
    const failure = failures[index];
    const schedule = formatSchedule(variant.schedule);
    return { name, schedule, code: fingerprintOf(variant), sameAs, verified: !failure, ...(failure && { failure }) };
  });
  const right = entries.all.filter((_, index) => !failures[index]);
  const own = modelAll(right, shapes);
  const joined = measurements ? withMeasurements(own, candidates, measurements) : { results: own, warnings: [] };
  const report: BenchReport = {
    ...setting,
    passed: right.length === candidates.length && joined.results.every(({ measured }) => measured?.verified !== false),
    candidates,
    results: joined.results.map(({ instructions: _, ...result }) => result),
    leftOut,
    warnings: [...joined.warnings, ...new Set(own.flatMap((result) => result.modelled.warnings))],
  };
  return {
    report,
    html: () => {
      const sweep = modelAll(right, shapes.length > 1 ? shapes : sweepAround(kernel, shapes[0]));
      return writePage({ study, name: options.name, report, results: joined.results, sweep });
    },
    harness: () => writeHarness(study, entries.all),
  };
}
