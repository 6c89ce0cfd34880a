/** The parts of QEMU's `virt` board that a bare-metal program needs: its memories, and a UART for output. */
import type { Elf } from '../elf.js';
import { type Memory, permissions } from '../memory.js';
import { type Access, hex } from '../trap.js';
import { Halt } from './exception.js';

interface Window {
  readonly name: string;
  readonly start: number;
  readonly length: number;
  /** Some of `rwx`. A device without it is not emulated. */
  readonly access?: string;
  readonly isSecure?: boolean;
}

const mebibyte = 2 ** 20;
export const ram: Window = { name: 'RAM', start: 0x40000000, length: 128 * mebibyte, access: 'rwx' };
const uart: Window = { name: 'the UART', start: 0x09000000, length: 0x1000, access: 'rw' };

const windows: readonly Window[] = [
  ram,
  uart,
  { name: 'flash memory', start: 0, length: 64 * mebibyte, access: 'rx', isSecure: true },
  { name: 'flash memory', start: 0x04000000, length: 64 * mebibyte, access: 'rx' },
  { name: 'secure RAM', start: 0x0e000000, length: 16 * mebibyte, access: 'rwx', isSecure: true },
  { name: 'the interrupt controller', start: 0x08000000, length: mebibyte },
  { name: 'the real-time clock', start: 0x09010000, length: 0x1000 },
  { name: 'the firmware configuration device', start: 0x09020000, length: 0x18 },
  { name: 'the secure UART', start: 0x09040000, length: 0x1000, isSecure: true },
  { name: 'the secure GPIO controller', start: 0x090b0000, length: 0x1000, isSecure: true },
  { name: 'a virtio device', start: 0x0a000000, length: 0x4000 },
  { name: 'the PCIe bus', start: 0x10000000, length: 0x2f000000 },
];

export const boardBytes = 273 * mebibyte;

const holds = ({ start, length }: Window, address: number, bytes = 1): boolean =>
  address >= start && address + bytes <= start + length;

export const isRam = (address: number, bytes: number): boolean => holds(ram, address, bytes);

/** The PL011's flag register, which says that nothing has arrived and all is sent. */
const uartFlags = { offset: 0x18, value: 0x90 };

export class Board {
  private isSending = false;

  constructor(
    private readonly memory: Memory,
    private readonly send: (bytes: Uint8Array) => void,
  ) {
    for (const { start, length, access, name } of windows) {
      if (access) memory.map(start, length, permissions(access), name);
    }
    memory.poke(uart.start + uartFlags.offset, Uint8Array.of(uartFlags.value));
  }

  /** Copies the segments to their physical addresses. Gives the entry point, and the end of what lies in RAM. */
  load(elf: Elf): { entry: number; end: number } {
    if (elf.kind !== 'executable' && elf.kind !== 'relocatable') elf.refuse('is not an executable: link it first');
    const segments = elf.segments().filter(({ kind, length }) => kind === 'load' && length > 0);
    if (segments.length === 0) elf.refuse('has nothing to load');
    let [entry, end] = [elf.entry, ram.start];
    for (const { address, physicalAddress, length, bytes } of segments) {
      if (!windows.some((window) => window.access?.includes('x') && holds(window, physicalAddress, length))) {
        elf.refuse(
          `has ${length} bytes at ${hex(physicalAddress)}, outside the RAM from ${hex(ram.start)} to ` +
            `${hex(ram.start + ram.length)}: link it with --image-base=0x40200000`,
        );
      }
      this.memory.poke(physicalAddress, bytes);
      if (elf.entry >= address && elf.entry < address + length) entry = elf.entry - address + physicalAddress;
      end = Math.max(end, physicalAddress + length);
    }
    return { entry, end };
  }

  /** Whether anything answers at an address. A device that is not emulated gives a `Halt`. */
  answer(address: number, access: Access, isSecure: boolean): boolean | Halt {
    const window = windows.find((candidate) => holds(candidate, address) && (isSecure || !candidate.isSecure));
    if (!window) return false;
    if (!window.access) return new Halt(`${hex(address)} belongs to ${window.name}, which is not emulated`);
    if (!permissions(window.access)[access]) return new Halt(`cannot ${access} ${hex(address)}, in ${window.name}`);
    this.isSending ||= address === uart.start && access === 'write';
    return true;
  }

  /** Call it after each instruction: the UART sends the byte that was stored, if the store completed. */
  settle(hasCompleted: boolean): void {
    if (!this.isSending) return;
    this.isSending = false;
    if (hasCompleted) this.send(this.memory.peek(uart.start, 1));
    this.memory.poke(uart.start, new Uint8Array(4));
  }
}
