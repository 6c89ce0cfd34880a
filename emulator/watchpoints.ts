/** Watched ranges of memory, as both the debug registers and the library describe them. */
import type { Access } from './trap.js';

export interface Watchpoint {
  readonly start: bigint;
  readonly end: bigint;
  readonly accesses: readonly Access[];
}

/** The lowest watched byte that an access touches. The top byte of its address does not count. */
export function firstWatchedByte(
  watchpoints: Iterable<Watchpoint>,
  address: bigint | number,
  length: number,
  access: Access,
): bigint | undefined {
  const first = BigInt.asUintN(56, BigInt(address));
  let lowest: bigint | undefined;
  for (const { start, end, accesses } of watchpoints) {
    if (!accesses.includes(access) || end <= first || start >= first + BigInt(length)) continue;
    const byte = start > first ? start : first;
    if (lowest === undefined || byte < lowest) lowest = byte;
  }
  return lowest;
}
