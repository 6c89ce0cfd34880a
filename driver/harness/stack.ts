/**
 * The stack of one call. It starts closed, and opens as the code touches it, so every first access to a deeper part
 * is checked against SP without slowing the rest down.
 */
import type { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import type { Trap } from '../../emulator/trap.js';
import { formatBytes, limits } from '../limits.js';
import { fillWithPoison } from './buffers.js';
import { violation } from './fault.js';

/** Windows grows a stack through one guard page, so none may be skipped. */
const pageBytes = 4096;
/** SP on entry. */
export const stackTop = 0x7f_0000_0000;
const bottom = stackTop - limits.stackBytes;
/** A fault this far below the stack is still taken for an overflow. */
const reach = 2 ** 30;

const pageOf = (address: number): number => address - (address % pageBytes);

export class Stack {
  /** The lowest address that is open, and the lowest page that has been touched. */
  private floor = stackTop;
  private deepestPage = stackTop;

  constructor(
    private readonly cpu: Cpu,
    slots: readonly bigint[],
  ) {
    const { memory } = cpu;
    memory.unmap(bottom, reach);
    memory.map(bottom, limits.stackBytes, permissions(''), 'the stack below SP');
    fillWithPoison(memory, bottom, limits.stackBytes);
    memory.map(stackTop, 8 * slots.length, permissions('rw'), 'the stack arguments');
    for (const [index, slot] of slots.entries()) memory.save(stackTop + 8 * index, 64, slot);
    cpu.setXOrSp(31, BigInt(stackTop));
  }

  private get pointer(): number {
    return Number(this.cpu.xOrSp(31));
  }

  /** Where a trap hit the closed part, if it did. */
  closedAddress({ fault }: Trap): number | undefined {
    const address = Number(fault?.address);
    return address < this.floor && address > bottom - reach ? address : undefined;
  }

  /** Lets one instruction through. SP is judged after it, because a push moves SP as it stores. */
  admit(address: number, runInstruction: () => void): void {
    if (address < bottom) violation(`it needs more than ${formatBytes(limits.stackBytes)} of stack`);
    if (pageOf(address) < this.deepestPage - pageBytes) violation('it skips a page of the stack without probing it');
    this.deepestPage = Math.min(this.deepestPage, pageOf(address));
    this.moveFloor(this.deepestPage);
    const before = this.pointer;
    runInstruction();
    const lowest = Math.min(before, this.pointer);
    if (address < lowest) violation(`it touches the stack ${lowest - address} bytes below SP`);
    this.closeBelowPointer();
  }

  /** Called after every instruction, this also catches the use of a frame that has been given up. */
  closeBelowPointer(): void {
    if (this.pointer % 16 !== 0) violation('SP is not a multiple of 16');
    if (this.pointer > this.floor) this.moveFloor(Math.min(this.pointer, stackTop));
  }

  private moveFloor(floor: number): void {
    const access = permissions(floor < this.floor ? 'rw' : '');
    this.cpu.memory.protect(Math.min(floor, this.floor), Math.abs(floor - this.floor), access);
    this.floor = floor;
  }
}
