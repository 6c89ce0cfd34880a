/** The argument and options of every command that takes a `.za` file. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { KernelOptions } from '../driver/build.js';
import { formatSizes, type Sizes } from '../driver/sizes.js';
import { defaultProfile } from '../isa/features.js';
import { cpuOption, wholeNumber } from './options.js';

/** Reads `M=8,N=9`, and adds to the sizes of an earlier use of the option. */
function sizeList(text: string, earlier: Sizes = {}): Sizes {
  const sizes = new Map(Object.entries(earlier));
  for (const item of text.split(',').filter((part) => part.trim() !== '')) {
    const [, name, digits] = /^\s*([A-Za-z_]\w*)\s*=(.*)$/.exec(item) ?? [];
    if (name === undefined) throw new InvalidArgumentError('Sizes are written as M=8,N=9.');
    const size = wholeNumber(digits);
    if ((sizes.get(name) ?? size) !== size) throw new InvalidArgumentError(`${name} has two different sizes.`);
    sizes.set(name, size);
  }
  return Object.fromEntries(sizes);
}

export const shapeOption = (description: string): Option =>
  new Option('--shape <sizes>', description).argParser(sizeList);

export const withKernelOptions = (command: Command): Command =>
  command
    .argument('<file>', 'a .za file, or - for standard input')
    .option('--kernel <name>', 'pick one kernel of several')
    .option('-D, --define <name=size>', 'turn a dimension into a number', sizeList)
    .option(
      '--schedule <text>',
      "add to the kernel's schedule, as in 'tiles 1x4; unroll 2'",
      (text: string, earlier?: string) => (earlier === undefined ? text : `${earlier}; ${text}`),
    )
    .addOption(cpuOption());

/** The words that give these options again, apart from `--kernel`. */
export function wordsOf({ define, schedule, cpu }: KernelOptions): string[] {
  return [
    ...(define ? ['-D', formatSizes(define)] : []),
    ...(schedule === undefined ? [] : ['--schedule', schedule]),
    ...(cpu === undefined || cpu === defaultProfile ? [] : [`--cpu=${cpu}`]),
  ];
}
