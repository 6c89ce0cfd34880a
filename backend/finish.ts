/** Puts physical registers into the instructions, turns pseudo-instructions into real ones, and adds the frame. */
import type { Allocation } from './allocate/index.js';
import { epilogue, type Frame, framePointer, layOutFrame, linkRegister, prologue } from './frame.js';
import { instruction, tryInstruction } from './machine/instruction.js';
import {
  type Bank,
  type FinishedFunction,
  type Instruction,
  type MachineFunction,
  noSlots,
  type Pseudo,
  type Register,
} from './machine/ir.js';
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

function numbered(
  { spelling, operands: placeholders, slots, jump }: Instruction,
  { numbers }: Allocation,
): Instruction {
  const operands: Record<string, number> = Object.assign({}, placeholders);
  for (let i = 0; i < slots.length; i++)
    operands[slots[i].field as string] = numbers[slots[i].registers[0].id] as number;
  return { kind: 'instruction', spelling, operands, slots: noSlots, jump };
}

/** What a pseudo-instruction comes to. */
function expanded(item: Pseudo, allocation: Allocation, frame: Frame): Instruction[] {
  const { numbers, homes } = allocation;
  const finished = (instructions: Instruction[]): Instruction[] =>
    instructions.map((each) => numbered(each, allocation));
  switch (item.kind) {
    case 'copy': {
      const ends = item.slots.map(({ registers }) => registers[0]);
      if (numbers[ends[0].id] === numbers[ends[1].id]) return [];
      return finished([instruction('mov', ...ends.map(movedRegister[ends[0].bank]))]);
    }
    case 'pin':
      return [];
    case 'stackArgument': {
      const register = general(item.slots[0].registers[0], item.bits);
      const loads = finished(accessFrame('ldr', register, frame.bytes + item.offset));
      if (item.appleOffset === item.offset) return loads;
      const onApple = finished(accessFrame('ldr', register, frame.bytes + item.appleOffset, loads.length > 1));
      return loads.map((load, i) => ({ ...load, onApple: onApple[i] }));
    }
    case 'spill':
    case 'reload': {
      const mnemonic = item.kind === 'spill' ? 'str' : 'ldr';
      return finished(accessHome(frame, mnemonic, item.slots[0].registers[0], homes.get(item.home) as number));
    }
  }
}

export function finishFunction(selected: MachineFunction, allocation: Allocation): FinishedFunction {
  const frame = layOutFrame(selected, allocation);
  const lines = prologue(frame, selected.usesZa);
  allocation.items.forEach((item) => {
    if (item.kind === 'instruction') lines.push(numbered(item, allocation));
    else if (item.kind === 'label' || item.kind === 'comment') lines.push(item);
    else lines.push(...expanded(item, allocation, frame));
  });
  lines.push(...epilogue(frame, selected.usesZa));
  const targets = new Set(lines.map((line) => (line.kind === 'instruction' ? line.jump?.label : undefined)));
  return {
    signature: selected.signature,
    lines: lines.filter((line) => line.kind !== 'label' || targets.has(line.name)),
  };
}
