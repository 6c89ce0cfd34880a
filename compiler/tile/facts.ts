/** What the loops and branches around a place say about sizes there, so that tests with a known outcome are left out. */
import { atomOfTerm, boundsOf, ofAtom, type Scalar } from '../scalar.js';

export class Facts {
  constructor(private readonly positives: readonly Scalar[] = []) {}

  /** These facts, and that the value is at least 1. */
  withPositive(value: Scalar): Facts {
    const atom = value.terms.map(atomOfTerm).find((found) => found?.kind === 'min' || found?.kind === 'div');
    const facts = new Facts([...this.positives, value]);
    if (!atom) return facts;
    const [[a, b], rest] = [atom.operands, value.minus(ofAtom(atom))];
    if (atom.kind === 'min') return facts.withPositive(rest.plus(a)).withPositive(rest.plus(b));
    return boundsOf(b)[0] > 0 ? facts.withPositive(rest.minus(1).times(b).plus(a).plus(1)) : facts;
  }

  isPositive(value: Scalar): boolean {
    const [least, greatest] = boundsOf(value);
    if (least > 0 || greatest <= 0) return least > 0;
    const { variables, terms } = value;
    const isInValue = (name: string): boolean => variables.includes(name);
    const bearsOn = (known: Scalar): boolean => known.variables.every(isInValue);
    if (this.positives.some((known) => bearsOn(known) && boundsOf(value.minus(known))[0] >= 0)) return true;
    const { coefficient, atoms } = terms[0];
    if (terms.length > 1 || coefficient < 0) return false;
    return atoms.every((atom) => {
      const [a, b] = atom.operands;
      if (atom.kind === 'min') return this.isPositive(a) && this.isPositive(b);
      if (atom.kind === 'div') return this.isPositive(b) && this.isPositive(a.minus(b).plus(1));
      return (coefficient !== 1 || atoms.length > 1) && this.isPositive(ofAtom(atom));
    });
  }
}
