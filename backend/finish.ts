/** Puts physical registers into the instructions, turns pseudo-instructions into real ones, and adds the frame. */
import type { Allocation } from './allocate/index.js';
import { epilogue, type Frame, framePointer, layOutFrame, linkRegister, prologue } from './frame.js';
import { instruction, tryInstruction } from './machine/instruction.js';
import type { Bank, FinishedFunction, Instruction, Item, Line, MachineFunction, Slot } from './machine/ir.js';
import { general, immediate, inVectors, memory, type Operand, p, shifted, sp, x, z } from './machine/operands.js';

const wholeRegister = { x, z, p } as const;
const movedRegister: Readonly<Record<Bank, (number: number) => Operand>> = {
  x,
  z: (number) => z(number, 64),
  p: (number) => p(number, 8),
};

/** An immediate offset reaches this many vectors, or predicates. */
const vectorReach = 256;
const greatestVectorStep = 16;

/** ADD's immediate has this many bits, and can be shifted by as many. */
const addBits = 12;

/** Far places, here and below, are reached through the link register, which the frame record holds. */
function accessFrame(mnemonic: string, register: Operand, offset: number, isFar = false): Instruction[] {
  const near = isFar ? undefined : tryInstruction(mnemonic, register, memory(x(framePointer), immediate(offset)));
  if (near) return [near];
  return [
    instruction('add', x(linkRegister), x(framePointer), immediate(offset >> addBits), ...shifted(addBits)),
    instruction(mnemonic, register, memory(x(linkRegister), immediate(offset % 2 ** addBits))),
  ];
}

function accessHome(frame: Frame, mnemonic: string, bank: Bank, number: number, slot: number): Instruction[] {
  const register = wholeRegister[bank](number);
  if (bank === 'x') return accessFrame(mnemonic, register, frame.spillOffset + 8 * slot);
  const perVector = bank === 'z' ? 1 : 8;
  let offset = bank === 'z' ? frame.predicateVectors + slot : slot;
  const steps: Instruction[] = [];
  for (; offset >= vectorReach; offset -= greatestVectorStep * perVector) {
    steps.push(
      instruction('addsvl', x(linkRegister), steps.length > 0 ? x(linkRegister) : sp, immediate(greatestVectorStep)),
    );
  }
  return [
    ...steps,
    instruction(mnemonic, register, memory(steps.length > 0 ? x(linkRegister) : sp, ...inVectors(offset))),
  ];
}

function finishItem(item: Item, { numbers, homes }: Allocation, frame: Frame): Line[] {
  const numberOf = ({ registers }: Slot): number => numbers.get(registers[0]) as number;
  switch (item.kind) {
    case 'instruction': {
      const operands: Record<string, number> = Object.assign({}, item.operands);
      for (const slot of item.slots) operands[slot.field as string] = numberOf(slot);
      return [{ kind: item.kind, spelling: item.spelling, operands, slots: [], jump: item.jump }];
    }
    case 'copy': {
      const [to, from] = item.slots.map(numberOf);
      return to === from ? [] : [instruction('mov', ...[to, from].map(movedRegister[item.slots[0].registers[0].bank]))];
    }
    case 'pin':
      return [];
    case 'stackArgument': {
      const register = general(numberOf(item.slots[0]), item.bits);
      const loads = accessFrame('ldr', register, frame.bytes + item.offset);
      if (item.appleOffset === item.offset) return loads;
      const onApple = accessFrame('ldr', register, frame.bytes + item.appleOffset, loads.length > 1);
      return loads.map((load, i) => ({ ...load, onApple: onApple[i] }));
    }
    case 'spill':
    case 'reload':
      return accessHome(
        frame,
        item.kind === 'spill' ? 'str' : 'ldr',
        item.home.bank,
        numberOf(item.slots[0]),
        homes.get(item.home) as number,
      );
    default:
      return [item];
  }
}

export function finishFunction(selected: MachineFunction, allocation: Allocation): FinishedFunction {
  const frame = layOutFrame(selected, allocation);
  const body = allocation.items.flatMap((item) => finishItem(item, allocation, frame));
  const lines = [...prologue(frame, selected.usesZa), ...body, ...epilogue(frame, selected.usesZa)];
  const targets = new Set(lines.map((line) => (line.kind === 'instruction' ? line.jump?.label : undefined)));
  return {
    signature: selected.signature,
    lines: lines.filter((line) => line.kind !== 'label' || targets.has(line.name)),
  };
}
