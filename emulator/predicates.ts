/** Predicates as counters, and the flags that predicates set. */
import type { Cpu } from './cpu.js';
import { pOffset } from './layout.js';

/** The lanes of `count` vectors that a predicate-as-counter makes active. */
export function counterLanes(cpu: Cpu, predicate: number, size: number, count: number): boolean[] {
  const counter = cpu.store.view.getUint16(pOffset(predicate), true);
  // The lowest set bit marks the counter's own element size, and the count stands above it.
  const elementBytes = counter & -counter & 15;
  const activeBytes = ((counter & (cpu.vectorBytes * 8 - 1)) - elementBytes) / 2;
  const isInverted = counter >= 0x8000;
  return Array.from({ length: count * cpu.laneCount(size) }, (_, lane) => {
    const byte = (lane * size) / 8;
    return elementBytes !== 0 && byte % elementBytes === 0 && byte < activeBytes !== isInverted;
  });
}

/** Writes a counter with `active` of `total` lanes: the first ones, or if `fromTop` the last. */
export function setCounter(
  cpu: Cpu,
  predicate: number,
  size: number,
  active: number,
  total: number,
  fromTop = false,
): void {
  cpu.p(predicate).fill(0);
  if (active === 0) return;
  const isInverted = fromTop || active === total;
  const count = isInverted ? total - active : active;
  cpu.store.view.setUint16(pOffset(predicate), (isInverted ? 0x8000 : 0) | (((2 * count + 1) * size) / 8), true);
}

/** NZCV for a result under a mask: first active, none active, last not active. */
export function predicateFlags(result: readonly boolean[], mask?: readonly boolean[]): number {
  const governed = mask ? result.filter((_, lane) => mask[lane]) : result;
  return (governed[0] ? 8 : 0) | (governed.includes(true) ? 0 : 4) | (governed.at(-1) ? 0 : 2);
}
