/** Sets of positions: when a virtual register is live, or a physical one or a spill slot is taken. */

/** The start and then the exclusive end of each run of positions. The runs are in order and do not overlap. */
export type Segments = readonly number[];

/** The place of the first run that ends after a position. */
function firstEndingAfter(segments: Segments, position: number): number {
  let low = 0;
  let high = segments.length >> 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (segments[2 * middle + 1] > position) high = middle;
    else low = middle + 1;
  }
  return 2 * low;
}

export function fitsBetween(taken: Segments, wanted: Segments): boolean {
  for (let i = 0; i < wanted.length; i += 2) {
    const next = firstEndingAfter(taken, wanted[i]);
    if (next < taken.length && taken[next] < wanted[i + 1]) return false;
  }
  return true;
}

/** Adds a run, joining it to those that it touches. */
export function include(segments: number[], start: number, end: number): void {
  const first = firstEndingAfter(segments, start - 1);
  let last = first;
  while (last < segments.length && segments[last] <= end) last += 2;
  if (last === first) segments.splice(first, 0, start, end);
  else {
    segments[first] = Math.min(start, segments[first]);
    segments[first + 1] = Math.max(end, segments[last - 1]);
    if (last > first + 2) segments.splice(first + 2, last - first - 2);
  }
}

export function occupy(taken: number[], wanted: Segments): void {
  for (let i = 0; i < wanted.length; i += 2) include(taken, wanted[i], wanted[i + 1]);
}

export function lengthOf(segments: Segments): number {
  let length = 0;
  for (let i = 0; i < segments.length; i += 2) length += segments[i + 1] - segments[i];
  return length;
}
