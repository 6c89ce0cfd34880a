/** `zatile bench`. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import {
  describeSetting,
  formatError,
  formatNumber,
  formatShape,
  formatTime,
  rateUnitOf,
} from '../../driver/bench/figures.js';
import { harnessCommand } from '../../driver/bench/harness/index.js';
import { bench } from '../../driver/bench/index.js';
import { type BenchReport, type BenchResult, byShape, type Measured } from '../../driver/bench/report.js';
import { attempt, checkOutputs, type Output, writeOutputs } from '../../driver/files.js';
import { plural } from '../../dsl/diagnostics.js';
import { exitStatus } from '../failure.js';
import { printJson } from '../json.js';
import { examples } from '../options.js';
import { withProgress } from '../progress.js';
import { stderr, stdout, warn } from '../terminal.js';
import { readSource } from '../text.js';
import { type SharedOptions, studyOptionsOf, withSharedOptions } from '../tuning/options.js';
import { type Column, printFailure, printNotes, printTable, speedColumns, workColumns } from '../tuning/tables.js';

interface Options extends SharedOptions {
  readonly try?: readonly string[];
  readonly all?: boolean;
  readonly html?: string;
  readonly harness?: string;
  readonly measured?: string;
}

function measuredColumns(report: BenchReport): Column<BenchResult>[] {
  const column = (head: string, cell: (measured: Measured, result: BenchResult) => string): Column<BenchResult> => ({
    head,
    cell: (result) => (result.measured ? cell(result.measured, result) : '-'),
  });
  return [
    column('measured', ({ ns, verified }) => (verified ? formatTime(ns) : 'FAILED')),
    column(rateUnitOf(report), ({ gflops }) => formatNumber(gflops)),
    column('model off by', ({ ns }, { modelled }) => formatError(modelled.ns, ns)),
  ];
}

function printReport(report: BenchReport): void {
  const { kernel, candidates, results, leftOut } = report;
  const verdict = report.passed ? stdout.paint('green', 'verified') : stdout.paint('red', 'not all verified');
  stdout.print(`${kernel}: ${plural(candidates.length, 'schedule')}, ${verdict}; ${describeSetting(report)}`);
  const measured = results.some((result) => result.measured) ? measuredColumns(report) : [];
  for (const group of byShape(results)) {
    const rows = group.map((result) => ({ ...result, name: result.candidate }));
    stdout.print(`\n${stdout.paint('bold', formatShape(group[0].shape))}`);
    printTable<(typeof rows)[number]>([...speedColumns(report), ...measured], rows);
    stdout.print();
    printTable(workColumns, rows);
  }
  printNotes(results.map(({ modelled }) => modelled));
  for (const { name, sameAs, failure } of candidates) {
    if (sameAs.length > 0) stdout.print(stdout.paint('dim', `the same code as ${name}: ${sameAs.join(', ')}`));
    if (failure) printFailure(name, failure);
  }
  if (leftOut.length > 0)
    stdout.print(stdout.paint('dim', `slow to model at this size, so left to --try or --all: ${leftOut.join(', ')}`));
}

function run(file: string, options: Options): void {
  const { html, harness, measured, chip } = options;
  const inputs = [file, measured, chip].flatMap((path) => path ?? []);
  if (html !== undefined) checkOutputs([html], inputs);
  const { name, text } = readSource(file);
  const outputs: Output[] = [];
  const report = withProgress((show) => {
    const benchmark = bench(text, {
      ...studyOptionsOf(name, options),
      candidates: options.try,
      all: options.all,
      measured: measured === undefined ? undefined : readSource(measured).text,
      onProgress: ({ kernel, done, total }) => show(kernel, done, total),
    });
    if (html !== undefined) outputs.push({ path: html, contents: benchmark.html() });
    if (harness !== undefined) {
      const files = Object.entries(benchmark.harness());
      outputs.push(...files.map(([path, contents]) => ({ path: join(harness, path), contents })));
    }
    return benchmark.report;
  });
  if (!report.passed) process.exitCode = exitStatus.badInput;
  // A closed pipe must not cost the files, nor a full disk the figures.
  try {
    if (options.json) printJson(report);
    else if (html !== '-') printReport(report);
    for (const warning of report.warnings) warn(warning);
  } finally {
    if (harness !== undefined) attempt(`make the folder ${harness}`, () => mkdirSync(harness, { recursive: true }));
    writeOutputs(outputs, inputs);
  }
  if (harness !== undefined && !options.json)
    stderr.print(`\nOn the chip, run this in ${harness}:\n  ${harnessCommand}`);
}

export function define(command: Command): void {
  withSharedOptions(command)
    .option(
      '--try <schedule>',
      'compare this change to the schedule in place of the usual ones; repeat it for more',
      (text: string, earlier: readonly string[] = []) => [...earlier, text],
    )
    .addOption(
      new Option('--all', 'keep the usual candidates that are slow to model at a large shape').conflicts('try'),
    )
    .option('--html <file>', 'write a page with charts and the annotated inner loops')
    .option('--harness <folder>', 'write a C program that checks and times the candidates on a real chip')
    .option('--measured <file>', "show what that program printed beside the model's figures")
    .addHelpText(
      'after',
      examples(
        'zatile bench matmul.za --shape M=512,N=512,K=512',
        'zatile bench matmul.za --shape M=N=K=64..1024 --html report.html',
        "zatile bench matmul.za --try 'tiles 2x2; unroll 4' --try 'pack B never' --json",
        'zatile bench matmul.za --harness chip',
        'zatile bench matmul.za --measured chip/measured.json',
      ),
    )
    .action(run);
}
