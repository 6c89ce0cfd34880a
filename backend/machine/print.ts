/** Machine IR as text, with its virtual registers. */
import { printOperand } from '../../isa/syntax.js';
import type { Instruction, Item, MachineFunction, Register, Slot } from './ir.js';

const nameOf = ({ bank, id }: Register): string => `%${bank}${id}`;
const printSlot = ({ registers }: Slot): string => registers.map(nameOf).join(', ');

/** Marks where a virtual register's name replaces the letters that the syntax puts before its number. */
const mark = '\0';

function printVirtual({ spelling, operands, slots, jump }: Instruction): string {
  const text = spelling.syntax.print(operands, (operand, value) => {
    const slot = slots.find(({ field }) => field === operand.field);
    if (operand.field === jump?.field) return jump.label;
    if (!slot) return printOperand(operand, value);
    const suffix = /\.\w/.exec(printOperand(operand, value))?.[0];
    return suffix ? `{${printSlot(slot)}}${suffix}` : mark + printSlot(slot);
  });
  return text.replace(new RegExp(`[a-z]*${mark}`, 'g'), '');
}

function printItem(item: Item): string {
  switch (item.kind) {
    case 'label':
      return `${item.name}:`;
    case 'comment':
      return `  // ${item.text}`;
    case 'instruction':
      return `  ${printVirtual(item)}`;
    case 'pin':
      return `  pin ${printSlot(item.slots[0])}, x${Math.log2(item.slots[0].allowed)}`;
    default:
      return `  ${item.kind} ${item.slots.map(printSlot).join(', ')}`;
  }
}

export const printMachine = ({ signature, items }: MachineFunction): string =>
  [`${signature.symbol}:`, ...items.map(printItem), ''].join('\n');
