/**
 * Finds the sums that a matrix instruction can do. The algebra happens here: common factors and zero points
 * leave a sum, sums of products split, and a sum over groups nests if that keeps its operands narrow.
 */
import { bitsOf, type ElementType, isFloat } from '../../dsl/types.js';
import { countsMatches, instructionsFor } from '../matrix-instructions.js';
import { productOf } from '../scalar.js';
import type { Target } from '../target.js';
import { contiguousIndex } from './access.js';
import { codeOf, storedCodeOf } from './codes.js';
import {
  apply,
  convert,
  dependsOn,
  dependsOnAll,
  indicesOf,
  isApplied,
  literal,
  mapOperands,
  multiplied,
  outermostReductions,
  partition,
  type SignedTerm,
  sumOf,
  termsOf,
} from './expression.js';
import type { Expr, Index, Product, Reduce } from './ir.js';
import { fits, liesIn, neverWraps, unwidened } from './range.js';

interface Context {
  readonly target: Target;
  /** The indices around the sum, outermost first. */
  readonly outer: readonly Index[];
}

/** A sum rewritten around a product, with the bits that one element of each operand takes in memory. */
interface Match {
  readonly expr: Expr;
  readonly bits: number;
}

const withBody = (sum: Reduce, body: Expr, indices = sum.indices): Reduce => ({ ...sum, indices, operands: [body] });
const termCount = ({ type, indices }: Reduce): Expr => ({
  kind: 'size',
  type,
  value: productOf(indices.map(({ extent }) => extent)),
  operands: [],
});
const narrowest = (matches: readonly (Match | undefined)[]): Match | undefined =>
  matches.reduce((best, match) => (match && (!best || match.bits < best.bits) ? match : best), undefined);

/** Every integer up to this is an `f16`. */
const exactHalves = 2048n;

/** The same value in a narrower type, if that holds it exactly. */
function narrowed(expr: Expr, type: ElementType): Expr | undefined {
  if (!isFloat(type)) return fits(expr, type) ? convert(type, unwidened(expr)) : undefined;
  if (expr.type === type) return expr;
  if (expr.kind !== 'convert') return undefined;
  const [operand] = expr.operands;
  if (operand.type === type) return operand;
  return type === 'f16' && liesIn(operand, [-exactHalves, exactHalves]) ? convert(type, unwidened(operand)) : undefined;
}

function matchOf(sum: Reduce, operands: Product['operands'], { target }: Context): Match {
  const { type, indices, owner } = sum;
  const stored = operands.map((operand) => bitsOf((storedCodeOf(target, operand, type) ?? operand).type));
  return { expr: { kind: 'product', type, indices, owner, operands }, bits: stored[0] + stored[1] };
}

function matchDirectly(sum: Reduce, a: Expr, b: Expr, context: Context): Match | undefined {
  for (const instruction of instructionsFor(context.target, sum.type)) {
    const [left, right] = [narrowed(a, instruction.left), narrowed(b, instruction.right)];
    if (left && right && !countsMatches(instruction)) return matchOf(sum, [left, right], context);
  }
  return undefined;
}

/** An integer operand as `core + offset`, where the offset stays the same all through the sum. */
function splitZeroPoint(operand: Expr, sum: Reduce): { core: Expr; offset?: Expr } {
  const [varying, fixed] = partition(termsOf(operand), ({ expr }) => dependsOn(expr, ...sum.indices));
  if (fixed.length === 0) return { core: operand };
  const core = sumOf(varying);
  const isFineAlready = (fits(operand, 'i8') || fits(operand, 'u8')) && (codeOf(operand) || !codeOf(core));
  return isFineAlready ? { core: operand } : { core, offset: sumOf(fixed) };
}

