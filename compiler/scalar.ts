/**
 * Sizes, positions and addresses, as polynomials in a normal form: equal values have equal keys, and the
 * difference of two addresses is found by subtracting them. Variables and quotients are never negative.
 */

/** `mod` is by a power of two. `pick(a, b, c)` is `b` if `a` is positive, and otherwise `c`. */
export type ScalarFunction = 'min' | 'max' | 'div' | 'mod' | 'pick';

export interface Atom {
  readonly kind: 'variable' | 'named' | ScalarFunction;
  readonly key: string;
  readonly operands: readonly Scalar[];
  readonly variables: readonly string[];
  readonly bounds: Bounds;
}

export interface Term {
  /** A fraction only beside the vector length, which makes up for it. */
  readonly coefficient: number;
  /** Sorted by key. */
  readonly atoms: readonly Atom[];
  readonly key: string;
}

export type Bounds = readonly [least: number, greatest: number];
export type ScalarLike = Scalar | number;

/** The streaming vector length in bytes: a power of two from 16 to 256. */
export const vectorLengthName = '$vl';
export const leastVectorLength = 16;
const greatestVectorLength = 256;

/** The constant term sorts last. */
const constantKey = '~';

function termOf(coefficient: number, atoms: readonly Atom[]): Term {
  let key = atoms.length > 0 ? atoms[0].key : constantKey;
  for (let i = 1; i < atoms.length; i++) key += `*${atoms[i].key}`;
  return { coefficient, atoms, key };
}

const scaled = ({ coefficient, atoms, key }: Term, factor: number): Term => ({
  coefficient: coefficient * factor,
  atoms,
  key,
});

/** In place, by insertion: the lists are short and nearly in order, and `sort` is slow to start. */
function sorted<Keyed extends { readonly key: string }>(list: Keyed[]): Keyed[] {
  for (let i = 1; i < list.length; i++) {
    const next = list[i];
    let place = i;
    for (; place > 0 && list[place - 1].key > next.key; place--) list[place] = list[place - 1];
    list[place] = next;
  }
  return list;
}

function printTerm({ coefficient, key }: Term, place: number): string {
  const magnitude = Math.abs(coefficient);
  const sign = place === 0 ? (coefficient < 0 ? '-' : '') : coefficient < 0 ? ' - ' : ' + ';
  if (key === constantKey) return sign + magnitude;
  if (magnitude < 1 && Number.isInteger(1 / magnitude)) return `${sign}${key}/${1 / magnitude}`;
  return magnitude === 1 ? sign + key : `${sign}${magnitude}*${key}`;
}

/** `a + factor * b`, of sorted terms. */
function merged(a: readonly Term[], b: readonly Term[], factor: number): Scalar {
  const terms: Term[] = [];
  let i = 0;
  for (let j = 0; j < b.length; j++) {
    const term = b[j];
    const { key } = term;
    while (i < a.length && a[i].key !== key && a[i].key < key) terms.push(a[i++]);
    if (i < a.length && a[i].key === key) {
      const coefficient = a[i++].coefficient + factor * term.coefficient;
      if (coefficient !== 0) terms.push({ coefficient, atoms: term.atoms, key });
    } else terms.push(factor === 1 ? term : scaled(term, factor));
  }
  while (i < a.length) terms.push(a[i++]);
  return new Scalar(terms);
}

function productOfTerms(a: Term, b: Term): Term {
  if (a.key === constantKey) return scaled(b, a.coefficient);
  if (b.key === constantKey) return scaled(a, b.coefficient);
  return termOf(a.coefficient * b.coefficient, sorted(a.atoms.concat(b.atoms)));
}

const noVariables: readonly string[] = [];

function withVariablesOf(names: readonly string[], { variables }: Atom | Scalar): readonly string[] {
  if (names.length === 0) return variables;
  let all = names;
  for (let i = 0; i < variables.length; i++) if (!all.includes(variables[i])) all = all.concat(variables[i]);
  return all;
}

export class Scalar {
  private knownKey: string | undefined = undefined;
  private knownVariables: readonly string[] | undefined = undefined;

  /** The terms are sorted by key, and none is zero or repeated. */
  constructor(readonly terms: readonly Term[]) {}

  get key(): string {
    this.knownKey ??= this.terms.map(printTerm).join('') || '0';
    return this.knownKey;
  }

  /** Its value, if that is known while compiling. */
  get constant(): number | undefined {
    return this.terms.length === 0 ? 0 : this.terms[0].key === constantKey ? this.terms[0].coefficient : undefined;
  }

  get variables(): readonly string[] {
    this.knownVariables ??= this.terms.reduce((names, { atoms }) => atoms.reduce(withVariablesOf, names), noVariables);
    return this.knownVariables;
  }

