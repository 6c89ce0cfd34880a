/** Ranges of guest memory that something was derived from, such as translated code, and whether they have changed. */

export interface Range {
  readonly start: number;
  readonly end: number;
}

export class Watch {
  /** Sorted, and never touching each other. */
  ranges: readonly Range[] = [];
  /** Whether any of them has been written, unmapped or protected since `clear`. */
  isStale = false;

  add(start: number, end: number): void {
    const touching = this.ranges.filter((range) => range.start <= end && range.end >= start);
    const merged = {
      start: Math.min(start, touching[0]?.start ?? start),
      end: Math.max(end, touching.at(-1)?.end ?? end),
    };
    this.ranges = [
      ...this.ranges.filter((range) => range.end < start),
      merged,
      ...this.ranges.filter((range) => range.start > end),
    ];
  }

  overlaps(start: number, end: number): boolean {
    const { ranges } = this;
    if (ranges.length === 0 || end <= ranges[0].start || start >= ranges[ranges.length - 1].end) return false;
    return ranges.some((range) => range.start < end && range.end > start);
  }

  noteChange(start: number, end: number): void {
    this.isStale ||= this.overlaps(start, end);
  }

  clear(): void {
    this.ranges = [];
    this.isStale = false;
  }
}
