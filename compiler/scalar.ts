/**
 * Sizes, positions and addresses, as polynomials in a normal form: equal values have equal keys, and the
 * difference of two addresses is found by subtracting them. Variables and quotients are never negative.
 */

export type ScalarFunction = 'min' | 'max' | 'div';

export type Atom =
  | { readonly kind: 'variable'; readonly key: string }
  | { readonly kind: ScalarFunction; readonly key: string; readonly operands: readonly [Scalar, Scalar] };

export interface Term {
  /** A fraction only beside the vector length, which makes up for it. */
  readonly coefficient: number;
  /** Sorted by key. */
  readonly atoms: readonly Atom[];
}

export type ScalarLike = Scalar | number;

/** The streaming vector length in bytes: a power of two from 16 to 256. */
export const vectorLengthName = '$vl';
export const leastVectorLength = 16;
const greatestVectorLength = 256;

const byKey = (a: Atom, b: Atom): number => (a.key < b.key ? -1 : +(a.key > b.key));
const keyOfAtoms = (atoms: readonly Atom[]): string => atoms.map((atom) => atom.key).join('*');

function printTerm({ coefficient, atoms }: Term): string {
  const magnitude = Math.abs(coefficient);
  if (atoms.length === 0) return String(magnitude);
  if (magnitude < 1 && Number.isInteger(1 / magnitude)) return `${keyOfAtoms(atoms)}/${1 / magnitude}`;
  return magnitude === 1 ? keyOfAtoms(atoms) : `${magnitude}*${keyOfAtoms(atoms)}`;
}

export class Scalar {
  readonly terms: readonly Term[];
  readonly key: string;
  private knownVariables?: ReadonlySet<string>;

  constructor(terms: readonly Term[]) {
    const sums = new Map<string, Term>();
    for (const term of terms) {
      const key = keyOfAtoms(term.atoms) || '~';
      sums.set(key, { atoms: term.atoms, coefficient: term.coefficient + (sums.get(key)?.coefficient ?? 0) });
    }
    this.terms = [...sums.keys()]
      .sort()
      .flatMap((key) => sums.get(key) ?? [])
      .filter((term) => term.coefficient !== 0);
    const signed = this.terms.map((term) => `${term.coefficient < 0 ? '-' : '+'} ${printTerm(term)}`);
    this.key = signed.join(' ').replace(/^\+ /, '').replace(/^- /, '-') || '0';
  }

  plus(other: ScalarLike): Scalar {
    return other === 0 ? this : new Scalar([...this.terms, ...scalar(other).terms]);
  }

  minus(other: ScalarLike): Scalar {
    return this.plus(scalar(other).times(-1));
  }

  times(other: ScalarLike): Scalar {
    if (other === 1) return this;
    const multiply = (a: Term, b: Term): Term => ({
      coefficient: a.coefficient * b.coefficient,
      atoms: [...a.atoms, ...b.atoms].sort(byKey),
    });
    return new Scalar(scalar(other).terms.flatMap((b) => this.terms.map((a) => multiply(a, b))));
  }

  equals(other: ScalarLike): boolean {
    return this.key === scalar(other).key;
  }

  /** Its value, if that is known while compiling. */
  get constant(): number | undefined {
    return this.terms.every((term) => term.atoms.length === 0) ? (this.terms[0]?.coefficient ?? 0) : undefined;
  }

  get variables(): ReadonlySet<string> {
    this.knownVariables ??= new Set(this.terms.flatMap((term) => term.atoms.flatMap(variablesOfAtom)));
    return this.knownVariables;
  }

  /** As `atom * factor + rest`. */
  factorOut(atom: Atom): { factor: Scalar; rest: Scalar } {
    const factor: Term[] = [];
    const rest: Term[] = [];
    for (const term of this.terms) {
      const place = term.atoms.findIndex(({ key }) => key === atom.key);
      if (place < 0) rest.push(term);
      else factor.push({ coefficient: term.coefficient, atoms: term.atoms.toSpliced(place, 1) });
    }
    return { factor: new Scalar(factor), rest: new Scalar(rest) };
  }

  toString(): string {
    return this.key.replaceAll('$', '');
  }
}

export const variablesOfAtom = (atom: Atom): string[] =>
  atom.kind === 'variable' ? [atom.key] : atom.operands.flatMap((operand) => [...operand.variables]);

export function soleAtom({ terms }: Scalar): Atom | undefined {
  return terms.length === 1 && terms[0].coefficient === 1 && terms[0].atoms.length === 1
    ? terms[0].atoms[0]
    : undefined;
}

