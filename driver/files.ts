/** Reads and writes whole files, with failures in plain words. The path `-` is a standard stream. */
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, readSome, writeAll } from './descriptors.js';
import { InputError } from './errors.js';

export interface Output {
  readonly path: string;
  readonly contents: Uint8Array | string;
}

const mebibyte = 2 ** 20;
const causes: Readonly<Record<string, string>> = {
  EISDIR: 'it is a directory',
  ENOSPC: 'the disk is full',
};

export const nameOf = (path: string): string => (path === '-' ? '<stdin>' : path);

/** Turns the operating system's refusal into an InputError. A closed pipe is nobody's mistake, so it passes. */
export function attempt<T>(action: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    const code = codeOf(error);
    if (!(error instanceof Error && 'syscall' in error) || code === undefined || code === 'EPIPE') throw error;
    throw new InputError(`cannot ${action}: ${causes[code] ?? /^\w+: ([^,]*)/.exec(error.message)?.[1] ?? code}`);
  }
}

function readToEnd(descriptor: number, name: string, mostBytes: number): Uint8Array {
  const { size } = fs.fstatSync(descriptor);
  let bytes = new Uint8Array(0);
  for (let length = 0; Math.max(length, size) <= mostBytes; ) {
    if (length === bytes.length) {
      const longer = new Uint8Array(Math.min(Math.max(size + 1, 2 * length, 65536), mostBytes + 1));
      longer.set(bytes);
      bytes = longer;
    }
    const count = readSome(descriptor, bytes.subarray(length));
    if (count === 0) return bytes.subarray(0, length);
    length += count;
  }
  throw new InputError(`${name} is larger than the limit of ${mostBytes / mebibyte} MiB`);
}

function withFile<T>(path: string, flags: string, use: (descriptor: number) => T): T {
  const descriptor = fs.openSync(path, flags);
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The limit also stops an endless input, such as a device. */
export function readBytes(path: string, mostBytes: number = 2048 * mebibyte): Uint8Array {
  const read = (descriptor: number): Uint8Array => readToEnd(descriptor, nameOf(path), mostBytes);
  return attempt(`read ${nameOf(path)}`, () => (path === '-' ? read(0) : withFile(path, 'r', read)));
}

const statusOf = (path: string): fs.BigIntStats | undefined =>
  fs.statSync(path, { bigint: true, throwIfNoEntry: false });

/** The same for every name of one file. Streams and devices have none, as writing to them destroys nothing. */
function identityOf(path: string, stream?: number): string | undefined {
  if (path === '-' && stream === undefined) return undefined;
  const status = path === '-' && stream !== undefined ? fs.fstatSync(stream, { bigint: true }) : statusOf(path);
  if (!status) return resolve(path);
  return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
}

/** Refuses outputs that would overwrite an input or each other. Call it before long work, too. */
export function checkOutputs(paths: readonly string[], inputs: readonly string[]): void {
  const taken = new Map(inputs.map((path) => [identityOf(path, 0), `the input ${nameOf(path)}`]));
  for (const path of paths) {
    const identity = attempt(`write ${path}`, () => identityOf(path));
    if (identity && taken.has(identity)) throw new InputError(`writing ${path} would overwrite ${taken.get(identity)}`);
    taken.set(identity, `the output ${path}`);
  }
}

/** Writes beside the file that `path` names, through any link, and gives the step that puts it in place. */
function stage({ path, contents }: Output, temporaries: string[]): () => void {
  const bytes = typeof contents === 'string' ? Buffer.from(contents) : contents;
  if (path === '-') return () => writeAll(1, bytes);
  const old = statusOf(path);
  if (old && !old.isFile()) {
    withFile(path, 'w', (descriptor) => writeAll(descriptor, bytes));
    return () => {};
  }
  const target = old ? fs.realpathSync(path) : path;
  if (old) fs.accessSync(target, fs.constants.W_OK);
  const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  const temporary = join(dirname(target), `.${basename(target).slice(0, 40)}.${unique}.tmp`);
  withFile(temporary, 'wx', (descriptor) => {
    temporaries.push(temporary);
    if (old) fs.fchmodSync(descriptor, Number(old.mode & 0o777n));
    writeAll(descriptor, bytes);
    fs.fsyncSync(descriptor);
  });
  return () => fs.renameSync(temporary, target);
}

/** No file is replaced until all are written in full, and none of `inputs` ever is. */
export function writeOutputs(outputs: readonly Output[], inputs: readonly string[]): void {
  const paths = outputs.map(({ path }) => path);
  checkOutputs(paths, inputs);
  const actions = paths.map((path) => `write ${path === '-' ? 'to standard output' : path}`);
  const temporaries: string[] = [];
  try {
    const commits = outputs.map((output, index) => attempt(actions[index], () => stage(output, temporaries)));
    for (const [index, commit] of commits.entries()) attempt(actions[index], commit);
  } finally {
    for (const temporary of temporaries) fs.rmSync(temporary, { force: true });
  }
}
