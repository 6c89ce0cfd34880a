/** Lanes that hold several narrower numbers, the first in the lowest bits. */
import { extend } from '../integer/arithmetic.js';

export const unpack = (lane: bigint, count: number, size: number, isSigned: boolean): bigint[] =>
  Array.from({ length: count }, (_, index) => extend(lane >> BigInt(index * size), size, isSigned));

export const pack = (parts: readonly bigint[], size: number): bigint =>
  parts.reduceRight((lane, part) => (lane << BigInt(size)) | BigInt.asUintN(size, part), 0n);
