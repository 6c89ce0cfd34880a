/** The time that an instruction has reached, and the entry of the chip's table that held it up last. */

/** Resources move one of these on in place, since passing fractional numbers between functions would allocate. */
export class Moment {
  /** In cycles of the SME unit. */
  time = 0;
  blame = 0;

  waitFor(time: number, blame: number): void {
    if (time > this.time) {
      this.time = time;
      this.blame = blame;
    }
  }
}

/**
 * What an instruction leaves with its result, to explain a later wait for it. A wait within one pipe is a chain, and so
 * due to the producer's latency. A wait across pipes is due to whatever held the producer up.
 */
export const signature = (pipe: number, latencyEntry: number, blame: number): number =>
  (pipe << 16) | (latencyEntry << 8) | blame;

export const blameFor = (producer: number, pipe: number): number =>
  (producer >> 16 === pipe ? producer >> 8 : producer) & 255;
