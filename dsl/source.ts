/** Source text, and places in it. */

export interface Source {
  /** What messages call it: usually a file's path. */
  readonly name: string;
  readonly text: string;
}

/** Offsets into a source's text, the end exclusive. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

export const textOf = ({ source, start, end }: Span): string => source.text.slice(start, end);
