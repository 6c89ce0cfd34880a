/**
 * Register allocation, one bank at a time. Bundles take the first numbers that are free for their whole lives, the
 * most densely used first. One that finds none comes apart if it was merged, and is spilled if not; then the bank
 * starts again.
 */
import {
  type Bank,
  type Item,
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
  readonly numbers: ReadonlyMap<Register, number>;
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

/** Fills in `numbers`, and gives the registers that got none. */
function assignNumbers(flow: Flow, bank: Bank, numbers: Map<Register, number>): Set<Register> {
  const taken = Array.from({ length: 32 }, (): number[] => []);
  const copies = copiesOf(flow, bank);
  const partners = new Map<Register, Register[]>();
  for (const { to, from } of copies) {
    if (!partners.get(to)?.push(from)) partners.set(to, [from]);
    if (!partners.get(from)?.push(to)) partners.set(from, [to]);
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

  function freeBase(bundle: Bundle): number | undefined {
    // A copy that could not be merged away still vanishes if both ends happen to agree.
    for (let i = 0; i < bundle.members.length; i++) {
      const { register, offset } = bundle.members[i];
      const baseBeside = (partner: Register): number => (numbers.get(partner) ?? -1) - offset;
      const partner = partners.get(register)?.find((each) => isFree(bundle, baseBeside(each)));
      if (partner) return baseBeside(partner);
    }
    return (bundle.segments.length > 1 ? forTuples : forSingles).find((base) => isFree(bundle, base));
  }

  function placeAll(bundles: readonly Bundle[]): void {
    const queue = bundles
      .map((bundle) => ranked(bundle, bank))
      .sort((a, b) => b.tier - a.tier || b.density - a.density);
    for (const { bundle } of queue) {
      const base = freeBase(bundle);
      if (base !== undefined) {
        for (let offset = 0; offset < bundle.segments.length; offset++)
          occupy(taken[base + offset], bundle.segments[offset]);
        for (const { register, offset } of bundle.members) numbers.set(register, base + offset);
      } else if (bundle.parts.length > 0) placeAll(bundle.parts);
      else if (isFleeting(bundle)) throw new Error('an instruction needs more registers than there are');
      else for (const { register } of bundle.members) spilled.add(register);
    }
  }

  placeAll(formBundles(flow, bank, copies));
  return spilled;
}

/** The use that an item makes of a spilled register's place on the stack. */
const homeSlotsOf = (item: Item): Slot[] =>
  item.kind === 'spill' ? [writing(item.home)] : item.kind === 'reload' ? [reading(item.home)] : [];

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
  const [numbers, homes] = [new Map<Register, number>(), new Map<Register, number>()];
  let flow = new Flow(selected);
  for (const bank of ['z', 'p', 'x'] as const) {
    for (let hasSpilled = false; ; hasSpilled = true) {
      const own = new Map<Register, number>();
      const spilled = assignNumbers(flow, bank, own);
      if (spilled.size > 0) {
        flow = new Flow(spillEverywhere(flow, spilled, source));
        continue;
      }
      own.forEach((number, register) => void numbers.set(register, number));
      if (hasSpilled) assignHomes(flow, bank, homes);
      break;
    }
  }
  return { items: dropRepeatedReloads(flow.items, numbers), numbers, homes };
}
