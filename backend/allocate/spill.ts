/** Spilling: a register moves to the stack, and each instruction that needs it gets a fleeting one. */
import { type Item, type Register, type RegisterSource, reading, slotsOf, writing } from '../machine/ir.js';

const spill = (home: Register, from: Register): Item => ({ kind: 'spill', home, slots: [reading(from)] });
const reload = (home: Register, to: Register): Item => ({ kind: 'reload', home, slots: [writing(to)] });

function rewrite(item: Item, spilled: ReadonlySet<Register>, source: RegisterSource): Item[] {
  const slots = slotsOf(item);
  if (!('slots' in item) || !slots.some(({ registers }) => spilled.has(registers[0]))) return [item];
  if (item.kind === 'copy') {
    const [to, from] = slots.map(({ registers }) => registers[0]);
    if (!spilled.has(from)) return [spill(to, from)];
    if (!spilled.has(to)) return [reload(from, to)];
  }
  const standIns = new Map<Register, Register>();
  const [reads, writes] = [new Set<Register>(), new Set<Register>()];
  const rewritten = slots.map((slot) => {
    if (!spilled.has(slot.registers[0])) return slot;
    const registers = slot.registers.map((register) => {
      if (slot.reads) reads.add(register);
      if (slot.writes) writes.add(register);
      const standIn = standIns.get(register) ?? source.create(register.bank, true);
      standIns.set(register, standIn);
      return standIn;
    });
    return { ...slot, registers };
  });
  const moves = (homes: ReadonlySet<Register>, move: typeof spill): Item[] =>
    [...homes].map((home) => move(home, standIns.get(home) as Register));
  return [...moves(reads, reload), { ...item, slots: rewritten }, ...moves(writes, spill)];
}

/** The registers of a tuple are spilled together or not at all. */
export const spillEverywhere = (
  items: readonly Item[],
  spilled: ReadonlySet<Register>,
  source: RegisterSource,
): Item[] => items.flatMap((item) => rewrite(item, spilled, source));
