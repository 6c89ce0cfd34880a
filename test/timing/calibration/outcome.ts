/** What a rebuilt benchmark takes and gives. */

/** Those of a row of measurements.tsv. `name` and `work` are words, and the others numbers. */
export type Parameters = Record<string, number> & { name: string; work: string };

/** How much of what the measurement counts (operations, bytes or turns of a loop) was done in the modelled time. */
export interface Outcome {
  readonly work: number;
  readonly ns: number;
}

export type Programs = Record<string, (parameters: Parameters) => Outcome>;
