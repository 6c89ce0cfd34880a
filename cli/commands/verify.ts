/** `zatile verify`. */
import type { Command } from 'commander';
import { formatSizes } from '../../driver/sizes.js';
import { defaultSeed, type Failure, type KernelVerification } from '../../driver/verification/index.js';
import { type VerifyOptions, verify } from '../../driver/verify.js';
import { plural } from '../../dsl/diagnostics.js';
import { exitStatus } from '../failure.js';
import { printJson } from '../json.js';
import { shapeOption, withKernelOptions, wordsOf } from '../kernel-options.js';
import { examples, vectorLengthOption, wholeNumber } from '../options.js';
import { withProgress } from '../progress.js';
import { stdout } from '../terminal.js';
import { readSource } from '../text.js';

interface Options extends VerifyOptions {
  readonly seed: number;
  readonly json?: boolean;
}

const forShell = (word: string): string => (/^[\w./=,:+@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** The command that fails in the same way. */
export function repeatCommand(file: string, kernel: string, { shape, svl }: Failure, options: Options): string {
  const sizes = Object.keys(shape).length > 0 ? ['--shape', formatSizes(shape)] : [];
  const path = /^-./.test(file) ? `./${file}` : file;
  const words = [
    path,
    '--kernel',
    kernel,
    ...wordsOf(options),
    ...sizes,
    '--svl',
    `${svl}`,
    '--seed',
    `${options.seed}`,
  ];
  return `zatile verify ${words.map(forShell).join(' ')}`;
}

function printResult(file: string, { kernel, calls, failure }: KernelVerification, options: Options): void {
  if (!failure) {
    const lengths = options.svl ? `SVL ${options.svl}` : 'SVL 128 to 2048';
    stdout.print(`${kernel}: ${stdout.paint('green', 'ok')}, ${plural(calls, 'call')} at ${lengths} on ${options.cpu}`);
    return;
  }
  const place = [formatSizes(failure.shape), `SVL ${failure.svl}`].filter((part) => part !== '').join(' and ');
  stdout.print(`${kernel}: ${stdout.paint('red', 'FAILED')} at ${place}`);
  stdout.print(`  ${failure.message}`);
  stdout.print(`  to repeat it: ${repeatCommand(file, kernel, failure, options)}`);
}

function run(file: string, options: Options): void {
  const { name, text } = readSource(file);
  const result = withProgress((show) =>
    verify(text, { ...options, name, onProgress: ({ kernel, done, total }) => show(kernel, done, total) }),
  );
  if (!result.passed) process.exitCode = exitStatus.badInput;
  if (options.json) {
    const kernels = result.kernels.map(({ failure, ...rest }) => ({
      ...rest,
      failure: failure && { ...failure, command: repeatCommand(file, rest.kernel, failure, options) },
    }));
    printJson({ ...result, kernels });
  } else for (const each of result.kernels) printResult(file, each, options);
}

export function define(command: Command): void {
  withKernelOptions(command)
    .addOption(shapeOption('keep these sizes, as in M=8,N=9,K=7 (default: the edges of every dimension)'))
    .addOption(vectorLengthOption('--svl', 'one streaming vector length, and the build for it too (default: all five)'))
    .option('--seed <number>', 'picks the shapes and the data', wholeNumber, defaultSeed)
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        'zatile verify matmul.za',
        'zatile verify matmul.za --shape M=8,N=9,K=7 --svl 512',
        "zatile verify matmul.za --cpu sme --schedule 'tiles 4x1' --seed 7",
      ),
    )
    .action(run);
}
