/** Drops a reload when its register still holds the value, from a spill or reload earlier on the same straight path. */
import { type ByRegister, type Item, type Register, slotsOf } from '../machine/ir.js';

const firstOfBank = { x: 0, z: 32, p: 64 };

export function dropRepeatedReloads(items: readonly Item[], numbers: Readonly<ByRegister<number>>): Item[] {
  const held = new Map<number, Register>();
  const placeOf = ({ bank, id }: Register): number => firstOfBank[bank] + (numbers[id] as number);
  const forget = (register: Register): boolean => held.delete(placeOf(register));
  return items.filter((item) => {
    if (item.kind === 'label') held.clear();
    else if (item.kind === 'spill' || item.kind === 'reload') {
      const place = placeOf(item.slots[0].registers[0]);
      if (item.kind === 'reload' && held.get(place) === item.home) return false;
      if (item.kind === 'spill') for (const [other, home] of held) if (home === item.home) held.delete(other);
      held.set(place, item.home);
    } else if (held.size > 0) {
      const slots = slotsOf(item);
      for (let i = 0; i < slots.length; i++) if (slots[i].writes) slots[i].registers.forEach(forget);
    }
    return true;
  });
}
