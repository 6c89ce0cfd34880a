/** A chip as a table of data, and the checks on a table that a user wrote. */
import { appleM4 } from './apple-m4.js';
import { type EntryKind, type EntryName, entryKinds, type Range } from './costs.js';

/** `measured` names the source, and `assumed` gives the reason. */
export type ChipEntry = { readonly value: number } & ({ readonly measured: string } | { readonly assumed: string });

export interface Chip {
  readonly name: string;
  readonly entries: Readonly<Record<EntryName, ChipEntry>>;
}

export type ChipValues = Readonly<Record<EntryName, number>>;

export const valuesOf = ({ entries }: Chip): ChipValues =>
  Object.fromEntries(entryKinds.map(({ name }) => [name, entries[name].value])) as ChipValues;

/** Its message has a line for each problem. */
export class ChipError extends Error {
  override readonly name = 'ChipError';
}

const largestValue = 2 ** 30;
/** The most lines or instructions that the model will keep track of in one structure. */
const largestStructure = 2 ** 22;
const mostWays = 256;

const ranges: Readonly<Record<Range, readonly [string, (value: number) => boolean]>> = {
  nonNegative: ['a number from 0', (value) => value >= 0],
  positive: ['a number from 0.001', (value) => value >= 0.001],
  count: ['a whole number from 1', (value) => Number.isInteger(value) && value >= 1],
  powerOfTwo: ['a power of two from 16', (value) => value >= 16 && Number.isInteger(Math.log2(value))],
};

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

function problemWithEntry({ name, range }: EntryKind, entry: unknown): string | undefined {
  const marks = isObject(entry) ? Object.keys(entry).filter((key) => key !== 'value') : [];
  const isMarked = marks.length === 1 && ['measured', 'assumed'].includes(marks[0]);
  if (!isObject(entry) || !isMarked || !isText(entry[marks[0]])) {
    return `'${name}' must be {"value": NUMBER, "measured": "SOURCE"} or {"value": NUMBER, "assumed": "REASON"}`;
  }
  const [description, isInRange] = ranges[range];
  if (typeof entry.value === 'number' && isInRange(entry.value) && entry.value <= largestValue) return undefined;
  return `the value of '${name}' must be ${description} to 2^30, not ${JSON.stringify(entry.value) ?? 'missing'}`;
}

function unknownEntry(name: string): string {
  const group = `${name.split('.')[0]}.`;
  const near = entryKinds.map((kind) => kind.name).filter((known) => known.startsWith(group));
  return `unknown entry '${name}'${near.length > 0 ? `: its group has ${near.join(', ')}` : ''}`;
}

function problemsWithSizes(values: ChipValues): string[] {
  const line = values['l2.lineBytes'];
  const structures: [EntryName, number, EntryName?][] = [
    ['l1.bytes', line, 'l1.ways'],
    ['l2.bytes', line, 'l2.ways'],
    ['tlb.entries', 1, 'tlb.ways'],
    ['unit.queue', 1],
    ['unit.window', 1],
    ['core.window', 1],
  ];
  const problems = structures.flatMap(([name, unit, ways]) => {
    if (ways && values[ways] > mostWays) return [`'${ways}' must be at most ${mostWays}`];
    const set = ways ? unit * values[ways] : 1;
    if (values[name] % set !== 0) return [`'${name}' must be a multiple of ${set}, to fill sets of '${ways}'`];
    return values[name] > unit * largestStructure ? [`'${name}' must be at most ${unit * largestStructure}`] : [];
  });
  if (values['tlb.pageBytes'] < line) problems.push("'tlb.pageBytes' must be at least 'l2.lineBytes'");
  return problems;
}

function refuse(problems: readonly string[]): void {
  if (problems.length > 0) throw new ChipError(problems.join('\n'));
}

/** Reads a table from JSON text. With `"base": "apple-m4"` it need list only the entries that differ. */
export function parseChip(text: string): Chip {
  let table: unknown;
  try {
    table = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new ChipError(`the table is not JSON: ${(error as Error).message}`);
  }
  if (!isObject(table) || !isText(table.name) || !isObject(table.entries)) {
    throw new ChipError('the table must be an object with a "name" and an object of "entries"');
  }
  const { name, base, entries: own, ...others } = table;
  if (base !== undefined && base !== appleM4.name) throw new ChipError(`the only "base" is "${appleM4.name}"`);
  const entries: Record<string, unknown> = { ...(base ? appleM4.entries : {}), ...own };
  const missing = entryKinds.filter((kind) => !(kind.name in entries)).map((kind) => kind.name);
  refuse([
    ...Object.keys(others).map((key) => `unknown field '${key}': a table has "name", "base" and "entries"`),
    ...Object.keys(own).flatMap((key) => (Object.hasOwn(appleM4.entries, key) ? [] : [unknownEntry(key)])),
    ...entryKinds.flatMap((kind) => (kind.name in entries && problemWithEntry(kind, entries[kind.name])) || []),
    ...(missing.length > 0 ? [`add "base": "${appleM4.name}", or the missing entries: ${missing.join(', ')}`] : []),
  ]);
  const chip = { name, entries } as Chip;
  refuse(problemsWithSizes(valuesOf(chip)));
  return chip;
}
