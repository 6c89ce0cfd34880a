/** The library's `tune`. */
import { checkVariants } from '../bench/checks.js';
import { type Modelled, operationsOf, withRates } from '../bench/rates.js';
import { formatSchedule, parseSchedule } from '../bench/schedules.js';
import { type Setting, Study, type StudyOptions, uniformShape } from '../bench/study.js';
import { InputError } from '../errors.js';
import { type Sizes, workOf } from '../sizes.js';
import { type Failure, verifyImages } from '../verification/index.js';
import { withSchedule } from './rewrite.js';
import { Search, type Trial } from './search.js';

export interface TuneProgress {
  readonly phase: 'searching' | 'verifying';
  readonly seconds: number;
  readonly tried: number;
  /** Of the best so far. */
  readonly speedup: number;
}

export interface TuneOptions extends StudyOptions {
  /** In seconds, for the search. The schedule as written is always modelled to its end. The default is 40. */
  readonly budget?: number;
  /** Ends the search as the budget does, with the best so far. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: TuneProgress) => void;
}

export interface Tuning extends Setting {
  /** All of the best schedule. */
  readonly schedule: string;
  /** The source with that schedule in it. */
  readonly source: string;
  /** False only if the schedule as written fails too. It is then the result. */
  readonly verified: boolean;
  /** Modelled, over the schedule as written: the geometric mean over the shapes. */
  readonly speedup: number;
  readonly stopped: 'finished' | 'budget' | 'interrupted';
  readonly tried: number;
  readonly results: readonly {
    readonly shape: Sizes;
    readonly operations: number;
    readonly before: Modelled;
    readonly after: Modelled;
  }[];
  /** Schedules that were faster, but failed verification. */
  readonly rejected: readonly { readonly schedule: string; readonly failure: Failure }[];
}

export const defaultBudget = 40;
/** After this many, the fault is unlikely to be the schedule's. */
const mostRejections = 3;
const mostFixedWork = 2 ** 18;

/** Lets a signal or a message through. */
const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

/** Past the checks of `bench`, it gets those of `verify` at every vector length, unless its fixed sizes are large. */
function failureOf(study: Study, { variant }: Trial): Failure | undefined {
  const isSmall = workOf(study.kernel, uniformShape(study.kernel, 1)) <= mostFixedWork;
  return checkVariants(study, [variant])[0] ?? (isSmall ? verifyImages([variant.image]).failure : undefined);
}

function pickWinner(
  study: Study,
  search: Search,
  start: Trial,
): { winner: Trial } & Pick<Tuning, 'verified' | 'rejected'> {
  const better = search.trials.filter(({ score }) => score < start.score).slice(0, mostRejections);
  const rejected: Tuning['rejected'][number][] = [];
  for (const trial of [...better, start]) {
    const failure = failureOf(study, trial);
    if (!failure) return { winner: trial, verified: true, rejected };
    rejected.push({ schedule: formatSchedule(trial.variant.schedule), failure });
  }
  return { winner: start, verified: false, rejected };
}

/** Searches for the schedule with the least modelled time. The directives of `options.schedule` are kept as they are. */
export async function tune(source: string, options: TuneOptions = {}): Promise<Tuning> {
  const { budget = defaultBudget, signal, onProgress } = options;
  if (!(budget > 0)) throw new InputError(`a budget is a number of seconds above 0, not ${budget}`);
  const began = performance.now();
  const seconds = (): number => (performance.now() - began) / 1000;
  const study = new Study(source, options);
  const pinned = parseSchedule(options.schedule ?? '');
  const search = new Search(study, pinned);
  const report = (phase: TuneProgress['phase']): void => {
    const { start, trials, tried } = search;
    onProgress?.({ phase, seconds: seconds(), tried, speedup: start ? start.ns / trials[0].ns : 1 });
  };

  let stopped: Tuning['stopped'] = 'finished';
  for (const _ of search.steps()) {
    await pause();
    report('searching');
    if (signal?.aborted) stopped = 'interrupted';
    else if (search.start && seconds() >= budget) stopped = 'budget';
    if (stopped !== 'finished') break;
  }
  const { start } = search;
  if (!start) throw new InputError('interrupted before the first schedule had been modelled');
  report('verifying');

  const { winner, verified, rejected } = pickWinner(study, search, start);
  const { kernel, setting, shapes } = study;
  const isUnchanged = winner === start && (pinned.length === 0 || !verified);
  const results = shapes.map((shape, index) => {
    const operations = operationsOf(kernel, shape);
    const [before, after] = [start, winner].map(({ reports }) => withRates(reports[index], operations, setting.peak));
    return { shape, operations, before, after };
  });
  return {
    ...setting,
    schedule: formatSchedule(winner.variant.schedule),
    source: isUnchanged ? source : withSchedule(kernel, winner.variant.schedule),
    ...{ verified, speedup: start.ns / winner.ns, stopped, tried: search.tried, results, rejected },
  };
}
