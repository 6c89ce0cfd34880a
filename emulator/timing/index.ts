/** The timing model: an estimate, from the executed stream and a table of a chip's costs. */
export { appleM4 } from './apple-m4.js';
export { type Chip, type ChipEntry, ChipError, parseChip } from './chip.js';
export { type Cause, causes } from './costs.js';
export { peaksOf } from './peaks.js';
export type { Assumption, InstructionTiming, TimingReport } from './report.js';
export { Timer, type TimerOptions } from './timer.js';