/** sum((a + p)(b + q)) = sum(ab) + q sum(a) + p sum(b) + pqK, which holds under wrapping too. */
function matchWithoutZeroPoints(sum: Reduce, left: Expr, right: Expr, context: Context): Match | undefined {
  if (isFloat(sum.type)) return undefined;
  const [{ core: a, offset: p }, { core: b, offset: q }] = [splitZeroPoint(left, sum), splitZeroPoint(right, sum)];
  const match = p || q ? matchDirectly(sum, a, b, context) : undefined;
  if (!match) return undefined;
  const corrections = [q && [q, withBody(sum, a)], p && [p, withBody(sum, b)], p && q && [p, q, termCount(sum)]];
  const expr = corrections.reduce(
    (total, factors) => (factors ? apply('+', total, multiplied(factors)) : total),
    match.expr,
  );
  return { ...match, expr };
}

export function factorsOf(expr: Expr): Expr[] {
  if (isApplied(expr, '*')) return expr.operands.flatMap(factorsOf);
  if (isApplied(expr, 'neg')) return [literal(expr.type, -1), ...expr.operands.flatMap(factorsOf)];
  const inside = unwidened(expr);
  // i64(a * b) is i64(a) * i64(b) if the narrow product cannot wrap.
  if (
    inside !== expr &&
    isApplied(inside, '*') &&
    neverWraps(inside) &&
    inside.operands.every((x) => !isApplied(x, '*', 'neg'))
  ) {
    return inside.operands.map((factor) => convert(expr.type, factor));
  }
  return [expr];
}

/** The factors with the innermost index that only some of them have go right, and the others left. */
function splitSides(factors: readonly Expr[], { outer }: Context): [Expr, Expr] {
  const splits = outer.map((index) => partition(factors, (factor) => !dependsOn(factor, index)));
  const [left, right] = splits.findLast((sides) => sides.every((side) => side.length > 0)) ?? [
    [factors[0]],
    factors.slice(1),
  ];
  return [multiplied(left), multiplied(right)];
}

function matchFactors(sum: Reduce, context: Context): Match | undefined {
  const [body] = sum.operands;
  if (body.kind === 'apply' && body.operator === '/' && !dependsOn(body.operands[1], ...sum.indices)) {
    const match = matchFactors(withBody(sum, body.operands[0]), context);
    return match && { ...match, expr: apply('/', match.expr, body.operands[1]) };
  }
  const [varying, common] = partition(factorsOf(body), (factor) => dependsOn(factor, ...sum.indices));
  if (varying.length === 0) return undefined;
  let match: Match | undefined;
  if (varying.length === 1)
    match = matchEquality(withBody(sum, varying[0]), context) ?? matchTerms(withBody(sum, varying[0]), context);
  else {
    const [left, right] = splitSides(varying, context);
    match = narrowest([matchDirectly(sum, left, right, context), matchWithoutZeroPoints(sum, left, right, context)]);
  }
  return match && { ...match, expr: multiplied([match.expr, ...common]) };
}

/** A count of equal or unequal bits. Without BMOPA, a == b is 1 - a - b + 2ab. */
function matchEquality(sum: Reduce, context: Context): Match | undefined {
  const [body] = sum.operands;
  if (!isApplied(body, '==', '!=') || !body.operands.every((side) => side.type === 'i32' && fits(side, 'bit')))
    return undefined;
  const [a, b] = body.operands as readonly [Expr, Expr];
  if (![a, b].every((side) => dependsOn(side, ...sum.indices))) return undefined;
  const [left, right] = [unwidened(a), unwidened(b)];
  const [depth, other] = [left, right].map(
    (side) => side.kind === 'element' && side.type === 'bit' && contiguousIndex(side),
  );
  const hasInstruction = instructionsFor(context.target, sum.type).some(countsMatches);
  const hasOwnIndex = !dependsOnAll(left, indicesOf(right)) || !dependsOnAll(right, indicesOf(left));
  if (hasInstruction && hasOwnIndex && depth && depth === other && sum.indices.includes(depth)) {
    const match = matchOf(sum, [left, right], context);
    return isApplied(body, '==') ? match : { ...match, expr: apply('-', termCount(sum), match.expr) };
  }
  const match = matchDirectly(sum, a, b, context);
  if (!match) return undefined;
  const ones = apply('+', withBody(sum, a), withBody(sum, b));
  const unequal = apply('-', ones, apply('*', literal('i32', 2), match.expr));
  return { ...match, expr: isApplied(body, '!=') ? unequal : apply('-', termCount(sum), unequal) };
}

