/** Compiled functions. Each is a module of its own, compiled once in a process and instantiated once for each Cpu. */
import { Code, type Local, type Signature } from './wasm/code.js';
import { encodeModule } from './wasm/module.js';

export interface Routine extends Signature {
  /** Absent if the host supplies the function. */
  readonly module?: WebAssembly.Module;
  readonly callees: readonly Routine[];
  /** In place of a module: a function in JavaScript that is the same for every Cpu. */
  readonly implementation?: Callable;
}

export type Body = Code<Routine>;
export type Build = (code: Body, ...parameters: Local[]) => void;

/** A function with a result must end in `code.return`. */
export function compileRoutine(signature: Signature, build: Build): Routine {
  const code = new Code<Routine>(signature);
  build(code, ...code.parameters);
  return { ...signature, module: new WebAssembly.Module(encodeModule(code)), callees: code.callees };
}

const helpers = new Map<string, Routine>();

/**
 * A function that translations share, built when its name is first seen. So the name must spell out everything that
 * `build` depends on, such as the vector length. Long lane loops belong here: they are compiled and optimised once.
 */
export function helper(name: string, signature: Signature, build: Build): Routine {
  const routine = helpers.get(name) ?? compileRoutine(signature, build);
  helpers.set(name, routine);
  return routine;
}

export type Callable = (...operands: never[]) => unknown;

/** The routines as they run on one memory. */
export class Instances {
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 16 });
  private readonly known = new WeakMap<Routine, Callable>();

  constructor(private readonly memory: WebAssembly.Memory) {}

  supply(routine: Routine, implementation: Callable): void {
    this.known.set(routine, implementation);
  }

  of(routine: Routine): Callable {
    const known = routine.implementation ?? this.known.get(routine);
    if (known) return known;
    if (!routine.module) throw new Error('the host has not supplied a function that translated code calls');
    const imports: WebAssembly.ModuleImports = { memory: this.memory, table: this.table };
    for (const [index, callee] of routine.callees.entries()) imports[index] = this.of(callee);
    const run = new WebAssembly.Instance(routine.module, { '': imports }).exports.run as Callable;
    this.known.set(routine, run);
    return run;
  }
}
