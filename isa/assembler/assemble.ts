/** A source in LLVM's syntax to a flat image. */
import type { Profile } from '../features.js';
import { assign, directiveNamed } from './directives.js';
import { ProblemLog } from './errors.js';
import { Instructions, type SourceLine } from './instructions.js';
import { ExpansionBudget } from './limits.js';
import { Expander } from './macros.js';
import { type IncludeReader, Preprocessor } from './preprocessor.js';
import { Program } from './program.js';
import { argumentsOf, headOf, partOf, type Statement, statementsOf } from './source.js';

export interface AssembleOptions {
  /** What errors call the source. */
  readonly name?: string;
  /** Of the first byte. */
  readonly address?: number;
  /** Makes an instruction that this CPU lacks an error. */
  readonly profile?: Profile;
  readonly readInclude?: IncludeReader;
}

export interface Assembly {
  /** The sections in order of appearance, `.text` first. */
  readonly bytes: Uint8Array;
  /** The address of each label, but for numbered ones and those that start with `.L`. */
  readonly symbols: ReadonlyMap<string, number>;
  /** One for each instruction, in order of address. */
  readonly lines: readonly SourceLine[];
}

function perform(statement: Statement, program: Program, instructions: Instructions): void {
  const [name, rest] = headOf(statement);
  const written = { text: statement.text.slice(0, name.length), start: 0 };
  if (name && rest.text === ':') program.symbols.define(written.text, program.now);
  else if (rest.text.startsWith('=')) assign(program, [written, partOf(rest, 1)], statement);
  else if (/^\.req\s/i.test(rest.text)) instructions.alias(name, partOf(rest, '.req'.length));
  else if (name === '.unreq') instructions.alias(rest.text);
  else if (name === '.ltorg' || name === '.pool') instructions.flushPool();
  else if (name === '.inst') for (const word of argumentsOf(rest)) instructions.addEncoded(statement, word);
  else if (name.startsWith('.')) directiveNamed(name, program)(program, argumentsOf(rest), statement);
  else instructions.add(statement);
}

/** Throws an `AssemblyError` that lists the source's mistakes. */
export function assemble(text: string, options: AssembleOptions = {}): Assembly {
  const { name = '<input>', address = 0, profile, readInclude } = options;
  if (!Number.isSafeInteger(address) || address < 0 || address % 4 !== 0) {
    throw new RangeError(`the address must be a multiple of 4 from 0 to 2^53, not ${address}`);
  }
  const [log, budget, program] = [new ProblemLog(), new ExpansionBudget(), new Program()];
  const instructions = new Instructions(program, profile);
  const lines = new Preprocessor(log, budget, profile, readInclude).run(name, text);
  // What follows a missing header or a broken condition would only add noise.
  log.throwIfAny();
  const expander = new Expander(program, log, budget, (statement) => perform(statement, program, instructions));
  expander.run(lines.flatMap(statementsOf));
  for (const [section, statement] of instructions.waitingPools()) {
    program.sections.enter(section);
    log.attempt(statement, () => instructions.flushPool());
  }
  const bytes = program.finish(address, log);
  log.throwIfAny();
  return { bytes, symbols: program.symbols.labels(), lines: instructions.lines.sort((a, b) => a.address - b.address) };
}
