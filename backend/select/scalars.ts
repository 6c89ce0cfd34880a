/** Polynomials into general registers. Each is factored by its innermost variable, so that the rest leaves the loop. */
import {
  type Atom,
  leastVectorLength,
  ofAtom,
  type Scalar,
  scalar,
  soleAtom,
  splitConstant,
  variable,
  variablesOfAtom,
  vectorLengthName,
} from '../../compiler/scalar.js';
import type { Register } from '../machine/ir.js';
import { immediate, type Operand, shifted, updated, written, x } from '../machine/operands.js';
import type { Code } from './code.js';

const vectorLength = variable(vectorLengthName);

/** The `n` of a value that is `n` vector lengths. */
function vectorMultiple({ terms }: Scalar): number | undefined {
  const isMultiple = terms.length === 1 && terms[0].atoms.length === 1 && terms[0].atoms[0].key === vectorLengthName;
  return isMultiple ? terms[0].coefficient : undefined;
}

const exactLog2 = (value = 0): number | undefined =>
  value >= 1 && Number.isInteger(Math.log2(value)) ? Math.log2(value) : undefined;

export function loadConstant(code: Code, value: bigint): Register {
  const register = code.create('x');
  if (code.tryEmit('mov', written(x(register)), immediate(BigInt.asIntN(64, value)))) return register;
  const parts = [0, 16, 32, 48].map((shift) => ({
    shift,
    half: (BigInt.asUintN(64, value) >> BigInt(shift)) & 0xffffn,
  }));
  for (const [i, { shift, half }] of parts.filter((part) => part.half !== 0n).entries()) {
    code.emit(
      i === 0 ? 'movz' : 'movk',
      (i === 0 ? written : updated)(x(register)),
      immediate(half),
      ...shifted(shift),
    );
  }
  return register;
}

/** Adds without a register for the amount, if some instruction can. */
function tryAdd(code: Code, to: Register, from: () => Register, amount: Scalar): boolean {
  const [number, vectors] = [amount.constant, vectorMultiple(amount)];
  if (number !== undefined && Math.abs(number) < 4096) {
    code.emit(number < 0 ? 'sub' : 'add', written(x(to)), x(from()), immediate(Math.abs(number)));
    return true;
  }
  const mnemonic = Number.isInteger(vectors) ? 'addsvl' : 'addspl';
  const count = (vectors ?? Number.NaN) * (mnemonic === 'addsvl' ? 1 : 8);
  if (!Number.isInteger(count) || count < -32 || count > 31) return false;
  code.emit(mnemonic, written(x(to)), x(from()), immediate(count));
  return true;
}

export function increment(code: Code, register: Register, amount: Scalar): void {
  if (!tryAdd(code, register, () => register, amount))
    code.emit('add', written(x(register)), x(register), x(registerFor(code, amount)));
}

/** As the last operand of a comparison or subtraction. */
export const immediateOrRegister = (code: Code, value: Scalar): Operand | string =>
  value.constant !== undefined && value.constant >= 0 && value.constant < 4096
    ? immediate(value.constant)
    : x(registerFor(code, value));

/** Sets the flags, and gives the conditions for `a < b` and for its opposite. */
export function compareScalars(code: Code, a: Scalar, b: Scalar): [less: string, notLess: string] {
  const isSwapped = a.constant !== undefined;
  const [first, second] = isSwapped ? [b, a] : [a, b];
  code.emit('cmp', x(registerFor(code, first)), immediateOrRegister(code, second));
  return isSwapped ? ['gt', 'le'] : ['lt', 'ge'];
}

function computeAtom(code: Code, atom: Atom, to: Register): void {
  if (atom.kind === 'variable') throw new Error(`${atom.key} has no register`);
  const [a, b] = atom.operands;
  const shift = atom.kind === 'div' ? exactLog2(b.constant) : undefined;
  const first = x(registerFor(code, a));
  if (shift !== undefined) code.emit('lsr', written(x(to)), first, immediate(shift));
  else if (atom.kind === 'div') code.emit('udiv', written(x(to)), first, x(registerFor(code, b)));
  else {
    const second = x(registerFor(code, b));
    code.emit('cmp', first, second);
    code.emit('csel', written(x(to)), first, second, atom.kind === 'min' ? 'lt' : 'gt');
  }
}

const laneCounts: Readonly<Record<number, string>> = { 2: 'cnth', 4: 'cntw', 8: 'cntd' };

