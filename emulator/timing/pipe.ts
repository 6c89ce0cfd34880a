/** A resource that serves one instruction at a time, out of order: a later one may use a gap that others left. */
import type { Moment } from './moment.js';

/** Older gaps are forgotten. */
const gapCount = 16;
const wrap = gapCount - 1;
/** Sums of fractional cycles are not exact. */
const slack = 1e-4;

export class Pipe {
  /** For how long the next reservation holds it. */
  cycles = 0;
  /** When the last reservation ends. */
  private free = 0;
  /** A ring of idle spans before that, in order of time. */
  private readonly starts = new Float64Array(gapCount);
  private readonly ends = new Float64Array(gapCount);
  private newest = 0;
  /** How long the newest was before any of it was used. */
  private opened = 0;

  /** Moves `at` to the first time from which the pipe is free for long enough. */
  reserve(at: Moment, blame: number): void {
    if (at.time > this.free + slack) {
      // Where later instructions keep filling such gaps, the pipe is the limit after all.
      const wasFilled = this.starts[this.newest] + slack > this.ends[this.newest];
      if (wasFilled && at.time - this.free < this.opened + slack) at.blame = blame;
      this.opened = at.time - this.free;
      this.newest = (this.newest + 1) & wrap;
      this.starts[this.newest] = this.free;
      this.ends[this.newest] = at.time;
    } else if (at.time + this.cycles <= this.ends[this.newest] + slack && this.fillGap(at, blame)) {
      return;
    } else {
      at.time = this.free;
      at.blame = blame;
    }
    this.free = at.time + this.cycles;
  }

  private fillGap(at: Moment, blame: number): boolean {
    const { starts, ends, newest } = this;
    const cycles = this.cycles - slack;
    let age = -1;
    for (let older = 0; older < gapCount; older++) {
      const gap = (newest - older) & wrap;
      if (at.time + cycles > ends[gap]) break;
      if (starts[gap] + cycles <= ends[gap]) age = older;
    }
    if (age < 0) return false;
    const gap = (newest - age) & wrap;
    if (at.time > starts[gap] + slack) this.keepIdleBefore(at, age);
    else {
      at.time = starts[gap];
      at.blame = blame;
    }
    starts[gap] = at.time + this.cycles;
    return true;
  }

  /** The part of a gap that stays idle becomes a gap of its own, and the oldest makes way. */
  private keepIdleBefore(at: Moment, age: number): void {
    const { starts, ends, newest } = this;
    for (let older = gapCount - 1; older > age; older--) {
      const gap = (newest - older) & wrap;
      starts[gap] = starts[(gap + 1) & wrap];
      ends[gap] = older === age + 1 ? at.time : ends[(gap + 1) & wrap];
    }
  }
}
