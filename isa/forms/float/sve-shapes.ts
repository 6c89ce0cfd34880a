/** The operand shapes of SVE's floating-point rows. */
import type { Feature } from '../../features.js';
import type { Behaviour } from '../../operation.js';
import type { Mode, Row } from '../../row.js';
import { type Element, zs } from '../shapes.js';
import { kinds } from './common.js';

export interface Availability {
  readonly feature: Feature;
  readonly mode: Mode;
}

export const inSve: Availability = { feature: 'sve', mode: 'sve' };
export const inSve2: Availability = { feature: 'sve2', mode: 'sve' };
export const notStreaming: Availability = { feature: 'sve', mode: 'sve-only' };
export const sharedWithSme2: Availability = { feature: 'sme2', mode: 'sve' };

export const sveRow = (bits: string, asm: string, does: Behaviour, availability = inSve): Row => ({
  bits,
  asm,
  kinds,
  ...availability,
  does,
});

export const z = (field: string, element: Element): string => zs(field, 1, element);

export const threeVectors = (element: Element, source = element): string =>
  `${z('zd', element)}, ${z('zn', source)}, ${z('zm', source)}`;

/** A predicated destination, then the sources that the fields name. */
export const merging = (element: Element, ...fields: string[]): string =>
  [z('zd', element), 'p<pg>/m', ...fields.map((field) => z(field, element))].join(', ');

/** Bits 23 to 16 of a multiplication by one element in each 128 bits. */
export const indexedBits = (size: number): string =>
  size === 16 ? '0 index[2] 1 index[1:0] zm:3' : size === 32 ? '101 index:2 zm:3' : '111 index:1 zm:4';
