/** Bitmask immediates: a rotated run of ones, repeated through 64 bits, as the 13-bit code `N:immr:imms`. */
import type { OperandKind } from '../operands.js';
import { OperandError } from '../scanner.js';

/** The width of the pattern that a code repeats: 2 to 64 bits, or less if the code is reserved. */
export const bitmaskPeriod = (code: number): number => 2 ** (31 - Math.clz32(((code >> 6) & 64) | (~code & 63)));

/** The low `size` bits, repeated through 64. */
export const replicate = (value: bigint, size: number): bigint =>
  BigInt.asUintN(size, value) * ((2n ** 64n - 1n) / (2n ** BigInt(size) - 1n));

export function isBitmask(code: number): boolean {
  const period = bitmaskPeriod(code);
  return period >= 2 && code % period !== period - 1;
}

/** All 64 bits of a code that is not reserved. */
export function decodeBitmask(code: number): bigint {
  const period = bitmaskPeriod(code);
  const run = replicate((2n << BigInt(code % period)) - 1n, period);
  return BigInt.asUintN(64, ((run << 64n) | run) >> BigInt((code >> 6) % period));
}

/** The code for the low `size` bits of a value, if there is one. */
export function encodeBitmask(value: bigint, size: number): number | undefined {
  const mask = replicate(value, size);
  let period = 2;
  while (replicate(mask, period) !== mask) period *= 2;
  const ones = BigInt.asUintN(period, mask).toString(2).replaceAll('0', '').length;
  if (ones === 0 || ones === period) return undefined;
  const unrotated = (period === 64 ? 4096 : (-2 * period) & 63) | (ones - 1);
  for (let rotation = 0; rotation < period; rotation++) {
    const code = unrotated | (rotation << 6);
    if (decodeBitmask(code) === mask) return code;
  }
  return undefined;
}

/** `<imm:bitmask 32>` is a code's value in 32 bits. With `<imm:bitmask 32 inverted>`, the text has its complement. */
export const bitmask: OperandKind = {
  print(code, [size, inverted]) {
    const mask = decodeBitmask(code);
    return `0x${BigInt.asUintN(+size, inverted ? ~mask : mask).toString(16)}`;
  },
  parse(scanner, [size, inverted]) {
    const value = scanner.value()?.number;
    if (value === undefined) return undefined;
    const excess = BigInt.asIntN(64, value) >> BigInt(size);
    const code = excess === 0n || excess === -1n ? encodeBitmask(inverted ? ~value : value, +size) : undefined;
    if (code === undefined) throw new OperandError(`expected a ${size}-bit mask that repeats a rotated run of ones`);
    return code;
  },
};