/** A sum of several terms is several sums, if one of them is a product. */
function matchTerms(sum: Reduce, context: Context): Match | undefined {
  const terms = termsOf(sum.operands[0]);
  if (terms.length < 2) return undefined;
  const matches = terms.map(({ expr }) => matchFactors(withBody(sum, expr), context));
  const best = narrowest(matches);
  const summed = ({ expr, isNegated }: SignedTerm, i: number): SignedTerm => ({
    isNegated,
    expr: matches[i]?.expr ?? withBody(sum, expr),
  });
  return best && { ...best, expr: sumOf(terms.map(summed)) };
}

/** A product inside a reduction whose indices only choose blocks of its operands, as with block scales. */
export function blockProductIn(reduce: Reduce): Product | undefined {
  return outermostReductions(reduce.operands[0]).find(
    (inner): inner is Product =>
      inner.kind === 'product' &&
      dependsOnAll(inner, indicesOf(reduce)) &&
      inner.operands.every((operand) => dependsOnAll(operand, reduce.indices)),
  );
}

/** sum[k, l](A[m, k] * B[k, l] * C[l, n]) is two products: C does not change with k, and need not be multiplied for each. */
function matchChain(sum: Reduce, context: Context): Match | undefined {
  for (const inner of sum.indices) {
    const [varying, common] = partition(factorsOf(sum.operands[0]), (factor) => dependsOn(factor, inner));
    const rest = sum.indices.filter((index) => index !== inner);
    const [linked, fixed] = partition(common, (factor) => dependsOn(factor, ...rest));
    if (varying.length < 2) continue;
    const own = [...indicesOf(multiplied(varying))].filter((index) => index !== inner);
    const savesWork = linked.some((factor) => [...indicesOf(factor)].some((index) => !own.includes(index)));
    const takesNoMoreRoom = linked.some((factor) => dependsOnAll(factor, own));
    if (!savesWork && !takesNoMoreRoom) continue;
    const outer = [...context.outer, ...rest];
    const first = matchFactors(withBody(sum, multiplied(varying), [inner]), { ...context, outer });
    const second = first && withBody(sum, multiplied([first.expr, ...linked, ...fixed]), rest);
    if (second && !blockProductIn(second)) return matchSum(second, context) ?? { ...first, expr: second };
  }
  return undefined;
}

function matchSum(sum: Reduce, context: Context): Match | undefined {
  if (blockProductIn(sum)) return undefined;
  const chain = matchChain(sum, context);
  if (chain) return chain;
  const nestings = sum.indices.length < 2 ? [] : sum.indices.toReversed();
  const nested = nestings.map((inner) => {
    const groups = sum.indices.filter((index) => index !== inner);
    const match = matchFactors(withBody(sum, sum.operands[0], [inner]), {
      ...context,
      outer: [...groups, ...context.outer],
    });
    const around = match && withBody(sum, match.expr, groups);
    return match && around && blockProductIn(around) ? { ...match, expr: around } : undefined;
  });
  return narrowest([matchFactors(sum, context), ...nested]);
}

/** `isWanted` lets a schedule keep a statement's sums as they are. */
export function findContractions(expr: Expr, context: Context, isWanted: (sum: Reduce) => boolean): Expr {
  const outer = expr.kind === 'reduce' ? [...expr.indices, ...context.outer] : context.outer;
  const node = mapOperands(expr, (operand) => findContractions(operand, { ...context, outer }, isWanted));
  if (node.kind !== 'reduce' || node.reduction !== 'sum' || !isWanted(node)) return node;
  return matchSum(node, context)?.expr ?? node;
}
