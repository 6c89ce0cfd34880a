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
import { allocatable, type Bundle, formBundles } from './bundles.js';
import { Flow } from './flow.js';
import { dropRepeatedReloads } from './forward.js';
import { type Life, livesOf } from './liveness.js';
import { inDescendingOrder } from './order.js';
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

/** More than any density. */
const tier = 2 ** 256;

/** Fleeting bundles cannot be spilled, and slice selectors, with four choices, would otherwise find them taken. */
function priorityOf(bundle: Bundle, bank: Bank): number {
  if (isFleeting(bundle)) return (tier * tier) / choicesOf(bundle);
  const { members, width } = bundle;
  let weight = 0;
  let length = 0;
  for (let i = 0; i < members.length; i++) {
    weight += members[i].weight;
    length += lengthOf(members[i].segments);
  }
  const density = (weight * width) / length;
  return bank === 'x' && choicesOf(bundle) <= 4 ? tier * density : density;
}

/** Gives each member its `number`, but for those that find none free. */
function assignNumbers(bundles: readonly Bundle[], bank: Bank): void {
  const taken = Array.from({ length: 32 }, (): number[] => []);
  // Tuples start in the upper half, since some single operands can only be in the lower.
  const [forSingles, forTuples] = [allocatable[bank], allocatable[bank].toReversed().map((number) => number ^ 16)];

  function isFree({ members, allowed }: Bundle, base: number): boolean {
    if (base < 0 || ((allowed >>> base) & 1) === 0) return false;
    const origin = base - members[0].offset;
    for (let i = 0; i < members.length; i++) {
      const { offset, segments } = members[i];
      if (!fitsBetween(taken[origin + offset], segments)) return false;
    }
    return true;
  }

  function freeBase(bundle: Bundle): number | undefined {
    const { members, width } = bundle;
    // A copy that could not be merged away still vanishes if both ends happen to agree.
    for (let i = 0; i < members.length; i++) {
      const { partners, offset } = members[i];
      for (let j = 0; partners && j < partners.length; j++) {
        const base = partners[j].number - (offset - members[0].offset);
        if (isFree(bundle, base)) return base;
      }
    }
    return (width > 1 ? forTuples : forSingles).find((base) => isFree(bundle, base));
  }

  function place(bundle: Bundle): void {
    const { members, parts } = bundle;
    const base = freeBase(bundle);
    if (base !== undefined) {
      for (let i = 0; i < members.length; i++) {
        const life = members[i];
        life.number = base + life.offset - members[0].offset;
        occupy(taken[life.number], life.segments);
      }
    } else if (parts.length > 0) placeAll(parts);
    else if (isFleeting(bundle)) throw new Error('an instruction needs more registers than there are');
  }

  const placeAll = (some: readonly Bundle[]): void =>
    inDescendingOrder(some, (bundle) => priorityOf(bundle, bank)).forEach(place);
  placeAll(bundles);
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

  function settle(bank: Bank): readonly Life[] {
    for (let hasSpilled = false; ; hasSpilled = true) {
      const found = livesOf(flow, bank);
      assignNumbers(formBundles(flow, bank, found), bank);
      const spilled = found.lives.filter(({ number }) => number < 0);
      if (spilled.length === 0) {
        if (hasSpilled) assignHomes(flow, bank, homes);
        return found.lives;
      }
      flow = new Flow(spillEverywhere(flow, spilled), source);
    }
  }

  const lives = (['z', 'p', 'x'] as const).map(settle);
  const numbers = source.table<number>();
  for (const own of lives) {
    own.forEach(({ register, number }) => {
      numbers[register.id] = number;
    });
  }
  const generals = lives[2].reduce((mask, { number }) => mask | (1 << number), 0);
  return { items: homes.size > 0 ? dropRepeatedReloads(flow.items, numbers) : flow.items, numbers, generals, homes };
}
