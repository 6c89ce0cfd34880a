/**
 * A bundle is registers whose numbers are tied to each other: by the tuples that they stand in, and by copies
 * that vanish if both ends get one number. It takes its physical registers all at once.
 */
import type { Bank, Register } from '../machine/ir.js';
import type { Flow } from './flow.js';
import { livesOf } from './liveness.js';
import { fitsBetween, occupy, type Segments } from './segments.js';

export interface Member {
  readonly register: Register;
  /** Its number, less the bundle's own. */
  readonly offset: number;
}

export interface Bundle {
  readonly members: readonly Member[];
  /** When each offset is in use. */
  readonly segments: readonly Segments[];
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

const noParts: readonly Bundle[] = [];

/** With `b`'s number `shift` above `a`'s. Undefined if no number suits both, or two registers would be needed at once. */
function merge(a: Bundle, b: Bundle, shift: number, parts: readonly Bundle[]): Bundle | undefined {
  if (shift < 0) return merge(b, a, -shift, parts);
  const allowed = shift < 32 ? a.allowed & (b.allowed >>> shift) : 0;
  if (allowed === 0) return undefined;
  const segments = a.segments.slice();
  while (segments.length < b.segments.length + shift) segments.push([]);
  for (let offset = 0; offset < b.segments.length; offset++) {
    if (!fitsBetween(segments[offset + shift], b.segments[offset])) return undefined;
    segments[offset + shift] = occupy(segments[offset + shift].slice(), b.segments[offset]);
  }
  const members = a.members.concat(b.members.map(({ register, offset }) => ({ register, offset: offset + shift })));
  return { members, segments, allowed, weight: a.weight + b.weight, parts };
}

export interface Copy {
  readonly to: Register;
  readonly from: Register;
  readonly depth: number;
}

export function copiesOf({ items, blocks }: Flow, bank: Bank): Copy[] {
  const copies: Copy[] = [];
  items.forEach((item, i) => {
    if (item.kind !== 'copy' || item.slots[0].registers[0].bank !== bank) return;
    copies.push({ to: item.slots[0].registers[0], from: item.slots[1].registers[0], depth: blocks[i].depth });
  });
  return copies;
}

export function formBundles(flow: Flow, bank: Bank, copies: readonly Copy[]): Bundle[] {
  const anyInBank = allocatable[bank].reduce((mask, number) => mask | (1 << number), 0);
  const places = new Map<Register, { bundle: Bundle; offset: number }>();
  const { lives, tuples } = livesOf(flow, bank);
  lives.forEach(({ register, segments, allowed, weight }) => {
    const members = [{ register, offset: 0 }];
    const bundle = { members, segments: [segments], allowed: allowed & anyInBank, weight, parts: noParts };
    places.set(register, { bundle, offset: 0 });
  });

  /** Makes `second`'s number `distance` above `first`'s, if that can be. */
  function tie(first: Register, second: Register, distance: number, isOptional: boolean): boolean {
    const a = places.get(first);
    const b = places.get(second);
    if (!a || !b) return false;
    const shift = a.offset + distance - b.offset;
    if (a.bundle === b.bundle) return shift === 0;
    const partsOf = (bundle: Bundle): readonly Bundle[] => (bundle.parts.length > 0 ? bundle.parts : [bundle]);
    const bundle = merge(a.bundle, b.bundle, shift, isOptional ? partsOf(a.bundle).concat(partsOf(b.bundle)) : noParts);
    if (bundle) for (const { register, offset } of bundle.members) places.set(register, { bundle, offset });
    return bundle !== undefined;
  }

  for (const { registers, stride } of tuples) {
    for (let i = 1; i < registers.length; i++) {
      if (!tie(registers[0], registers[i], i * stride, false))
        throw new Error('a register stands in two tuples that do not agree');
    }
  }
  for (const { to, from } of copies.toSorted((a, b) => b.depth - a.depth)) {
    if (!to.isFleeting && !from.isFleeting) tie(to, from, 0, true);
  }
  const bundles = new Set<Bundle>();
  places.forEach(({ bundle }) => void bundles.add(bundle));
  return [...bundles];
}