  plus(other: ScalarLike): Scalar {
    const { terms } = scalar(other);
    if (terms.length === 0) return this;
    return this.terms.length === 0 ? scalar(other) : merged(this.terms, terms, 1);
  }

  minus(other: ScalarLike): Scalar {
    const { terms } = scalar(other);
    return terms.length === 0 ? this : merged(this.terms, terms, -1);
  }

  times(other: ScalarLike): Scalar {
    if (typeof other === 'number') {
      if (other === 0 || this.terms.length === 0) return zero;
      return other === 1 ? this : new Scalar(this.terms.map((term) => scaled(term, other)));
    }
    if (other.constant !== undefined) return this.times(other.constant);
    if (this.constant !== undefined) return other.times(this.constant);
    const rowFor = (b: Term): Scalar => new Scalar(sorted(this.terms.map((a) => productOfTerms(a, b))));
    return other.terms.reduce((product, term) => product.plus(rowFor(term)), zero);
  }

  equals(other: ScalarLike): boolean {
    return typeof other === 'number' ? this.constant === other : this.key === other.key;
  }

  /** As `atom * factor + rest`, for the atom with this key. */
  factorOut(key: string): { factor: Scalar; rest: Scalar } {
    const factor: Term[] = [];
    const rest: Term[] = [];
    for (const term of this.terms) {
      const place = term.atoms.findIndex((atom) => atom.key === key);
      if (place < 0) rest.push(term);
      else factor.push(termOf(term.coefficient, term.atoms.toSpliced(place, 1)));
    }
    return { factor: new Scalar(sorted(factor)), rest: new Scalar(rest) };
  }

  toString(): string {
    return this.key.replaceAll('$', '');
  }
}

const ofTerms = (...terms: Term[]): Scalar => new Scalar(terms);
const zero = ofTerms();
const one = ofTerms(termOf(1, []));

export function scalar(value: ScalarLike): Scalar {
  if (typeof value !== 'number') return value;
  return value === 0 ? zero : value === 1 ? one : ofTerms(scaled(one.terms[0], value));
}

export const ofAtom = (atom: Atom): Scalar => ofTerms(termOf(1, [atom]));

export const atomOfTerm = ({ coefficient, atoms }: Term): Atom | undefined =>
  coefficient === 1 && atoms.length === 1 ? atoms[0] : undefined;
export const soleAtom = ({ terms }: Scalar): Atom | undefined =>
  terms.length === 1 ? atomOfTerm(terms[0]) : undefined;

const within = (key: string, bounds: Bounds): Scalar =>
  ofAtom({ kind: 'variable', key, operands: [], variables: [key], bounds });

const vectorLength = within(vectorLengthName, [leastVectorLength, greatestVectorLength]);

export const variable = (key: string): Scalar =>
  key === vectorLengthName ? vectorLength : within(key, [0, Number.POSITIVE_INFINITY]);

/** A value that algebra does not look into, and that is computed once for all the stages that need it. */
export function named(key: string, value: Scalar): Scalar {
  return soleAtom(value)
    ? value
    : ofAtom({ kind: 'named', key, operands: [value], variables: value.variables, bounds: boundsOf(value) });
}

export const productOf = (factors: readonly ScalarLike[]): Scalar =>
  factors.reduce<Scalar>((product, factor) => product.times(factor), scalar(1));

export function boundsOf({ terms }: Scalar): Bounds {
  let least = 0;
  let greatest = 0;
  for (let i = 0; i < terms.length; i++) {
    const { coefficient, atoms } = terms[i];
    let low = coefficient;
    let high = coefficient;
    for (let j = 0; j < atoms.length; j++) {
      const { bounds } = atoms[j];
      // Zero times infinity is zero here.
      const a = low * bounds[0] || 0;
      const b = low * bounds[1] || 0;
      const c = high * bounds[0] || 0;
      const d = high * bounds[1] || 0;
      low = Math.min(a, b, c, d);
      high = Math.max(a, b, c, d);
    }
    least += low;
    greatest += high;
  }
  return [least, greatest];
}

const boundsOfCall: Readonly<Record<ScalarFunction, (...operands: Bounds[]) => Bounds>> = {
  min: (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1])],
  max: (a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])],
  div: (a, b) => [b[0] > 0 ? Math.floor(Math.max(a[0], 0) / b[1]) : 0, Math.floor(a[1] / Math.max(b[0], 1))],
  mod: (a, b) => [0, Math.min(a[1], b[1] - 1)],
  pick: (_, b, c) => [Math.min(b[0], c[0]), Math.max(b[1], c[1])],
};

