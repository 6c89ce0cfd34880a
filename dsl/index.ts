/** The language's front door: source text in, a checked program out. Mistakes throw a CompileError. */
import { checkDefinitions, flattenEntries } from './checker/program.js';
import { parseDefinitions, parseScheduleEntries } from './parser/parse.js';
import type { Directive, Program } from './program.js';
import type { Source } from './source.js';

export interface CheckOptions {
  /** Dimensions to turn into numbers, in every kernel that has them. */
  readonly define?: Readonly<Record<string, number>> | undefined;
}

export function checkProgram(source: Source, options: CheckOptions = {}): Program {
  return checkDefinitions(source, parseDefinitions(source), new Map(Object.entries(options.define ?? {})));
}

/** Parses the inside of a schedule. With no kernel at hand, the targets of `for` are left for the compiler to check. */
export function parseDirectives(source: Source): Directive[] {
  return flattenEntries(parseScheduleEntries(source));
}
