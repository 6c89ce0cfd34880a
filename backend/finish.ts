/** Puts physical registers into the instructions, turns pseudo-instructions into real ones, and adds the frame. */
import type { Allocation } from './allocate/index.js';
import { epilogue, type Frame, framePointer, layOutFrame, linkRegister, prologue } from './frame.js';
import { instruction, tryInstruction } from './machine/instruction.js';
import type { Bank, FinishedFunction, Instruction, Item, Line, MachineFunction, Register } from './machine/ir.js';
import { general, immediate, inVectors, memory, type Operand, p, shifted, sp, x, z } from './machine/operands.js';

const wholeRegister = { x, z, p } as const;
const movedRegister: Readonly<Record<Bank, (register: Register) => Operand>> = {
  x,
  z: (register) => z(register, 64),
  p: (register) => p(register, 8),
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

function accessHome(frame: Frame, mnemonic: string, own: Register, slot: number): Instruction[] {
  const { bank } = own;
  const register = wholeRegister[bank](own);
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
  const numbered = ({ spelling, operands: placeholders, slots, jump }: Instruction): Instruction => {
    const operands: Record<string, number> = Object.assign({}, placeholders);
    for (const { field, registers } of slots) operands[field as string] = numbers.get(registers[0]) as number;
    return { kind: 'instruction', spelling, operands, slots: [], jump };
  };
  switch (item.kind) {
    case 'instruction':
      return [numbered(item)];
    case 'copy': {
      const ends = item.slots.map(({ registers }) => registers[0]);
      if (numbers.get(ends[0]) === numbers.get(ends[1])) return [];
      return [numbered(instruction('mov', ...ends.map(movedRegister[ends[0].bank])))];
    }
    case 'pin':
      return [];
    case 'stackArgument': {
      const register = general(item.slots[0].registers[0], item.bits);
      const loads = accessFrame('ldr', register, frame.bytes + item.offset).map(numbered);
      if (item.appleOffset === item.offset) return loads;
      const onApple = accessFrame('ldr', register, frame.bytes + item.appleOffset, loads.length > 1).map(numbered);
      return loads.map((load, i) => ({ ...load, onApple: onApple[i] }));
    }
    case 'spill':
    case 'reload': {
      const mnemonic = item.kind === 'spill' ? 'str' : 'ldr';
      return accessHome(frame, mnemonic, item.slots[0].registers[0], homes.get(item.home) as number).map(numbered);
    }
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