function call(kind: ScalarFunction, ...operands: Scalar[]): Scalar {
  const bounds = boundsOfCall[kind](...operands.map(boundsOf));
  if (bounds[0] === bounds[1]) return scalar(bounds[0]);
  const variables = operands.reduce(withVariablesOf, noVariables);
  return ofAtom({ kind, key: `${kind}(${operands.map(({ key }) => key).join(', ')})`, operands, variables, bounds });
}

/** Whether `a <= b` whatever the variables hold. */
export function surelyAtMost(a: ScalarLike, b: ScalarLike): boolean {
  if (boundsOf(scalar(b).minus(a))[0] >= 0) return true;
  const atom = soleAtom(scalar(a));
  return atom?.kind === 'min' && atom.operands.some((operand) => surelyAtMost(operand, b));
}

export const surelyLess = (a: ScalarLike, b: ScalarLike): boolean => surelyAtMost(scalar(a).plus(1), b);

export function min(a: ScalarLike, b: ScalarLike): Scalar {
  return surelyAtMost(a, b) ? scalar(a) : surelyAtMost(b, a) ? scalar(b) : call('min', scalar(a), scalar(b));
}

export function max(a: ScalarLike, b: ScalarLike): Scalar {
  return surelyAtMost(a, b) ? scalar(b) : surelyAtMost(b, a) ? scalar(a) : call('max', scalar(a), scalar(b));
}

export function pick(test: Scalar, ifPositive: Scalar, otherwise: Scalar): Scalar {
  const [least, greatest] = boundsOf(test);
  if (greatest <= 0 || ifPositive.equals(otherwise)) return otherwise;
  return least > 0 ? ifPositive : call('pick', test, ifPositive, otherwise);
}

function isWhole({ coefficient, atoms }: Term): boolean {
  if (Number.isInteger(coefficient)) return true;
  let least = coefficient;
  for (const { key } of atoms) if (key === vectorLengthName) least *= leastVectorLength;
  return Number.isInteger(least);
}

/** `a / b`, if every term of `a` is plainly a multiple of `b`. */
export function exactQuotient(a: Scalar, b: ScalarLike): Scalar | undefined {
  const { terms: divisors } = scalar(b);
  if (divisors.length !== 1) return undefined;
  let quotient = a;
  for (const { key } of divisors[0].atoms) {
    const { factor, rest } = quotient.factorOut(key);
    if (!rest.equals(0)) return undefined;
    quotient = factor;
  }
  const terms = quotient.terms.map(({ coefficient, atoms, key }) => ({
    coefficient: coefficient / divisors[0].coefficient,
    atoms,
    key,
  }));
  return terms.every(isWhole) ? new Scalar(terms) : undefined;
}

/** The whole number `n` for which `from + n * unit` is plainly `to`. */
export function multipleBetween(from: Scalar, to: Scalar, unit: Scalar): number | undefined {
  if (unit.terms.length !== 1 || Math.abs(from.terms.length - to.terms.length) > 1) return undefined;
  const { terms } = to.minus(from);
  if (terms.length === 0) return 0;
  const multiple = terms[0].coefficient / unit.terms[0].coefficient;
  return terms.length === 1 && terms[0].key === unit.terms[0].key && Number.isInteger(multiple) ? multiple : undefined;
}

/** The terms that have variables, and the number that is added to them. */
export function splitConstant(value: Scalar): [varying: Scalar, constant: number] {
  const last = value.terms.at(-1);
  return last?.key === constantKey ? [new Scalar(value.terms.slice(0, -1)), last.coefficient] : [value, 0];
}

/** Rounds down. Dividing by 0 gives 0. */
export function div(a: ScalarLike, b: ScalarLike): Scalar {
  const divisor = scalar(b);
  if (divisor.equals(0)) return divisor;
  const [varying, constant] = splitConstant(scalar(a));
  const whole = exactQuotient(varying, divisor);
  if (whole && divisor.constant) return whole.plus(Math.floor(constant / divisor.constant));
  return whole && constant >= 0 && surelyLess(constant, divisor) ? whole : call('div', scalar(a), divisor);
}

export function ceilDiv(a: ScalarLike, b: ScalarLike): Scalar {
  if (surelyAtMost(1, a) && surelyAtMost(a, b)) return scalar(1);
  return exactQuotient(scalar(a), b) ?? div(scalar(a).plus(b).minus(1), b);
}

export const roundDown = (a: ScalarLike, unit: ScalarLike): Scalar => div(a, unit).times(unit);
export const roundUp = (a: ScalarLike, unit: ScalarLike): Scalar => ceilDiv(a, unit).times(unit);

export function mod(a: ScalarLike, b: number): Scalar {
  const rest = scalar(a).minus(roundDown(a, b));
  return rest.constant === undefined && Number.isInteger(Math.log2(b)) ? call('mod', scalar(a), scalar(b)) : rest;
}
