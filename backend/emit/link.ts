/** A build as position-independent machine code. */
import type { FunctionRole } from '../../compiler/interface.js';
import type { Build } from '../build.js';
import { Bytes } from './bytes.js';
import { type EncodedFunction, encodeFunctions } from './layout.js';

export interface Image {
  readonly code: Uint8Array;
  /** Where each function starts. */
  readonly entries: Partial<Record<FunctionRole, number>>;
}

/** Functions one after another, and where each starts. */
export function joinFunctions(functions: readonly EncodedFunction[]): { text: Bytes; starts: number[] } {
  const text = new Bytes();
  const starts = functions.map(({ code }) => {
    const start = text.length;
    for (const { word } of code) text.integers(4, word);
    return start;
  });
  return { text, starts };
}

export function link(build: Build): Image {
  const functions = encodeFunctions(build);
  const { text, starts } = joinFunctions(functions);
  return {
    code: text.toArray(),
    entries: Object.fromEntries(functions.map(({ signature }, i) => [signature.role, starts[i]])),
  };
}
