/** How an instruction maps lanes to lanes. Neon, SVE and SME2 rows all describe themselves with this. */
import type { Size } from './shapes.js';

/** Lane `i` is element `first + step * i` of the register, rounded down: lanes may share a wider source. */
export interface Placement {
  /** The shape's size unless given. */
  readonly size?: Size;
  readonly first?: number;
  readonly step?: number;
}

export interface LaneSource extends Placement {
  /** The field with the register's number. `imm` is itself the value of every lane. */
  readonly from: 'zd' | 'zn' | 'zm' | 'za' | 'imm';
  /** Each 128-bit segment reads only its element number `index`. */
  readonly indexed?: boolean;
  /** One register serves the whole group. */
  readonly single?: boolean;
}

export interface LaneShape {
  /** The widest element, which spaces the lanes and the predicate's bits. */
  readonly size: Size;
  /** A Neon or scalar instruction's lane count. It clears the rest of the register. Otherwise, the whole vector. */
  readonly lanes?: number;
  /** Registers in each group. */
  readonly count?: number;
  /** What becomes of lanes that `pg` leaves inactive. */
  readonly predication?: 'merge' | 'zero';
  readonly sources: readonly LaneSource[];
  /** Where results go in `zd`. Its other elements are cleared, or with `keep` stay (for Neon, in the low 128 bits). */
  readonly result?: Placement & { readonly keep?: boolean };
}

export type LaneField = 'zd' | 'zn' | 'zm' | 'za' | 'pg' | 'index' | 'imm';

export const zd: LaneSource = { from: 'zd' };
export const zn: LaneSource = { from: 'zn' };
export const zm: LaneSource = { from: 'zm' };
export const za: LaneSource = { from: 'za' };
export const imm: LaneSource = { from: 'imm' };
export const zmIndexed: LaneSource = { from: 'zm', indexed: true };
export const zmSingle: LaneSource = { from: 'zm', single: true };
