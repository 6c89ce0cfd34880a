/** Polynomials into general registers. Each is factored by its innermost variable, so that the rest leaves the loop. */
import {
  type Atom,
  atomOfTerm,
  boundsOf,
  leastVectorLength,
  ofAtom,
  type Scalar,
  scalar,
  soleAtom,
  splitConstant,
  variable,
  vectorLengthName,
} from '../../compiler/scalar.js';
import { instruction } from '../machine/instruction.js';
import type { Instruction, Register } from '../machine/ir.js';
import { immediate, label, type Operand, type OperandLike, shifted, updated, written, x } from '../machine/operands.js';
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

export function increment(code: Code, to: Register, amount: Scalar, from = to): void {
  if (!tryAdd(code, to, () => from, amount)) code.emit('add', written(x(to)), x(from), x(registerFor(code, amount)));
}

/** As the last operand of a comparison or subtraction. */
export const immediateOrRegister = (code: Code, value: Scalar): Operand | string =>
  value.constant !== undefined && value.constant >= 0 && value.constant < 4096
    ? immediate(value.constant)
    : x(registerFor(code, value));

/** Computes the operands, and gives the instructions that jump to the label unless `a < b`. */
export function jumpUnlessLess(code: Code, a: Scalar, b: Scalar, target: string): Instruction[] {
  const [varying, constant] = splitConstant(b.minus(a));
  const isNegated = varying.terms.every(({ coefficient }) => coefficient < 0);
  // One variable against a number needs no second register, whichever way the test is written.
  const isSimple = a.constant !== undefined || b.constant !== undefined;
  const [first, second] = !isSimple
    ? [a, b]
    : isNegated
      ? [varying.times(-1), scalar(constant)]
      : [varying, scalar(-constant)];
  const isSwapped = isSimple && !isNegated;
  const tested = x(registerFor(code, first));
  if (isSwapped && second.equals(0) && boundsOf(first)[0] >= 0) return [instruction('cbz', tested, label(target))];
  return [
    instruction('cmp', tested, immediateOrRegister(code, second)),
    instruction(isSwapped ? 'b.le' : 'b.ge', label(target)),
  ];
}

function computeAtom(code: Code, { kind, key, operands }: Atom, to: Register): void {
  if (kind === 'variable' || kind === 'named') throw new Error(`${key} has no register`);
  const operand = (place: number): OperandLike =>
    operands[place].equals(0) ? 'xzr' : x(registerFor(code, operands[place]));
  const divisor = operands[1].constant ?? 0;
  const [result, shift] = [written(x(to)), exactLog2(divisor)];
  if (kind === 'mod') code.emit('and', result, operand(0), immediate(divisor - 1));
  else if (kind === 'div')
    code.emit(
      shift === undefined ? 'udiv' : 'lsr',
      result,
      operand(0),
      shift === undefined ? operand(1) : immediate(shift),
    );
  else {
    const [tested, ...choices] = kind === 'pick' ? [0, 1, 2].map(operand) : [0, 0, 1].map(operand);
    code.emit('cmp', tested, kind === 'pick' ? immediate(0) : choices[1]);
    code.emit('csel', result, ...choices, kind === 'min' ? 'lt' : 'gt');
  }
}

function computeVectorMultiple(code: Code, multiple: number, to: Register): void {
  if (Number.isInteger(multiple) && code.tryEmit('rdsvl', written(x(to)), immediate(multiple))) return;
  const [doublewords, shift] = [8 * multiple, exactLog2(1 / multiple)];
  if (
    code.isStreaming &&
    Number.isInteger(doublewords) &&
    code.tryEmit('cntd', written(x(to)), 'all', `mul ${immediate(doublewords)}`)
  )
    return;
  if (shift) code.emit('lsr', written(x(to)), x(registerFor(code, vectorLength)), immediate(shift));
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
  if (!rest.equals(0) && factor.equals(1) && rest.terms.every(({ coefficient }) => coefficient < 0)) {
    code.emit('sub', result, own(), x(registerFor(code, rest.times(-1))));
  } else if (rest.equals(0) && exactLog2((factor.constant ?? 0) - 1))
    code.emit('add', result, own(), own(), ...shifted(Math.log2((factor.constant ?? 0) - 1)));
  else if (!rest.equals(0)) {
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
function leadingAtom(code: Code, { terms }: Scalar): Atom | undefined {
  let best: Atom | undefined;
  let bestMerit = -1;
  const weighed = new Set<string>([vectorLengthName]);
  for (const term of terms) {
    for (const atom of term.atoms) {
      const isAlone = atomOfTerm(term) !== undefined;
      if (weighed.has(atom.key)) continue;
      // An atom that stands alone in a term may have more merit in another.
      if (!isAlone) weighed.add(atom.key);
      const isSame = ({ key }: Atom): boolean => key === atom.key;
      const sharing = terms.reduce((count, { atoms }) => count + Number(atoms.some(isSame)), 0);
      const merit = 2 * (code.depthOf(atom.variables) * terms.length + sharing) - Number(isAlone);
      if (merit <= bestMerit) continue;
      best = atom;
      bestMerit = merit;
    }
  }
  return best;
}

/** Writes a value that no register holds yet. */
function computeInto(code: Code, value: Scalar, to: Register): void {
  const multiple = vectorMultiple(value);
  const atom = soleAtom(value);
  if (multiple !== undefined) computeVectorMultiple(code, multiple, to);
  else if (atom) computeAtom(code, atom, to);
  else computePolynomial(code, value, to);
}

function computePolynomial(code: Code, value: Scalar, to: Register): void {
  const leading = leadingAtom(code, value);
  const [varying, constant] = splitConstant(value);
  if (constant !== 0 && (!leading || code.lookUp(varying.key)))
    multiplyAdd(code, to, varying, scalar(1), scalar(constant));
  else if (leading) {
    const { factor, rest } = value.factorOut(leading.key);
    multiplyAdd(code, to, ofAtom(leading), factor, rest);
  } else {
    // Only powers of the vector length are left. In sixteenths of it, their coefficients are whole.
    const { factor } = value.factorOut(vectorLengthName);
    multiplyAdd(code, to, vectorLength.times(1 / leastVectorLength), factor.times(leastVectorLength), scalar(0));
  }
}

export function registerFor(code: Code, value: Scalar): Register {
  const atom = soleAtom(value);
  if (atom?.kind === 'named') return code.acrossSections(atom.key, () => registerFor(code, atom.operands[0]));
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
  if (code.lookUp(value.key) || soleAtom(value)?.kind === 'named') return code.copyOf(registerFor(code, value));
  const register = code.create('x');
  computeInto(code, value, register);
  return register;
}

/** In an innermost loop, a value that moves on by a fixed amount is kept up to date instead of computed again. */
export function inductionFor(code: Code, value: Scalar): Register | undefined {
  const { loop } = code.scope;
  if (!loop?.addresses) return undefined;
  const { factor, rest } = value.factorOut(loop.variable);
  if (factor.equals(0) || [factor, rest].some(({ variables }) => variables.includes(loop.variable))) return undefined;
  const register = code.inPreheader(() => ownRegisterFor(code, factor.times(loop.start).plus(rest)));
  loop.inductions.push({ register, step: factor.times(loop.step) });
  return register;
}
