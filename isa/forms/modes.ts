/** The usual pairs of a row's feature and mode. */
import type { Row } from '../row.js';

export type Availability = Pick<Row, 'feature' | 'mode'>;

export const neon: Availability = { feature: 'base', mode: 'neon' };
export const sve: Availability = { feature: 'sve', mode: 'sve' };
export const sve2: Availability = { feature: 'sve2', mode: 'sve' };
export const sveOnly: Availability = { feature: 'sve', mode: 'sve-only' };
export const sve2Only: Availability = { feature: 'sve2', mode: 'sve-only' };
export const sme2: Availability = { feature: 'sme2', mode: 'streaming' };
/** SVE2.1 has these too, so they also run outside streaming mode. */
export const smeOrSve: Availability = { feature: 'sme', mode: 'sve' };
export const sme2OrSve: Availability = { feature: 'sme2', mode: 'sve' };
