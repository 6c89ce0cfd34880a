/** The driver behind vector loads and stores: it moves a list of elements, all or nothing. */
import type { RegisterList, Transfer } from '../../../isa/forms/memory/operations.js';
import type { Cpu } from '../../cpu.js';
import { ffr, zOffset } from '../../layout.js';

export interface Element {
  /** Where it lies among the registers, as an offset into the store. */
  readonly place: number;
  readonly address: bigint;
  readonly isActive: boolean;
}

export const lanePlace = (register: number, size: number, lane: number): number =>
  zOffset(register) + (lane * size) / 8;

/** The address of an element, counted from `base`. */
export const addressOf = (base: bigint, { memorySize }: Transfer, element: number): bigint =>
  base + BigInt((element * memorySize) / 8);

/** `xm` elements past `xn`. */
export const indexedBase = (cpu: Cpu, { xn, xm, memorySize }: Transfer & { xn: number; xm: number }): bigint =>
  cpu.xOrSp(xn) + cpu.x(xm) * BigInt(memorySize / 8);

/** `lanes` elements of each register in a list, in the order that they have in memory. */
export function listElements(
  args: Transfer & RegisterList & { zt: number },
  base: bigint,
  lanes: number,
  isActive: (position: number, lane: number) => boolean,
): Element[] {
  const { size, count, stride = 1, interleaved, zt } = args;
  const elements: Element[] = [];
  for (let position = 0; position < count * lanes; position++) {
    const member = interleaved ? position % count : Math.floor(position / lanes);
    const lane = interleaved ? Math.floor(position / count) : position % lanes;
    elements.push({
      place: lanePlace(zt + member * stride, size, lane),
      address: addressOf(base, args, position),
      isActive: isActive(position, lane),
    });
  }
  return elements;
}

/** Inactive elements load as zero and touch no memory. After a trap, no register and no byte has changed. */
export function transferElements(cpu: Cpu, transfer: Transfer, elements: readonly Element[]): void {
  const { memory, store } = cpu;
  const { size, memorySize, signed } = transfer;
  if (transfer.direction === 'store') {
    const active = elements.filter(({ isActive }) => isActive);
    for (const { address } of active) memory.check(address, memorySize / 8, 'write');
    for (const { address, place } of active) memory.save(address, memorySize, store.read(place, memorySize));
    return;
  }
  const values = elements.map(({ address, isActive }) => (isActive ? memory.load(address, memorySize) : 0n));
  elements.forEach(({ place }, index) => {
    store.write(place, size, signed ? BigInt.asIntN(memorySize, values[index]) : values[index]);
  });
}

const pageOf = (address: bigint): bigint => address >> 12n;

/**
 * A first-fault or non-fault load of one vector. It clears FFR from the first element that it gives up on, and later
 * elements load as zero.
 *
 * The architecture lets it give up on any element that may not trap. Like QEMU, it does so where a later element
 * straddles two pages, and where a contiguous load moves on to another page.
 */
export function loadSpeculatively(
  cpu: Cpu,
  transfer: Transfer,
  elements: readonly Element[],
  isContiguous: boolean,
): void {
  const bytes = transfer.memorySize / 8;
  const first = elements.findIndex(({ isActive }) => isActive);
  const isReadable = (lane: number): boolean =>
    (lane === first && transfer.traps === 'first') ||
    (cpu.memory.reach(elements[lane].address, bytes, 'read') === bytes &&
      !cpu.memory.monitor?.(elements[lane].address, bytes, 'read'));
  const isDeclined = (lane: number): boolean => {
    const { address } = elements[lane];
    if (lane === first) return transfer.traps === 'none' && pageOf(address) !== pageOf(elements[0].address);
    return pageOf(isContiguous ? elements[first].address : address) !== pageOf(address + BigInt(bytes - 1));
  };
  const failed = elements.findIndex(({ isActive }, lane) => isActive && (isDeclined(lane) || !isReadable(lane)));
  const valid = failed < 0 ? elements.length : failed;
  const attempted = elements.map((element, lane) => ({
    ...element,
    isActive: lane === first ? isReadable(lane) : element.isActive && lane < valid,
  }));
  transferElements(cpu, transfer, attempted);
  const flags = cpu.p(ffr);
  for (let bit = (valid * transfer.size) / 8; bit < cpu.vectorBytes; bit++) flags[bit >> 3] &= ~(1 << (bit & 7));
}
