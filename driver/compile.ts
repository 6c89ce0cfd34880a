/** The library's `compile`. */
import { type IrStage, irStages, writeAssembly, writeHeader, writeObject } from '../backend/index.js';
import { listed } from '../dsl/diagnostics.js';
import { buildOf, type KernelOptions, kernelsOf } from './build.js';
import { InputError } from './errors.js';

export { type IrStage, irStages };

export interface CompileOptions extends KernelOptions {
  /** Specialises the code for one streaming vector length, in bits. Without it, the code runs at any. */
  readonly svl?: number;
  /** Writes SME and SVE instructions as `.inst` words, for assemblers that predate them. */
  readonly inst?: boolean;
}

/** Every kernel of a source, or the one that was picked. */
export interface Compilation {
  /** Their names. */
  readonly kernels: readonly string[];
  /** The text of the `.S` file. */
  readonly assembly: string;
  /** The text of the `.h` file. */
  readonly header: string;
  /** The same code as an ELF object. */
  object(): Uint8Array;
  /** Which instructions each statement uses, and why. For people: the wording may change. */
  explain(): string;
  /** One stage of the compiler as text. For people: the format may change. */
  dump(stage: IrStage): string;
}

/** Throws a `CompileError` that lists the source's mistakes. */
export function compile(source: string, options: CompileOptions = {}): Compilation {
  const builds = kernelsOf(source, options).map((kernel) => buildOf(kernel, options, options.svl, { isTrusted: true }));
  const joined = (parts: readonly string[]): string => parts.map((part) => `${part.trimEnd()}\n`).join('\n');
  return {
    kernels: builds.map(({ kernel }) => kernel.name),
    assembly: joined(builds.map((build) => writeAssembly(build, { inst: options.inst }))),
    header: joined(builds.map((build) => writeHeader(build))),
    object: () => writeObject(...builds),
    explain: () => joined(builds.map((build) => build.explain())),
    dump: (stage) => {
      if (!irStages.includes(stage)) throw new InputError(`a stage is ${listed(irStages, 'or')}, not '${stage}'`);
      return joined(builds.map((build) => build.dump(stage)));
    },
  };
}
