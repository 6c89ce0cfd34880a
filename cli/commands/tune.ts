/** `zatile tune`. */
import { type Command, InvalidArgumentError } from 'commander';
import { describeSetting, formatShape } from '../../driver/bench/figures.js';
import { linesOf, parseSchedule } from '../../driver/bench/schedules.js';
import { readBytes, writeOutputs } from '../../driver/files.js';
import { defaultBudget, type TuneOptions, type Tuning, tune } from '../../driver/tune/index.js';
import { plural } from '../../dsl/diagnostics.js';
import { exitStatus } from '../failure.js';
import { printJson } from '../json.js';
import { examples } from '../options.js';
import { progressLine } from '../progress.js';
import { stderr, stdout, warn } from '../terminal.js';
import { readSource } from '../text.js';
import { encodeLike } from '../tuning/encoding.js';
import { type SharedOptions, studyOptionsOf, withSharedOptions } from '../tuning/options.js';
import { printFailure, printNotes, printTable, speedColumns } from '../tuning/tables.js';

interface Options extends SharedOptions {
  readonly budget: number;
  readonly write?: boolean;
}

const endings: Readonly<Record<Tuning['stopped'], string>> = {
  finished: '',
  budget: ' until the budget ran out',
  interrupted: ' until interrupted',
};

function seconds(text: string): number {
  const value = Number(text.replace(/[sm]$/, '')) * (text.endsWith('m') ? 60 : 1);
  if (!(value > 0 && value < Infinity)) throw new InvalidArgumentError('It must be a time, such as 30, 30s or 5m.');
  return value;
}

/** The first Ctrl-C ends the search. Any later one has its usual effect. */
async function tuneAtTerminal(source: string, options: TuneOptions & { budget: number }): Promise<Tuning> {
  const { show, erase } = progressLine();
  const controller = new AbortController();
  const interrupt = (): void => controller.abort();
  const total = Math.ceil(options.budget);
  process.once('SIGINT', interrupt);
  try {
    return await tune(source, {
      ...options,
      signal: controller.signal,
      onProgress: ({ phase, seconds, tried, speedup }) => {
        if (phase === 'searching') {
          show(`${tried} tried, modelled ${speedup.toFixed(2)}x`, Math.min(Math.floor(seconds), total), total);
          return;
        }
        process.off('SIGINT', interrupt);
        erase();
        if (stderr.isTerminal) stderr.write('verifying the best');
      },
    });
  } finally {
    process.off('SIGINT', interrupt);
    erase();
  }
}

function printTuning(tuning: Tuning, isChanged: boolean): void {
  const { kernel, tried, stopped, results, speedup } = tuning;
  stdout.print(`${kernel}: tried ${plural(tried, 'schedule')}${endings[stopped]}; ${describeSetting(tuning)}`);
  for (const { shape, before, after } of results) {
    stdout.print(`\n${stdout.paint('bold', formatShape(shape))}`);
    const rows = [{ name: 'before', modelled: before }, ...(speedup === 1 ? [] : [{ name: 'after', modelled: after }])];
    printTable(speedColumns(tuning), rows);
  }
  printNotes(results.flatMap(({ before, after }) => [before, after]));
  stdout.print();
  for (const { schedule, failure } of tuning.rejected) printFailure(schedule || 'default', failure);
  if (!tuning.verified) return;
  const verified = stdout.paint('green', 'verified');
  if (!isChanged) stdout.print(`Nothing that was tried beats the kernel as it is, which is ${verified}.`);
  else {
    const lines = linesOf(parseSchedule(tuning.schedule)).map((line) => `  ${line}\n`);
    stdout.print(`The best is ${verified}, and modelled to be ${speedup.toFixed(2)} times as fast:\n`);
    stdout.print(`schedule ${kernel} {\n${lines.join('')}}`);
  }
}

async function run(file: string, options: Options, command: Command): Promise<void> {
  if (options.write && file === '-') command.error("error: option '--write' needs a file, not standard input");
  const { name, text } = readSource(file);
  const tuning = await tuneAtTerminal(text, { ...studyOptionsOf(name, options), budget: options.budget });
  const isChanged = tuning.source !== text;
  if (!tuning.verified) process.exitCode = exitStatus.badInput;
  // A closed pipe must not cost the file its schedule, nor a file that cannot be written cost the result.
  try {
    if (options.json) printJson(tuning);
    else printTuning(tuning, isChanged);
    for (const warning of new Set(tuning.results.flatMap(({ after }) => after.warnings))) warn(warning);
  } finally {
    if (options.write && isChanged) {
      writeOutputs([{ path: file, contents: encodeLike(file, readBytes(file), text, tuning.source) }], []);
    }
  }
  if (options.write && isChanged && !options.json) stdout.print(`\nwrote it to ${file}`);
}

export function define(command: Command): void {
  withSharedOptions(command)
    .option('--budget <seconds>', 'how long to search; Ctrl-C also stops it and keeps the best', seconds, defaultBudget)
    .option('--write', "store the best as the kernel's schedule in the file")
    .addHelpText(
      'after',
      examples(
        'zatile tune matmul.za --shape M=512,N=512,K=512 --write',
        'zatile tune matmul.za --shape M=1..64,N=K=1024 --budget 5m',
        "zatile tune matmul.za --schedule 'tiles 2x2'      # keeps the tiles, and searches the rest",
      ),
    )
    .action(run);
}
