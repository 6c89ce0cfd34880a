/** Drops a reload when its register still holds the value, from a spill or reload earlier on the same straight path. */
import { type Item, type Register, slotsOf } from '../machine/ir.js';

export function dropRepeatedReloads(items: readonly Item[], numbers: ReadonlyMap<Register, number>): Item[] {
  const held = new Map<string, Register>();
  const nameOf = (register: Register): string => register.bank + numbers.get(register);
  return items.filter((item) => {
    if (item.kind === 'label') held.clear();
    else if (item.kind === 'spill' || item.kind === 'reload') {
      const name = nameOf(item.slots[0].registers[0]);
      if (item.kind === 'reload' && held.get(name) === item.home) return false;
      if (item.kind === 'spill') for (const [other, home] of held) if (home === item.home) held.delete(other);
      held.set(name, item.home);
    } else if (held.size > 0) {
      for (const { writes, registers } of slotsOf(item))
        if (writes) for (const own of registers) held.delete(nameOf(own));
    }
    return true;
  });
}
