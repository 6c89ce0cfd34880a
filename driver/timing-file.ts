/** The files of the timing model: a chip's table going in, and a line of JSON for each region coming out. */
import * as fs from 'node:fs';
import { type Chip, ChipError, parseChip, type TimingReport } from '../emulator/timing/index.js';
import { writeAll } from './descriptors.js';
import { InputError } from './errors.js';
import { attempt, checkOutputs, nameOf, readBytes } from './files.js';

export function readChip(path: string): Chip {
  const text = new TextDecoder().decode(readBytes(path, 2 ** 20));
  try {
    return parseChip(text);
  } catch (error) {
    if (!(error instanceof ChipError)) throw error;
    throw new InputError(error.message.replace(/^/gm, () => `${nameOf(path)}: `));
  }
}

const rounded = (_: string, value: unknown): unknown =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toFixed(4)) : value;

/**
 * Each line is written as its region ends, so an interrupted run keeps them. What the file held before stays until there
 * is something to put in its place.
 */
export function withTimingFile<Result>(
  path: string,
  inputs: readonly string[],
  run: (write: (report: TimingReport) => void) => Result,
): Result {
  const writing = <T>(step: () => T): T => attempt(`write ${path}`, step);
  checkOutputs([path], inputs);
  const descriptor = path === '-' ? 1 : writing(() => fs.openSync(path, 'a'));
  let isStale = path !== '-' && fs.fstatSync(descriptor).isFile();
  const write = (text: string): void =>
    writing(() => {
      if (isStale) fs.ftruncateSync(descriptor);
      isStale = false;
      writeAll(descriptor, Buffer.from(text));
    });
  try {
    const result = run((report) => write(`${JSON.stringify(report, rounded)}\n`));
    write('');
    return result;
  } finally {
    if (path !== '-') fs.closeSync(descriptor);
  }
}
