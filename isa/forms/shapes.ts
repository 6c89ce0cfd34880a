/** Element sizes and operand shapes that rows of every area share. */

/** In bits. */
export type Size = 8 | 16 | 32 | 64 | 128;

export interface Element {
  readonly size: Size;
  /** As in `z0.s` and `s0`. */
  readonly suffix: string;
  /** Of its size in bytes. */
  readonly log2: number;
  /** The usual two-bit size field. */
  readonly code: string;
}

export const B: Element = { size: 8, suffix: 'b', log2: 0, code: '00' };
export const H: Element = { size: 16, suffix: 'h', log2: 1, code: '01' };
export const S: Element = { size: 32, suffix: 's', log2: 2, code: '10' };
export const D: Element = { size: 64, suffix: 'd', log2: 3, code: '11' };
export const Q: Element = { size: 128, suffix: 'q', log2: 4, code: '11' };

const elements = [B, H, S, D, Q];
export const BHSD: readonly Element[] = [B, H, S, D];
export const HSD: readonly Element[] = [H, S, D];
export const wider = (element: Element, steps = 1): Element => elements[element.log2 + steps];
export const narrower = (element: Element, steps = 1): Element => elements[element.log2 - steps];

/** A Neon arrangement, such as `4s`. */
export interface Arrangement extends Element {
  readonly lanes: number;
  readonly name: string;
  /** The Q bit: 1 for all 128 bits. */
  readonly q: string;
}

export function arrangement(element: Element, bits: 64 | 128): Arrangement {
  const lanes = bits / element.size;
  return { ...element, lanes, name: `${lanes}${element.suffix}`, q: bits === 128 ? '1' : '0' };
}

/** Both widths of each element, without `1d`. */
export const arrangements = (from: readonly Element[]): Arrangement[] =>
  from.flatMap((element) => [arrangement(element, 64), arrangement(element, 128)]).filter(({ lanes }) => lanes > 1);

/** How many registers a multi-vector instruction takes. */
export type Count = 2 | 4;
export const counts: readonly Count[] = [2, 4];

/** The bits of a list's first register, whose number is a multiple of the list's length: 5, 4 or 3 of them. */
export const aligned = (field: string, count: number): string => `${field}[4:${Math.log2(count)}]`;

/** The syntax of `count` Z registers. A single one has no braces. */
export const zs = (field: string, count: number, { suffix }: Element): string =>
  count === 1 ? `z<${field}>.${suffix}` : `<${field}:list z ${count} ${suffix}>`;

export const v = (field: string, { name }: Arrangement): string => `v<${field}>.${name}`;

/** A scalar in a vector register, such as `s0`. */
export const scalar = (field: string, { suffix }: Element): string => `${suffix}<${field}>`;
