/**
 * A bundle is registers whose numbers are tied to each other: by the tuples that they stand in, and by copies
 * that vanish if both ends get one number. It takes its physical registers all at once.
 */
import { type Bank, type Register, slotsOf } from '../machine/ir.js';
import type { Flow } from './flow.js';
import type { Life, Lives } from './liveness.js';
import { inDescendingOrder } from './order.js';
import { fitsBetween } from './segments.js';

export interface Bundle {
  /** The first has the lowest offset, and its number is the bundle's own. */
  readonly members: readonly Life[];
  /** How many numbers it spans. */
  readonly width: number;
  /** A bit for each number that the bundle may have. */
  readonly allowed: number;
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
const partsOf = (bundle: Bundle): readonly Bundle[] => (bundle.parts.length > 0 ? bundle.parts : [bundle]);

function clash({ members: a }: Bundle, { members: b }: Bundle, shift: number): boolean {
  for (let j = 0; j < b.length; j++) {
    const { offset, segments } = b[j];
    for (let i = 0; i < a.length; i++)
      if (a[i].offset === offset + shift && !fitsBetween(a[i].segments, segments)) return true;
  }
  return false;
}

/** With `b`'s number `shift` above `a`'s. Undefined if no number suits both, or two registers would be needed at once. */
function merge(a: Bundle, b: Bundle, shift: number, parts: readonly Bundle[]): Bundle | undefined {
  if (shift < 0) return merge(b, a, -shift, parts);
  const allowed = shift < 32 ? a.allowed & (b.allowed >>> shift) : 0;
  if (allowed === 0 || clash(a, b, shift)) return undefined;
  for (let i = 0; i < b.members.length; i++) b.members[i].offset += shift;
  return { members: a.members.concat(b.members), width: Math.max(a.width, b.width + shift), allowed, parts };
}

export function formBundles({ items, blocks, copies, registers }: Flow, bank: Bank, found: Lives): Bundle[] {
  const { lives, byRegister, tuples } = found;
  const anyInBank = allocatable[bank].reduce((mask, number) => mask | (1 << number), 0);
  const lifeOf = ({ id }: Register): Life => byRegister[id] as Life;
  const bundles = registers.table<Bundle>();

  /** The bundle that a register is in so far. */
  function bundleOf(life: Life): Bundle {
    const bundle = bundles[life.register.id];
    if (bundle) return bundle;
    const members = [life];
    return { members, width: 1, allowed: life.allowed & anyInBank, parts: noParts };
  }

  /** Makes `second`'s number `distance` above `first`'s, if that can be. */
  function tie(first: Life, second: Life, distance: number, isOptional: boolean): boolean {
    const a = bundleOf(first);
    const b = bundleOf(second);
    const shift = first.offset + distance - second.offset;
    if (a === b || first === second) return shift === 0;
    const bundle = merge(a, b, shift, isOptional ? partsOf(a).concat(partsOf(b)) : noParts);
    bundle?.members.forEach(({ register }) => {
      bundles[register.id] = bundle;
    });
    return bundle !== undefined;
  }

  tuples.forEach(({ registers: own, stride }) => {
    for (let i = 1; i < own.length; i++) {
      if (!tie(lifeOf(own[0]), lifeOf(own[i]), i * stride, false))
        throw new Error('a register stands in two tuples that do not agree');
    }
  });
  const endOf = (copy: number, place: number): Life => lifeOf(slotsOf(items[copy])[place].registers[0]);
  const own = copies.filter((index) => slotsOf(items[index])[0].bank === bank);
  own.forEach((copy) => {
    const to = endOf(copy, 0);
    const from = endOf(copy, 1);
    if (!to.partners?.push(from)) to.partners = [from];
    if (!from.partners?.push(to)) from.partners = [to];
  });
  inDescendingOrder(own, (copy) => blocks[copy].weight).forEach((copy) => {
    const to = endOf(copy, 0);
    const from = endOf(copy, 1);
    if (!to.register.isFleeting && !from.register.isFleeting) tie(to, from, 0, true);
  });
  return [...new Set(lives.map(bundleOf))];
}
