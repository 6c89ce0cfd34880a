/** How translated code divides its part of the store. */
import { layout } from '../layout.js';

const KiB = 1024;

export const scratch = {
  /** An i32: how many more instructions may start a loop's next turn, or another region. */
  fuel: layout.scratch,
  /** An i32 that stands for the mode. */
  mode: layout.scratch + 4,
  /** Two i64: the operands of a comparison whose flags have not been worked out. */
  compared: layout.scratch + 8,
  /** For emitters to use as they like within one instruction, up to `jumps`. */
  work: layout.scratch + 4 * KiB,
  /** See jumps.ts. It takes 256 KiB. */
  jumps: layout.scratch + 256 * KiB,
  /** See tlb.ts. The slots take 256 KiB, and the spans 128 KiB. */
  slots: layout.scratch + 512 * KiB,
  spans: layout.scratch + 768 * KiB,
} as const;
