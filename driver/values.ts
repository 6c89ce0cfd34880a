/** Values as text. */
import type { Value } from '../dsl/numbers.js';
import type { ElementType } from '../dsl/types.js';

/** A float narrower than `f64` gets only the digits that tell it from its neighbours in `f32`. */
export function formatValue(value: Value, type: ElementType): string {
  if (Object.is(value, -0)) return '-0';
  if (typeof value === 'bigint' || !['f32', 'f16', 'bf16'].includes(type)) return String(value);
  const decimals = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return String(decimals.find((decimal) => Math.fround(decimal) === value) ?? value);
}
