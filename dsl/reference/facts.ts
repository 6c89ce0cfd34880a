/** What is known of an expression before it runs: its indices, and which of the compiler's freedoms can touch it. */
import type { Application, Expression, Extent, Reduce, Statement } from '../program.js';
import { isFloat } from '../types.js';

/** A compiler may inline an intermediate, so an element has the traits of the expression that defines it. */
interface Traits {
  /** How many terms may share one accumulator with this value. It is 0 unless the value comes from a float sum. */
  readonly terms: number;
  /** How many indices that sum varies with. */
  readonly sumRank: number;
  /** Whether it may be a product that is not rounded before an add. */
  readonly isProduct: boolean;
  /** Whether it comes from `bf16` operands, and so may follow the hardware's rules for them. */
  readonly isBf16: boolean;
}

export interface Facts extends Traits {
  readonly indices: ReadonlySet<string>;
}

const plain: Traits = { terms: 0, sumRank: 0, isProduct: false, isBf16: false };
const fromBf16: Traits = { ...plain, isBf16: true };

/** Spelt out, since spreading is slow and gives objects of many shapes. */
const factsOf = ({ terms, sumRank, isProduct, isBf16 }: Traits, indices: ReadonlySet<string>): Facts => ({
  terms,
  sumRank,
  isProduct,
  isBf16,
  indices,
});

export interface Product {
  readonly sign: 1 | -1;
  readonly factors: readonly Expression[];
}

export function asProduct(node: Expression): Product {
  if (node.kind !== 'apply' || (node.operator !== '*' && node.operator !== 'neg')) return { sign: 1, factors: [node] };
  const parts = node.operands.map(asProduct);
  const flips = parts.filter(({ sign }) => sign < 0).length + (node.operator === 'neg' ? 1 : 0);
  return { sign: flips % 2 === 0 ? 1 : -1, factors: parts.flatMap(({ factors }) => factors) };
}

/** A sum's body as the products that it adds. */
export function asAddends(node: Expression): Product[] {
  if (node.kind !== 'apply' || (node.operator !== '+' && node.operator !== '-')) return [asProduct(node)];
  const [left, right] = node.operands.map(asAddends);
  const flipped = ({ sign, factors }: Product): Product => ({ sign: sign > 0 ? -1 : 1, factors });
  return [...left, ...(node.operator === '-' ? right.map(flipped) : right)];
}

export const isFloatSum = (node: Expression): node is Reduce & { readonly reduction: 'sum' } =>
  node.kind === 'reduce' && node.reduction === 'sum' && isFloat(node.type);

export class FactFinder {
  private readonly known = new Map<Expression, Facts>();
  private readonly definitions = new Map<string, Traits>();
  private readonly sizeOf: (extent: Extent) => number;
  /** Every term of the kernel so far. No accumulator takes more, however often an intermediate is read. */
  private allTerms = 0;

  constructor(sizeOf: (extent: Extent) => number) {
    this.sizeOf = sizeOf;
  }

  /** Statements must come in order. */
  study({ target, indices, value }: Statement): void {
    this.definitions.set(target, this.find(value, indices.length));
  }

  of(node: Expression): Facts {
    const facts = this.known.get(node);
    if (!facts) throw new Error('an expression is evaluated before its statement is studied');
    return facts;
  }

  /**
   * The factor of a sum's term that is itself a sum and may share the accumulator, as in `sum[g](s[g] * sum[j](…))`.
   * It must vary with all `rank` indices in scope: otherwise this is a chain of products, which is never regrouped.
   */
  innerSum({ factors }: Product, rank: number): Expression | undefined {
    const sums = factors.filter((factor) => this.of(factor).terms > 0 && this.of(factor).sumRank >= rank);
    return sums.length === 1 ? sums[0] : undefined;
  }

  /** `rank` counts the indices in scope. */
  private find(node: Expression, rank: number): Facts {
    const facts = this.derive(node, rank);
    this.known.set(node, facts);
    return facts;
  }

  private derive(node: Expression, rank: number): Facts {
    switch (node.kind) {
      case 'literal':
      case 'dimension':
        return factsOf(plain, new Set());
      case 'element': {
        const indices = new Set(node.subscripts.filter((subscript) => typeof subscript === 'string'));
        return factsOf(this.definitions.get(node.tensor) ?? plain, indices);
      }
      case 'lookup':
        return factsOf(plain, this.find(node.code, rank).indices);
      case 'convert':
        return factsOf(node.operand.type === 'bf16' ? fromBf16 : plain, this.find(node.operand, rank).indices);
      case 'apply': {
        const operands = node.operands.map((operand) => this.find(operand, rank));
        const indices = new Set<string>();
        for (const operand of operands) for (const index of operand.indices) indices.add(index);
        return factsOf(isFloat(node.type) ? this.applicationTraits(node, operands) : plain, indices);
      }
      case 'reduce': {
        const innerRank = rank + node.indices.length;
        const body = this.find(node.body, innerRank);
        const indices = new Set(body.indices);
        for (const { name } of node.indices) indices.delete(name);
        if (!isFloatSum(node)) return factsOf(plain, indices);
        const inner = asAddends(node.body).map((product) => this.innerSum(product, innerRank));
        const perStep = inner.reduce((total, sum) => total + (sum ? this.of(sum).terms : 1), 0);
        const terms = node.indices.reduce((total, { extent }) => total * this.sizeOf(extent), perStep);
        this.allTerms += terms;
        return { terms, sumRank: indices.size, isProduct: false, isBf16: body.isBf16, indices };
      }
    }
  }

  private applicationTraits({ operator }: Application, operands: readonly Traits[]): Traits {
    const [a, b = plain, c = plain] = operands;
    const sumRank = Math.max(a.sumRank, b.sumRank);
    const isBf16 = a.isBf16 || b.isBf16;
    switch (operator) {
      case '+':
      case '-': {
        this.allTerms += 2;
        const terms = a.terms + b.terms === 0 ? 0 : (a.terms || 1) + (b.terms || 1);
        return { terms: Math.min(terms, this.allTerms), sumRank, isProduct: false, isBf16 };
      }
      case '*':
        return { terms: Math.max(a.terms, b.terms), sumRank, isProduct: true, isBf16 };
      case '/':
        return { ...a, isProduct: false };
      case 'neg':
        return a;
      case 'select':
        return { ...plain, isProduct: b.isProduct || c.isProduct, isBf16: b.isBf16 || c.isBf16 };
      default:
        return plain;
    }
  }
}
