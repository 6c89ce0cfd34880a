/**
 * Register allocation, one bank at a time. Bundles take the first numbers that are free for their whole lives, the
 * most densely used first. One that finds none comes apart if it was merged, and is spilled if not; then the bank
 * starts again.
 */
import {
  type Bank,
  type ByRegister,
  type Item,
  noSlots,
  type Register,
  type RegisterSource,
  reading,
  type Slot,
  writing,
} from '../machine/ir.js';
import { allocatable, type Bundle, copiesOf, formBundles } from './bundles.js';
import { Flow } from './flow.js';
import { dropRepeatedReloads } from './forward.js';
import { livesOf } from './liveness.js';
import { fitsBetween, lengthOf, occupy } from './segments.js';
import { spillEverywhere } from './spill.js';

export interface Allocation {
  readonly items: readonly Item[];
  readonly numbers: Readonly<ByRegister<number>>;
  /** A bit for each general register that is in use. */
  readonly generals: number;
  /** For each spilled register, its slot among those of its bank. */
  readonly homes: ReadonlyMap<Register, number>;
}

const isFleeting = ({ members }: Bundle): boolean => members[0].register.isFleeting === true;

function choicesOf({ allowed }: Bundle): number {
  let count = 0;
  for (let rest = allowed; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Fleeting bundles cannot be spilled, and slice selectors, with four choices, would otherwise find them taken. */
function ranked(bundle: Bundle, bank: Bank): { bundle: Bundle; tier: number; density: number } {
  if (isFleeting(bundle)) return { bundle, tier: 2, density: -choicesOf(bundle) };
  const length = bundle.segments.reduce((sum, own) => sum + lengthOf(own), 0);
  return {
    bundle,
    tier: bank === 'x' && choicesOf(bundle) <= 4 ? 1 : 0,
    density: (bundle.weight * bundle.segments.length) / length,
  };
}

interface Assignment {
  /** The registers that got no number. */
  readonly spilled: ReadonlySet<Register>;
  /** A bit for each number that was given. */
  readonly used: number;
}

/** Fills in `numbers`. */
function assignNumbers(flow: Flow, bank: Bank, numbers: ByRegister<number>): Assignment {
  const taken = Array.from({ length: 32 }, (): number[] => []);
  const copies = copiesOf(flow, bank);
  const partners = flow.registers.table<Register[]>();
  for (const { to, from } of copies) {
    if (!partners[to.id]?.push(from)) partners[to.id] = [from];
    if (!partners[from.id]?.push(to)) partners[from.id] = [to];
  }
  // Tuples start in the upper half, since some single operands can only be in the lower.
  const [forSingles, forTuples] = [allocatable[bank], allocatable[bank].toReversed().map((number) => number ^ 16)];
  const spilled = new Set<Register>();

  function isFree({ segments, allowed }: Bundle, base: number): boolean {
    if (base < 0 || ((allowed >>> base) & 1) === 0) return false;
    for (let offset = 0; offset < segments.length; offset++)
      if (!fitsBetween(taken[base + offset], segments[offset])) return false;
    return true;
  }

  /** A copy that could not be merged away still vanishes if both ends happen to agree. */
  function baseBesidePartner(bundle: Bundle): number | undefined {
    const { members } = bundle;
    for (let i = 0; i < members.length; i++) {
      const { register, offset } = members[i];
      const own = partners[register.id];
      for (let j = 0; own && j < own.length; j++) {
        const base = (numbers[own[j].id] ?? -1) - offset;
        if (isFree(bundle, base)) return base;
      }
    }
    return undefined;
  }

  const freeBase = (bundle: Bundle): number | undefined =>
    baseBesidePartner(bundle) ??
    (bundle.segments.length > 1 ? forTuples : forSingles).find((base) => isFree(bundle, base));

  function placeAll(bundles: readonly Bundle[]): void {
    const queue = bundles
      .map((bundle) => ranked(bundle, bank))
      .sort((a, b) => b.tier - a.tier || b.density - a.density);
    for (const { bundle } of queue) {
      const base = freeBase(bundle);
      if (base !== undefined) {
        for (let offset = 0; offset < bundle.segments.length; offset++)
          occupy(taken[base + offset], bundle.segments[offset]);
        bundle.members.forEach(({ register, offset }) => {
          numbers[register.id] = base + offset;
        });
      } else if (bundle.parts.length > 0) placeAll(bundle.parts);
      else if (isFleeting(bundle)) throw new Error('an instruction needs more registers than there are');
      else for (const { register } of bundle.members) spilled.add(register);
    }
  }

  placeAll(formBundles(flow, bank, copies));
  return { spilled, used: taken.reduce((mask, { length }, number) => mask | (length > 0 ? 1 << number : 0), 0) };
}

/** The use that an item makes of a spilled register's place on the stack. */
const homeSlotsOf = (item: Item): readonly Slot[] =>
  item.kind === 'spill' ? [writing(item.home)] : item.kind === 'reload' ? [reading(item.home)] : noSlots;

/** Spilled registers that are never live together share a slot. */
function assignHomes(flow: Flow, bank: Bank, homes: Map<Register, number>): void {
  const slots: number[][] = [];
  for (const { register: home, segments } of livesOf(flow, bank, homeSlotsOf).lives) {
    const free = slots.findIndex((taken) => fitsBetween(taken, segments));
    const slot = free >= 0 ? free : slots.push([]) - 1;
    occupy(slots[slot], segments);
    homes.set(home, slot);
  }
}

export function allocateRegisters(selected: readonly Item[], source: RegisterSource): Allocation {
  const homes = new Map<Register, number>();
  let flow = new Flow(selected, source);
  let numbers = source.table<number>();

  /** Gives a bit for each number that the bank uses. */
  function settle(bank: Bank): number {
    for (let hasSpilled = false; ; hasSpilled = true) {
      const trial = source.table(numbers);
      const { spilled, used } = assignNumbers(flow, bank, trial);
      if (spilled.size === 0) {
        numbers = trial;
        if (hasSpilled) assignHomes(flow, bank, homes);
        return used;
      }
      flow = new Flow(spillEverywhere(flow, spilled), source);
    }
  }

  settle('z');
  settle('p');
  const generals = settle('x');
  return { items: homes.size > 0 ? dropRepeatedReloads(flow.items, numbers) : flow.items, numbers, generals, homes };
}
