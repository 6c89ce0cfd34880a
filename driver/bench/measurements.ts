/** Reads what the harness prints on a real chip, and finds each measurement's place among the model's results. */
import { plural } from '../../dsl/diagnostics.js';
import { InputError } from '../errors.js';
import type { Sizes } from '../sizes.js';
import type { BenchResult, Candidate } from './report.js';

export interface Measurements {
  readonly kernel: string;
  readonly svl: number;
  readonly candidates: readonly Pick<Candidate, 'name' | 'schedule' | 'code'>[];
  readonly results: readonly {
    readonly candidate: string;
    readonly shape: Sizes;
    readonly measured: { readonly ns: number; readonly verified: boolean };
  }[];
}

/** A test of a value with its description, a list of one form, or an object with at least these members. */
type Form = { readonly [member: string]: Form } | readonly [Form] | readonly [string, (value: unknown) => boolean];

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const text: Form = ['a string', (value) => typeof value === 'string'];
const label: Form = ["a candidate's name", (value) => typeof value === 'string' && /^[\w ;{}.-]+$/.test(value)];
const positive: Form = ['a number above 0', (value) => Number.isFinite(value) && Number(value) > 0];
const flag: Form = ['true or false', (value) => typeof value === 'boolean'];
const sizes: Form = ['an object of sizes', (value) => isObject(value) && Object.values(value).every(Number.isInteger)];
const measurementsForm: Form = {
  kernel: text,
  svl: positive,
  candidates: [{ name: label, schedule: text, code: text }],
  results: [{ candidate: label, shape: sizes, measured: { ns: positive, verified: flag } }],
};

function check(value: unknown, form: Form, path: string): void {
  const refuse = (wanted: string): never => {
    throw new InputError(
      `the measurements are not as the harness prints them: ${path || 'the whole'} must be ${wanted}`,
    );
  };
  if (!Array.isArray(form)) {
    const object = isObject(value) ? value : refuse('an object');
    for (const [name, inner] of Object.entries(form)) check(object[name], inner, path ? `${path}.${name}` : name);
  } else if (form.length === 1) {
    const list = Array.isArray(value) && value.length > 0 ? value : refuse('a list with something in it');
    for (const [index, item] of list.entries()) check(item, form[0], `${path}[${index}]`);
  } else if (!form[1](value)) refuse(form[0]);
}

export function parseMeasurements(json: string): Measurements {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    throw new InputError(`the measurements are not JSON: ${(error as Error).message}`);
  }
  check(value, measurementsForm, '');
  return value as Measurements;
}

const keyOf = (code: string | undefined, shape: Sizes): string => `${code} ${Object.entries(shape).sort()}`;
const codeIn = (candidates: Measurements['candidates'], wanted: string): string | undefined =>
  candidates.find(({ name }) => name === wanted)?.code;

/** A measurement counts only for the very code that was measured. */
export function withMeasurements<Result extends BenchResult>(
  results: readonly Result[],
  candidates: readonly Candidate[],
  measurements: Measurements,
): { results: Result[]; warnings: string[] } {
  const times = new Map(
    measurements.results.map((each) => [keyOf(codeIn(measurements.candidates, each.candidate), each.shape), each]),
  );
  const joined = results.map((result) => {
    const found = times.get(keyOf(codeIn(candidates, result.candidate), result.shape))?.measured;
    if (!found) return result;
    return { ...result, measured: { ns: found.ns, gflops: result.operations / found.ns, verified: found.verified } };
  });
  const missing = joined.filter(({ measured }) => !measured).length;
  const reason = 'the shapes differ, or the code does, as after a change of source, options or version';
  if (missing > 0 && missing === joined.length) throw new InputError(`none of the measurements applies: ${reason}`);
  return {
    results: joined,
    warnings: missing > 0 ? [`no measurement for ${plural(missing, 'result')}: ${reason}`] : [],
  };
}
