/**
 * The search: it varies one setting at a time and moves to whatever is faster, from the best schedule of each of the
 * few best tile arrangements, until none of those can be improved.
 */
import type { TimingReport } from '../../emulator/timing/index.js';
import { knobsOf } from '../bench/knobs.js';
import { changed, directiveText, linesOf, overrides, parseSchedule, type Schedule } from '../bench/schedules.js';
import type { Study, Variant } from '../bench/study.js';
import { timingSteps } from '../bench/time-call.js';
import { sumOf } from '../sizes.js';

export interface Trial {
  readonly variant: Variant;
  /** One for each shape. */
  readonly reports: readonly TimingReport[];
  /** The geometric mean of their times, so that every shape counts alike. */
  readonly ns: number;
  /** The same, with a toll for each change. */
  readonly score: number;
  /** The settings that have yet to be varied from here. */
  readonly pending: Choice[];
}

/** The ways to settle one subject, each a single directive. */
type Choice = Schedule;

/** A change that gains less is not worth writing down. */
const toll = 1.005;
const familiesKept = 3;
/** A family this much slower than the best is not pursued, and a call this much slower is not modelled to its end. */
const hopeless = { family: 1.25, call: 3 };

function choicesOf(study: Study, pinned: Schedule): Choice[] {
  const knobs = knobsOf(study);
  const hasSeveral = new Set(knobs.map(({ target }) => target)).size > 1;
  return knobs
    .map(({ target, directives }) => {
      const text = directives.join('; ');
      return parseSchedule(hasSeveral ? `for ${target} { ${text} }` : text);
    })
    .filter(([first]) => !pinned.some((pin) => overrides(pin, first) || overrides(first, pin)));
}

const familyOf = ({ variant }: Trial): string =>
  linesOf(variant.schedule.filter(({ name }) => name === 'tiles' || name === 'strategy'))
    .sort()
    .join();

export class Search {
  /** Best first. */
  readonly trials: Trial[] = [];
  /** Of the schedule as written, once it has been modelled. */
  start?: Trial;
  /** How many distinct programs have been modelled, in full or in part. */
  tried = 0;
  private readonly choices: Choice[];
  private readonly seen = new Set<string>();
  private readonly reportsByCode = new Map<string, readonly TimingReport[] | undefined>();

  /** The `pinned` directives stay as they are. */
  constructor(
    private readonly study: Study,
    private readonly pinned: Schedule,
  ) {
    this.choices = choicesOf(study, pinned);
  }

  /** Yields wherever it can be stopped. */
  *steps(): Generator<void, void> {
    const { study, choices, pinned } = this;
    yield* this.attempt(study.written.schedule, choices);
    [this.start] = this.trials;
    yield* this.attempt(pinned, choices);
    for (let from = this.next(); from; from = this.next()) {
      const choice = from.pending.shift() as Choice;
      const { schedule } = from.variant;
      const at = choices.indexOf(choice);
      const others = [...choices.slice(at + 1), ...choices.slice(0, at)];
      yield* this.attempt(
        schedule.filter((directive) => !overrides(choice[0], directive)),
        others,
      );
      for (const directive of choice) yield* this.attempt(changed(schedule, [directive]), others);
    }
  }

  private next(): Trial | undefined {
    const [best] = this.trials;
    const families = new Map<string, Trial>();
    for (const trial of this.trials) {
      // A twin, which only spells out a default, would repeat its family's work.
      const isTwin = [...families.values()].some(({ reports }) => reports === trial.reports);
      if (!isTwin && !families.has(familyOf(trial))) families.set(familyOf(trial), trial);
    }
    const leaders = [...families.values()].slice(0, familiesKept);
    return leaders.find(({ pending, ns }) => pending.length > 0 && ns <= hopeless.family * best.ns);
  }

  private *attempt(schedule: Schedule, pending: readonly Choice[]): Generator<void, void> {
    const key = schedule
      .map((each) => `${each.target}: ${directiveText(each)}`)
      .sort()
      .join();
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const variant = this.study.buildIfLegal(schedule);
    yield;
    if (!variant || (this.start && !this.study.suitsSource(schedule))) return;
    if (!this.reportsByCode.has(variant.code)) this.reportsByCode.set(variant.code, yield* this.model(variant));
    const reports = this.reportsByCode.get(variant.code);
    if (!reports) return;
    const ns = Math.exp(sumOf(reports.map((report) => Math.log(report.ns))) / reports.length);
    this.trials.push({ variant, reports, ns, score: ns * toll ** this.changesIn(schedule), pending: [...pending] });
    this.trials.sort((a, b) => a.score - b.score);
  }

  private *model({ image }: Variant): Generator<void, TimingReport[] | undefined> {
    const { shapes, svl, chip } = this.study;
    const reports: TimingReport[] = [];
    this.tried++;
    for (const [index, shape] of shapes.entries()) {
      const limit = hopeless.call * (this.trials[0]?.reports[index].ns ?? Infinity);
      const steps = timingSteps(image, shape, svl, { chip });
      let step = steps.next();
      for (; !step.done; step = steps.next()) {
        if (step.value > limit) return undefined;
        yield;
      }
      reports.push(step.value.report);
      if (index + 1 < shapes.length) yield;
    }
    return reports;
  }

  /** Directives added or altered, and those dropped without one in their place. */
  private changesIn(schedule: Schedule): number {
    const written = this.study.written.schedule;
    const isSame = (a: Schedule[number], b: Schedule[number]): boolean =>
      a.target === b.target && directiveText(a) === directiveText(b);
    const added = schedule.filter((directive) => !written.some((old) => isSame(directive, old)));
    const dropped = written.filter((old) => !schedule.some((directive) => overrides(directive, old)));
    return added.length + dropped.length;
  }
}
