/**
 * Register allocation. Bundles take the first numbers that are free for their whole lives, the most densely used
 * first. One that finds none comes apart if it was merged, and is spilled if not; then allocation starts again.
 */
import { type Bank, type Item, type Register, type RegisterSource, reading, slotsOf, writing } from '../machine/ir.js';
import { allocatable, type Bundle, formBundles, isFleeting } from './bundles.js';
import { liveRanges, Timeline } from './liveness.js';
import { spillEverywhere } from './spill.js';

export interface Allocation {
  readonly items: readonly Item[];
  readonly numbers: ReadonlyMap<Register, number>;
  /** For each spilled register, its slot among those of its bank. */
  readonly homes: ReadonlyMap<Register, number>;
}

const choicesOf = ({ allowed }: Bundle): number => (allowed >>> 0).toString(2).replaceAll('0', '').length;

/** Fleeting bundles cannot be spilled, and those with a handful of choices would otherwise find them taken. */
function urgencyOf(bundle: Bundle): [tier: number, density: number] {
  if (isFleeting(bundle)) return [2, -choicesOf(bundle)];
  const segments = [...bundle.segments.values()].flat();
  const length = segments.reduce((sum, { start, end }) => sum + end - start, 0) / bundle.segments.size;
  return [bundle.bank === 'x' && choicesOf(bundle) <= 4 ? 1 : 0, bundle.weight / length];
}

function copyPartners(items: readonly Item[]): Map<Register, Register[]> {
  const partners = new Map<Register, Register[]>();
  for (const item of items) {
    if (item.kind !== 'copy') continue;
    const ends = slotsOf(item).map(({ registers }) => registers[0]);
    for (const [i, end] of ends.entries()) if (!partners.get(end)?.push(ends[1 - i])) partners.set(end, [ends[1 - i]]);
  }
  return partners;
}

function assignNumbers(items: readonly Item[]): { numbers: Map<Register, number>; spilled: Set<Register> } {
  const timelinesOf = (): Timeline[] => Array.from({ length: 32 }, () => new Timeline());
  const timelines = { x: timelinesOf(), z: timelinesOf(), p: timelinesOf() };
  const partners = copyPartners(items);
  const [numbers, spilled] = [new Map<Register, number>(), new Set<Register>()];

  function place(bundle: Bundle): void {
    const { bank, offsets, segments, allowed, parts } = bundle;
    const hints = [...offsets].flatMap(([register, offset]) =>
      (partners.get(register) ?? []).map((partner) => (numbers.get(partner) ?? -1) - offset),
    );
    const order = segments.size > 1 ? allocatable[bank].toReversed() : allocatable[bank];
    const isFree = (base: number): boolean =>
      base >= 0 &&
      ((allowed >>> base) & 1) === 1 &&
      [...segments].every(([offset, own]) => timelines[bank][base + offset].isFree(own));
    const base = hints.find(isFree) ?? order.find(isFree);
    if (base !== undefined) {
      for (const [offset, own] of segments) timelines[bank][base + offset].take(own);
      for (const [register, offset] of offsets) numbers.set(register, base + offset);
    } else if (parts.length > 0) placeAll(parts);
    else if (isFleeting(bundle)) throw new Error('an instruction needs more registers than there are');
    else for (const register of offsets.keys()) spilled.add(register);
  }

  function placeAll(bundles: readonly Bundle[]): void {
    const ranked = bundles.map((bundle) => ({ bundle, urgency: urgencyOf(bundle) }));
    ranked.sort(({ urgency: a }, { urgency: b }) => b[0] - a[0] || b[1] - a[1]);
    for (const { bundle } of ranked) place(bundle);
  }

  placeAll(formBundles(items, liveRanges(items)));
  return { numbers, spilled };
}

/** Spilled registers that are never live together share a slot. */
function assignHomes(items: readonly Item[]): Map<Register, number> {
  const ofHomes = items.map((item): Item => {
    if (item.kind === 'spill' || item.kind === 'reload')
      return { ...item, slots: [(item.kind === 'spill' ? writing : reading)(item.home)] };
    return 'slots' in item ? { ...item, slots: [] } : item;
  });
  const slots: Record<Bank, Timeline[]> = { x: [], z: [], p: [] };
  const homes = new Map<Register, number>();
  for (const [home, segments] of liveRanges(ofHomes)) {
    const own = slots[home.bank];
    const free = own.findIndex((timeline) => timeline.isFree(segments));
    const slot = free >= 0 ? free : own.push(new Timeline()) - 1;
    own[slot].take(segments);
    homes.set(home, slot);
  }
  return homes;
}

export function allocateRegisters(selected: readonly Item[], source: RegisterSource): Allocation {
  for (let items = selected; ; ) {
    const { numbers, spilled } = assignNumbers(items);
    if (spilled.size === 0) return { items, numbers, homes: items === selected ? new Map() : assignHomes(items) };
    items = spillEverywhere(items, spilled, source);
  }
}
