/** The options and help that commands share. A bad value is bad usage. */
import { InvalidArgumentError, Option } from 'commander';
import { InputError } from '../driver/errors.js';
import { defaultVectorLength, profileOf, vectorLengthOf } from '../driver/target.js';
import { defaultProfile } from '../isa/features.js';

/** Makes an option's parser from a function that throws an InputError. */
export function parser<T>(parse: (text: string, previous: T) => T): (text: string, previous: T) => T {
  return (text, previous) => {
    try {
      return parse(text, previous);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InvalidArgumentError(`${error.message[0].toUpperCase()}${error.message.slice(1)}.`);
    }
  };
}

/** Takes `1000`, `0x400` or `1e9`. */
export function wholeNumber(text: string): number {
  const value = text.trim() === '' ? Number.NaN : Number(text);
  if (!Number.isSafeInteger(value) || value < 0) throw new InvalidArgumentError('It must be a whole number.');
  return value;
}

export const cpuOption = (profile: string = defaultProfile): Option =>
  new Option('--cpu <profile>', 'sme, sme2, apple-m4 or max, then any +feature or -feature')
    .argParser(parser((text) => profileOf(text).name))
    .default(profile, profile);

/** It is undefined when it is not given. */
export const vectorLengthOption = (flag: string, description: string): Option =>
  new Option(`${flag} <bits>`, description).argParser(parser((text) => vectorLengthOf(Number(text))));

export const svlOption = (): Option =>
  vectorLengthOption('--svl', 'the streaming vector length, 128 to 2048').default(defaultVectorLength);

/** Text for `addHelpText('after', …)`. */
export const examples = (...lines: readonly string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
