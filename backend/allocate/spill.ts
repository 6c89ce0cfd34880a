/** Spilling: a register moves to the stack, and each instruction that needs it gets a fleeting one. */
import {
  copy,
  type Instruction,
  type Item,
  type Register,
  type RegisterSource,
  reading,
  slotsOf,
  writing,
} from '../machine/ir.js';
import type { Flow } from './liveness.js';

const spill = (home: Register, from: Register): Item => ({ kind: 'spill', home, slots: [reading(from)] });

/** What reads nothing and gives the same value each time is cheaper to run again than to store and load. */
const repeatable = /^(mov|fmov|rdsvl|cnt[hwd]|ptrue) (?!.*<(rn|rm|zn|zm|vn)\b)/;

function findRepeatable(items: readonly Item[], spilled: ReadonlySet<Register>): Map<Register, Instruction> {
  const definitions = new Map<Register, Item | undefined>();
  for (const item of items) {
    for (const { writes, registers } of slotsOf(item)) {
      if (writes && spilled.has(registers[0]))
        definitions.set(registers[0], definitions.has(registers[0]) ? undefined : item);
    }
  }
  const isRepeatable = (item: Item | undefined): item is Instruction =>
    item?.kind === 'instruction' &&
    item.slots.length === 1 &&
    item.slots[0].registers.length === 1 &&
    repeatable.test(item.spelling.alias.asm);
  return new Map(
    [...definitions].flatMap(([register, item]) => (isRepeatable(item) ? [[register, item] as const] : [])),
  );
}

function renamed(item: Item, standIns: ReadonlyMap<Register, Register>): Item {
  if (!('slots' in item) || !item.slots.some(({ registers }) => standIns.has(registers[0]))) return item;
  return {
    ...item,
    slots: item.slots.map((slot) => ({ ...slot, registers: slot.registers.map((own) => standIns.get(own) ?? own) })),
  };
}

/** An innermost loop that only reads a spilled general register gets a copy of its own, loaded once before it. */
function splitAtLoops({ items, loops }: Flow, spilled: ReadonlySet<Register>, source: RegisterSource): Item[] {
  const pieces = items.map((item) => [item]);
  for (const [i, { first, last }] of loops.entries()) {
    if (i > 0 && loops[i - 1].first > first) continue;
    const slots = items
      .slice(first, last)
      .flatMap(slotsOf)
      .filter(({ registers: [own] }) => own.bank === 'x' && spilled.has(own) && !own.isSplit);
    const changed = slots.filter(({ writes }) => writes).map(({ registers }) => registers[0]);
    const invariant = slots.map(({ registers }) => registers[0]).filter((register) => !changed.includes(register));
    const standIns = new Map(invariant.map((register) => [register, { ...source.create('x'), isSplit: true }]));
    for (let inside = first; inside < last; inside++) pieces[inside] = [renamed(items[inside], standIns)];
    pieces[first].unshift(...[...standIns].map(([register, standIn]) => copy(standIn, register)));
  }
  return pieces.flat();
}

/** The registers of a tuple are spilled together or not at all. */
export function spillEverywhere(flow: Flow, spilled: ReadonlySet<Register>, source: RegisterSource): Item[] {
  const repeated = findRepeatable(flow.items, spilled);
  const reload = (home: Register, to: Register): Item => {
    const definition = repeated.get(home);
    return definition ? renamed(definition, new Map([[home, to]])) : { kind: 'reload', home, slots: [writing(to)] };
  };
  return splitAtLoops(flow, spilled, source).flatMap((item) => {
    const slots = slotsOf(item).filter(({ registers }) => spilled.has(registers[0]));
    if (slots.length === 0) return item;
    if (repeated.get(slots[0].registers[0]) === item) return [];
    if (item.kind === 'copy' && slots.length === 1) {
      const [to, from] = item.slots.map(({ registers }) => registers[0]);
      return spilled.has(to) ? spill(to, from) : reload(from, to);
    }
    const standIns = new Map(
      slots.flatMap(({ registers }) => registers.map((own) => [own, source.create(own.bank, true)] as const)),
    );
    const moves = (access: 'reads' | 'writes', move: typeof spill): Item[] =>
      [...new Set(slots.flatMap((slot) => (slot[access] ? slot.registers : [])))].map((home) =>
        move(home, standIns.get(home) as Register),
      );
    return [...moves('reads', reload), renamed(item, standIns), ...moves('writes', spill)];
  });
}