export const ofAtom = (atom: Atom): Scalar => new Scalar([{ coefficient: 1, atoms: [atom] }]);
export const variable = (name: string): Scalar => ofAtom({ kind: 'variable', key: name });
export const scalar = (value: ScalarLike): Scalar =>
  typeof value === 'number' ? new Scalar([{ coefficient: value, atoms: [] }]) : value;
export const productOf = (factors: readonly ScalarLike[]): Scalar =>
  factors.reduce<Scalar>((product, factor) => product.times(factor), scalar(1));

const call = (kind: ScalarFunction, a: Scalar, b: Scalar): Scalar =>
  ofAtom({ kind, key: `${kind}(${a.key}, ${b.key})`, operands: [a, b] });

type Bounds = readonly [least: number, greatest: number];

function boundsOfAtom(atom: Atom): Bounds {
  if (atom.kind === 'variable') {
    return atom.key === vectorLengthName ? [leastVectorLength, greatestVectorLength] : [0, Number.POSITIVE_INFINITY];
  }
  const [a, b] = atom.operands.map(boundsOf);
  if (atom.kind !== 'div') return [Math[atom.kind](a[0], b[0]), Math[atom.kind](a[1], b[1])];
  return [b[0] > 0 ? Math.floor(Math.max(a[0], 0) / b[1]) : 0, Math.floor(a[1] / Math.max(b[0], 1))];
}

export function boundsOf(value: Scalar): Bounds {
  let [least, greatest] = [0, 0];
  for (const { coefficient, atoms } of value.terms) {
    let term: Bounds = [coefficient, coefficient];
    for (const atom of atoms) {
      const corners = boundsOfAtom(atom).flatMap((a) => term.map((b) => a * b || 0));
      term = [Math.min(...corners), Math.max(...corners)];
    }
    least += term[0];
    greatest += term[1];
  }
  return [least, greatest];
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

const isWhole = ({ coefficient, atoms }: Term): boolean =>
  Number.isInteger(coefficient * leastVectorLength ** atoms.filter(({ key }) => key === vectorLengthName).length);

/** `a / b`, if every term of `a` is plainly a multiple of `b`. */
export function exactQuotient(a: Scalar, b: ScalarLike): Scalar | undefined {
  const [divisor, ...others] = scalar(b).terms;
  if (!divisor || others.length > 0) return undefined;
  let quotient = a;
  for (const atom of divisor.atoms) {
    const { factor, rest } = quotient.factorOut(atom);
    if (!rest.equals(0)) return undefined;
    quotient = factor;
  }
  const terms = quotient.terms.map(({ coefficient, atoms }) => ({
    coefficient: coefficient / divisor.coefficient,
    atoms,
  }));
  return terms.every(isWhole) ? new Scalar(terms) : undefined;
}

/** The terms that have variables, and the number that is added to them. */
export function splitConstant(value: Scalar): [varying: Scalar, constant: number] {
  const constant = value.terms.find((term) => term.atoms.length === 0)?.coefficient ?? 0;
  return [value.minus(constant), constant];
}

/** Rounds down. Dividing by 0 gives 0. */
export function div(a: ScalarLike, b: ScalarLike): Scalar {
  const [dividend, divisor] = [scalar(a), scalar(b)];
  const [varying, constant] = splitConstant(dividend);
  const whole = exactQuotient(varying, divisor);
  if (whole && divisor.constant) return whole.plus(Math.floor(constant / divisor.constant));
  if (whole && constant >= 0 && surelyLess(constant, divisor)) return whole;
  const quotient = call('div', dividend, divisor);
  const [least, greatest] = boundsOf(quotient);
  return least === greatest ? scalar(least) : divisor.equals(0) ? divisor : quotient;
}

export function ceilDiv(a: ScalarLike, b: ScalarLike): Scalar {
  if (surelyAtMost(1, a) && surelyAtMost(a, b)) return scalar(1);
  return exactQuotient(scalar(a), b) ?? div(scalar(a).plus(b).minus(1), b);
}

export const roundDown = (a: ScalarLike, unit: ScalarLike): Scalar => div(a, unit).times(unit);
export const roundUp = (a: ScalarLike, unit: ScalarLike): Scalar => ceilDiv(a, unit).times(unit);
export const mod = (a: ScalarLike, b: ScalarLike): Scalar => scalar(a).minus(roundDown(a, b));
