/** Spilling: a register moves to the stack, and each instruction that needs it gets a fleeting one. */
import {
  copy,
  type Instruction,
  type Item,
  type Register,
  reading,
  type Slot,
  slotsOf,
  writing,
} from '../machine/ir.js';
import type { Flow } from './flow.js';
import type { Life } from './liveness.js';

const transfer = (kind: 'spill' | 'reload', home: Register, ...slots: Slot[]): Item => ({ kind, home, slots });
const spill = (home: Register, from: Register): Item => transfer('spill', home, reading(from));

/** What reads nothing and gives the same value each time is cheaper to run again than to store and load. */
const repeatable = /^(mov|fmov|rdsvl|cnt[hwd]|ptrue) (?!.*<(rn|rm|zn|zm|vn)\b)/;

function findRepeatable(users: Iterable<Item>, spilled: ReadonlySet<Register>): Map<Register, Instruction> {
  const definitions = new Map<Register, Item | undefined>();
  for (const item of users) {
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
  const slots = slotsOf(item).map((slot) => {
    const { bank, registers, stride, reads, writes, allowed, field } = slot;
    if (!standIns.has(registers[0])) return slot;
    return { bank, registers: registers.map((own) => standIns.get(own) ?? own), stride, reads, writes, allowed, field };
  });
  if (item.kind !== 'instruction') return { ...item, slots } as Item;
  return { kind: item.kind, spelling: item.spelling, operands: item.operands, slots, jump: item.jump };
}

/** What takes the place of some of a function's items, by their indices. */
type Changes = Map<number, readonly Item[]>;

/** An innermost loop that only reads a spilled general register gets a copy of its own, loaded once before it. */
function splitAtLoops({ items, loops, registers: source }: Flow, users: Changes, spilled: ReadonlySet<Register>): void {
  for (const [i, { first, last }] of loops.entries()) {
    if (i > 0 && loops[i - 1].first > first) continue;
    const inside: number[] = [];
    for (let index = first; index < last; index++) if (users.has(index)) inside.push(index);
    const slots = inside
      .flatMap((index) => slotsOf(items[index]))
      .filter(({ registers }) => registers[0].bank === 'x' && spilled.has(registers[0]) && !registers[0].isSplit);
    const changed = slots.filter(({ writes }) => writes).map(({ registers }) => registers[0]);
    const invariant = slots.map(({ registers }) => registers[0]).filter((register) => !changed.includes(register));
    if (invariant.length === 0) continue;
    const standIns = new Map(invariant.map((register) => [register, source.create('x', 'split')]));
    for (const index of inside) users.set(index, [renamed(items[index], standIns)]);
    users.set(first, [...[...standIns].map(([register, standIn]) => copy(standIn, register)), items[first]]);
  }
}

/** The items that use any of these registers. */
function usersOf({ items }: Flow, lives: readonly Life[], isSpilled: (slot: Slot) => boolean): Changes {
  const first = lives.reduce((least, { segments }) => Math.min(least, segments[0]), 2 * items.length) >> 1;
  const last = lives.reduce((most, { segments }) => Math.max(most, (segments.at(-1) as number) - 1), 0) >> 1;
  const users: Changes = new Map();
  for (let index = first; index <= last; index++) {
    if (slotsOf(items[index]).some(isSpilled)) users.set(index, [items[index]]);
  }
  return users;
}

/** The registers are of one bank, and those of a tuple are spilled together or not at all. */
export function spillEverywhere(flow: Flow, lives: readonly Life[]): Item[] {
  const spilled = new Set(lives.map(({ register }) => register));
  const { bank } = lives[0].register;
  const isSpilled = (slot: Slot): boolean => slot.bank === bank && spilled.has(slot.registers[0]);
  const users = usersOf(flow, lives, isSpilled);
  const repeated = findRepeatable([...users.values()].flat(), spilled);
  splitAtLoops(flow, users, spilled);

  const reload = (home: Register, to: Register): Item => {
    const definition = repeated.get(home);
    return definition ? renamed(definition, new Map().set(home, to)) : transfer('reload', home, writing(to));
  };

  function rewrite(item: Item): Item[] {
    const slots = slotsOf(item).filter(isSpilled);
    if (slots.length === 0) return [item];
    if (repeated.get(slots[0].registers[0]) === item) return [];
    if (item.kind === 'copy' && slots.length === 1) {
      const [to, from] = item.slots.map(({ registers }) => registers[0]);
      return [spilled.has(to) ? spill(to, from) : reload(from, to)];
    }
    const standIns = new Map<Register, Register>();
    const read: Register[] = [];
    const written: Register[] = [];
    for (const { registers, reads, writes } of slots) {
      for (const home of registers) {
        if (!standIns.has(home)) standIns.set(home, flow.registers.create(home.bank, 'fleeting'));
        if (reads && !read.includes(home)) read.push(home);
        if (writes && !written.includes(home)) written.push(home);
      }
    }
    const moves = (homes: Register[], move: typeof spill): Item[] =>
      homes.map((home) => move(home, standIns.get(home) as Register));
    return moves(read, reload).concat(renamed(item, standIns), moves(written, spill));
  }

  const items: Item[] = [];
  flow.items.forEach((item, index) => {
    const changed = users.get(index);
    if (!changed) items.push(item);
    else for (const each of changed) items.push(...rewrite(each));
  });
  return items;
}
