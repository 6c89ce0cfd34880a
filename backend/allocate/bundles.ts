/**
 * A bundle is registers whose numbers are tied to each other: by the tuples that they stand in, and by copies
 * that vanish if both ends get one number. It takes its physical registers all at once.
 */
import { type Bank, type Register, slotsOf } from '../machine/ir.js';
import type { Flow } from './flow.js';
import { livesOf } from './liveness.js';
import { disjointUnion, type Segments } from './segments.js';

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
const never: Segments = [];
const partsOf = (bundle: Bundle): readonly Bundle[] => (bundle.parts.length > 0 ? bundle.parts : [bundle]);

/** With `b`'s number `shift` above `a`'s. Undefined if no number suits both, or two registers would be needed at once. */
function merge(a: Bundle, b: Bundle, shift: number, parts: readonly Bundle[]): Bundle | undefined {
  if (shift < 0) return merge(b, a, -shift, parts);
  const allowed = shift < 32 ? a.allowed & (b.allowed >>> shift) : 0;
  if (allowed === 0) return undefined;
  const segments = a.segments.slice();
  while (segments.length < b.segments.length + shift) segments.push(never);
  for (let offset = 0; offset < b.segments.length; offset++) {
    const union = disjointUnion(segments[offset + shift], b.segments[offset]);
    if (!union) return undefined;
    segments[offset + shift] = union;
  }
  const shifted =
    shift === 0 ? b.members : b.members.map(({ register, offset }) => ({ register, offset: offset + shift }));
  const members = a.members.concat(shifted);
  return { members, segments, allowed, weight: a.weight + b.weight, parts };
}

export interface Copy {
  readonly to: Register;
  readonly from: Register;
  readonly weight: number;
}

export function copiesOf({ items, blocks, copies }: Flow, bank: Bank): Copy[] {
  return copies
    .filter((index) => slotsOf(items[index])[0].bank === bank)
    .map((index) => {
      const slots = slotsOf(items[index]);
      return { to: slots[0].registers[0], from: slots[1].registers[0], weight: blocks[index].weight };
    });
}

export function formBundles(flow: Flow, bank: Bank, copies: readonly Copy[]): Bundle[] {
  const anyInBank = allocatable[bank].reduce((mask, number) => mask | (1 << number), 0);
  const bundles = flow.registers.table<Bundle>() as Bundle[];
  const offsets = flow.registers.table<number>().fill(0) as number[];
  const { lives, tuples } = livesOf(flow, bank);
  for (const { register, segments: own, allowed, weight } of lives) {
    const member = { register, offset: 0 };
    const members = [member];
    const segments = [own];
    bundles[register.id] = { members, segments, allowed: allowed & anyInBank, weight, parts: noParts };
  }

  /** Makes `second`'s number `distance` above `first`'s, if that can be. */
  function tie(first: Register, second: Register, distance: number, isOptional: boolean): boolean {
    const a = bundles[first.id];
    const b = bundles[second.id];
    const shift = offsets[first.id] + distance - offsets[second.id];
    if (a === b) return shift === 0;
    const bundle = merge(a, b, shift, isOptional ? partsOf(a).concat(partsOf(b)) : noParts);
    bundle?.members.forEach(({ register: { id }, offset }) => {
      bundles[id] = bundle;
      offsets[id] = offset;
    });
    return bundle !== undefined;
  }

  for (const { registers, stride } of tuples) {
    for (let i = 1; i < registers.length; i++) {
      if (!tie(registers[0], registers[i], i * stride, false))
        throw new Error('a register stands in two tuples that do not agree');
    }
  }
  for (const { to, from } of copies.toSorted((a, b) => b.weight - a.weight)) {
    if (!to.isFleeting && !from.isFleeting) tie(to, from, 0, true);
  }
  return [...new Set(lives.map(({ register }) => bundles[register.id]))];
}
