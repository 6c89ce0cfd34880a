/** The options that `bench` and `tune` share. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { mostShapes, type StudyOptions } from '../../driver/bench/study.js';
import type { KernelOptions } from '../../driver/build.js';
import type { Sizes } from '../../driver/sizes.js';
import { readChip } from '../../driver/timing-file.js';
import { withKernelOptions } from '../kernel-options.js';
import { vectorLengthOption, wholeNumber } from '../options.js';

export interface SharedOptions extends KernelOptions {
  readonly shape?: readonly Sizes[];
  readonly chip?: string;
  readonly svl?: number;
  readonly json?: boolean;
}

/** `64..200` is 64, 128 and 200. */
function sizesIn(text: string): number[] {
  const [first, last = first, ...rest] = text.split('..').map(wholeNumber);
  if (rest.length > 0 || last < first) throw new InvalidArgumentError('A range is written as 64..1024.');
  const sizes: number[] = [];
  for (let size = first; size < last; size = 2 * size || 1) sizes.push(size);
  return [...sizes, last];
}

/** Reads `M=1..64,N=K=512`, and adds its shapes to those of an earlier use of the option. */
function shapeList(text: string, earlier: readonly Sizes[] = []): Sizes[] {
  let shapes: Sizes[] = [{}];
  for (const item of text.split(',').filter((part) => part.trim() !== '')) {
    const [, left, right] = /^((?:\s*[A-Za-z_]\w*\s*=)+)(.*)$/.exec(item) ?? [];
    if (left === undefined) throw new InvalidArgumentError('Sizes are written as M=8,N=9, or as M=N=64..1024.');
    const names = left.match(/\w+/g) ?? [];
    const repeated = names.find((name) => Object.hasOwn(shapes[0], name));
    if (repeated) throw new InvalidArgumentError(`${repeated} is given twice.`);
    const parts = sizesIn(right).map((size) => Object.fromEntries(names.map((name) => [name, size])));
    shapes = shapes.flatMap((shape) => parts.map((part) => ({ ...shape, ...part })));
    if (shapes.length > mostShapes) throw new InvalidArgumentError(`It gives more than ${mostShapes} shapes.`);
  }
  return [...earlier, ...shapes];
}

export const withSharedOptions = (command: Command): Command =>
  withKernelOptions(command)
    .addOption(
      new Option(
        '--shape <sizes>',
        'as in M=8,N=K=512; a range such as 64..1024 doubles; repeat it for more',
      ).argParser(shapeList),
    )
    .option('--chip <file>', "a table of costs in place of the Apple M4's")
    .addOption(vectorLengthOption('--svl', "the streaming vector length to model (default: the chip's)"))
    .option('--json', 'print the result as JSON');

export function studyOptionsOf(name: string, options: SharedOptions): StudyOptions {
  const { kernel, cpu, define, schedule, svl, shape, chip } = options;
  return { name, kernel, cpu, define, schedule, svl, shapes: shape, chip: chip === undefined ? chip : readChip(chip) };
}
