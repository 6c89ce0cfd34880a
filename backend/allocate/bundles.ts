/**
 * A bundle is registers whose numbers are tied to each other: by the tuples that they stand in, and by copies
 * that vanish if both ends get one number. It takes its physical registers all at once.
 */
import { type Bank, type Item, type Register, slotsOf } from '../machine/ir.js';
import { loopDepths, type Segment, Timeline } from './liveness.js';

export interface Bundle {
  readonly bank: Bank;
  /** Each register's number, less the bundle's own. */
  readonly offsets: ReadonlyMap<Register, number>;
  /** When each offset is in use. */
  readonly segments: ReadonlyMap<number, readonly Segment[]>;
  /** A bit for each number that the bundle may have. */
  readonly allowed: number;
  /** Its uses, those in loops counting more. */
  readonly weight: number;
  /** The bundles that were merged to remove copies, and can come apart again. */
  readonly parts: readonly Bundle[];
}

const sequence = (first: number, last: number): number[] =>
  Array.from({ length: Math.abs(last - first) + 1 }, (_, i) => first + i * Math.sign(last - first));

/**
 * In order of preference. X18 belongs to the platform, X29 and X30 to the frame, and from X19 on they must be saved.
 * The arguments' own come late, so that arguments can stay in them. Single vectors keep away from where tuples start.
 */
export const allocatable: Readonly<Record<Bank, readonly number[]>> = {
  x: [...sequence(17, 0), ...sequence(19, 28)],
  z: sequence(31, 0),
  p: sequence(0, 15),
};

const maskOf = (numbers: readonly number[]): number => numbers.reduce((mask, number) => mask | (1 << number), 0);
const banks = { x: maskOf(allocatable.x), z: maskOf(allocatable.z), p: maskOf(allocatable.p) };

/** A guess at a loop's turns. */
const loopWeight = 6;

function overlap(a: readonly Segment[], b: readonly Segment[]): boolean {
  const timeline = new Timeline();
  timeline.take(a.length > b.length ? a : b);
  return !timeline.isFree(a.length > b.length ? b : a);
}

/** With `b`'s number `shift` above `a`'s. Undefined if no number suits both, or two registers would be needed at once. */
function merge(a: Bundle, b: Bundle, shift: number, parts: readonly Bundle[]): Bundle | undefined {
  if (shift < 0) return merge(b, a, -shift, parts);
  const allowed = shift < 32 ? a.allowed & (b.allowed >>> shift) : 0;
  const segments = new Map(a.segments);
  for (const [offset, own] of b.segments) {
    const others = segments.get(offset + shift) ?? [];
    if (allowed === 0 || overlap(own, others)) return undefined;
    segments.set(
      offset + shift,
      [...own, ...others].sort((x, y) => x.start - y.start),
    );
  }
  const offsets = new Map([
    ...a.offsets,
    ...[...b.offsets].map(([register, offset]) => [register, offset + shift] as const),
  ]);
  return { bank: a.bank, offsets, segments, allowed, weight: a.weight + b.weight, parts };
}

export const isFleeting = ({ offsets }: Bundle): boolean => [...offsets.keys()].some((register) => register.isFleeting);

export function formBundles(items: readonly Item[], ranges: ReadonlyMap<Register, readonly Segment[]>): Bundle[] {
  const depths = loopDepths(items);
  const facts = new Map([...ranges.keys()].map((register) => [register, { allowed: banks[register.bank], weight: 0 }]));
  for (const [i, item] of items.entries()) {
    for (const { registers, allowed } of slotsOf(item)) {
      for (const register of registers) {
        const own = facts.get(register) as { allowed: number; weight: number };
        own.weight += loopWeight ** depths[i];
        if (register === registers[0]) own.allowed &= allowed;
      }
    }
  }
  const bundleOf = new Map<Register, Bundle>();
  for (const [register, own] of facts) {
    const segments = new Map([[0, ranges.get(register) ?? []]]);
    bundleOf.set(register, { ...own, bank: register.bank, offsets: new Map([[register, 0]]), segments, parts: [] });
  }

  /** Makes `second`'s number `distance` above `first`'s, if that can be. */
  function tie(first: Register, second: Register, distance: number, isOptional: boolean): boolean {
    const [a, b] = [bundleOf.get(first), bundleOf.get(second)] as Bundle[];
    const shift = (a.offsets.get(first) as number) + distance - (b.offsets.get(second) as number);
    if (a === b) return shift === 0;
    const parts = isOptional ? [a, b].flatMap((bundle) => (bundle.parts.length > 0 ? bundle.parts : [bundle])) : [];
    const merged = merge(a, b, shift, parts);
    if (merged) for (const register of merged.offsets.keys()) bundleOf.set(register, merged);
    return merged !== undefined;
  }

  for (const { registers, stride } of items.flatMap(slotsOf)) {
    for (let i = 1; i < registers.length; i++) {
      if (!tie(registers[0], registers[i], i * stride, false))
        throw new Error('a register stands in two tuples that do not agree');
    }
  }
  const copies = [...items.entries()]
    .filter(([, item]) => item.kind === 'copy')
    .sort(([i], [j]) => depths[j] - depths[i]);
  for (const [, item] of copies) {
    const [to, from] = slotsOf(item).map(({ registers }) => registers[0]);
    if (!to.isFleeting && !from.isFleeting) tie(to, from, 0, true);
  }
  return [...new Set(bundleOf.values())];
}