function computeVectorMultiple(code: Code, multiple: number, to: Register): void {
  if (Number.isInteger(multiple) && code.tryEmit('rdsvl', written(x(to)), immediate(multiple))) return;
  const [counter, shift] = [laneCounts[1 / multiple], exactLog2(1 / multiple)];
  if (counter && code.isStreaming) code.emit(counter, written(x(to)));
  else if (shift) code.emit('lsr', written(x(to)), x(registerFor(code, vectorLength)), immediate(shift));
  else {
    const unit = Number.isInteger(multiple) ? 1 : 1 / leastVectorLength;
    multiplyAdd(code, to, vectorLength.times(unit), scalar(multiple / unit), scalar(0));
  }
}

function multiplyAdd(code: Code, to: Register, base: Scalar, factor: Scalar, rest: Scalar): void {
  const [result, own] = [written(x(to)), (): Operand => x(registerFor(code, base))];
  const isNegative = factor.terms.every(({ coefficient }) => coefficient < 0);
  const magnitude = isNegative ? factor.times(-1) : factor;
  const shift = exactLog2(magnitude.constant);
  if (factor.equals(1) && tryAdd(code, to, () => registerFor(code, base), rest)) return;
  if (!rest.equals(0)) {
    const addend = x(registerFor(code, rest));
    if (shift === undefined)
      code.emit(isNegative ? 'msub' : 'madd', result, own(), x(registerFor(code, magnitude)), addend);
    else code.emit(isNegative ? 'sub' : 'add', result, addend, own(), ...shifted(shift));
  } else if (shift === undefined)
    code.emit(isNegative ? 'mneg' : 'mul', result, own(), x(registerFor(code, magnitude)));
  else if (isNegative) code.emit('neg', result, own(), ...shifted(shift));
  else code.emit('lsl', result, own(), immediate(shift));
}

/** The atom to factor by: the one that changes most often, and of equals the one in most terms. */
function leadingAtom(code: Code, value: Scalar): Atom | undefined {
  const atoms = value.terms.flatMap((term) => term.atoms).filter(({ key }) => key !== vectorLengthName);
  const isBare = (atom: Atom): boolean =>
    value.terms.some((term) => term.coefficient === 1 && term.atoms.length === 1 && term.atoms[0] === atom);
  const merit = (atom: Atom): number =>
    code.depthOf(variablesOfAtom(atom)) * 2 * atoms.length +
    2 * atoms.filter(({ key }) => key === atom.key).length -
    Number(isBare(atom));
  return atoms.reduce<Atom | undefined>((best, atom) => (!best || merit(atom) > merit(best) ? atom : best), undefined);
}

/** Writes a value that no register holds yet. */
export function computeInto(code: Code, value: Scalar, to: Register): void {
  const [atom, multiple, leading] = [soleAtom(value), vectorMultiple(value), leadingAtom(code, value)];
  const [varying, constant] = splitConstant(value);
  if (multiple !== undefined) computeVectorMultiple(code, multiple, to);
  else if (atom) computeAtom(code, atom, to);
  else if (constant !== 0 && (!leading || code.lookUp(varying.key)))
    multiplyAdd(code, to, varying, scalar(1), scalar(constant));
  else if (leading) {
    const { factor, rest } = value.factorOut(leading);
    multiplyAdd(code, to, ofAtom(leading), factor, rest);
  } else {
    // Only powers of the vector length are left. In sixteenths of it, their coefficients are whole.
    const { factor } = value.factorOut(soleAtom(vectorLength) as Atom);
    multiplyAdd(code, to, vectorLength.times(1 / leastVectorLength), factor.times(leastVectorLength), scalar(0));
  }
}

export function registerFor(code: Code, value: Scalar): Register {
  return code.shared(value.key, value.variables, () => {
    if (value.constant !== undefined) return loadConstant(code, BigInt(value.constant));
    const register = code.create('x');
    computeInto(code, value, register);
    return register;
  });
}

/** A register of its own, which the caller may change. */
export function ownRegisterFor(code: Code, value: Scalar): Register {
  if (value.constant !== undefined) return loadConstant(code, BigInt(value.constant));
  if (code.lookUp(value.key)) return code.copyOf(registerFor(code, value));
  const register = code.create('x');
  computeInto(code, value, register);
  return register;
}

/** In an innermost loop, a value that moves on by a fixed amount is kept up to date instead of computed again. */
export function inductionFor(code: Code, value: Scalar): Register | undefined {
  const { loop } = code.scope;
  if (!loop?.addresses) return undefined;
  const { factor, rest } = value.factorOut({ kind: 'variable', key: loop.variable });
  if (factor.equals(0) || [factor, rest].some(({ variables }) => variables.has(loop.variable))) return undefined;
  const register = code.inPreheader(() => ownRegisterFor(code, factor.times(loop.start).plus(rest)));
  loop.inductions.push({ register, step: factor.times(loop.step) });
  return register;
}
