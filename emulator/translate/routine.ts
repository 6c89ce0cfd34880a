/** Compiled functions. Each is a module of its own, compiled once in a process and instantiated once for each Cpu. */
import { Code, type Local, type Signature } from './wasm/code.js';
import { encodeAdapter, encodeModule } from './wasm/module.js';

export interface Routine extends Signature {
  /** Absent if the host supplies the function. */
  readonly module?: WebAssembly.Module;
  readonly callees: readonly Routine[];
  /** In place of a module: a function in JavaScript that is the same for every Cpu. */
  readonly implementation?: Callable;
  /** In place of a module: makes the routine that this one stands for, once it is called. No parameter is a v128. */
  readonly make?: () => Routine;
}

export type Body = Code<Routine>;
export type Build = (code: Body, ...parameters: Local[]) => void;

/** A function with a result must end in `code.return`. */
export function compileRoutine(signature: Signature, build: Build): Routine {
  const code = new Code<Routine>(signature);
  build(code, ...code.parameters);
  const { parameters, result } = signature;
  return { parameters, result, module: new WebAssembly.Module(encodeModule(code)), callees: code.callees };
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

const runOf = (module: WebAssembly.Module, imports: WebAssembly.ModuleImports): Callable =>
  new WebAssembly.Instance(module, { '': imports }).exports.run as Callable;

const adapters = new Map<string, WebAssembly.Module>();

function adapt(signature: Signature, host: Callable): Callable {
  const key = `${signature.parameters} ${signature.result}`;
  const adapter = adapters.get(key) ?? new WebAssembly.Module(encodeAdapter(signature));
  adapters.set(key, adapter);
  return runOf(adapter, { host });
}

/** The routines as they run on one memory. */
export class Instances {
  readonly links = new WebAssembly.Table({ element: 'anyfunc', initial: 16 });
  private readonly known = new WeakMap<Routine, Callable>();
  private readonly supplied = new Map<Routine, Callable>();

  constructor(private readonly memory: WebAssembly.Memory) {}

  supply(routine: Routine, implementation: Callable): void {
    this.supplied.set(routine, implementation);
  }

  of(routine: Routine): Callable {
    let run = this.known.get(routine);
    if (run) return run;
    run = this.instantiate(routine);
    this.known.set(routine, run);
    return run;
  }

  private instantiate(routine: Routine): Callable {
    const { module, callees, make } = routine;
    if (make) return this.of(make());
    if (!module) {
      const host = routine.implementation ?? this.supplied.get(routine);
      if (!host) throw new Error('the host has not supplied a function that translated code calls');
      return adapt(routine, host);
    }
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: callees.length, maximum: callees.length });
    for (const [index, callee] of callees.entries()) {
      table.set(index, callee.make ? this.standIn(callee, table, index) : this.of(callee));
    }
    return runOf(module, { memory: this.memory, callees: table, links: this.links });
  }

  /** On its first call, it puts the routine in its own place. */
  private standIn(routine: Routine, table: WebAssembly.Table, index: number): Callable {
    return adapt(routine, (...operands) => {
      const run = this.of(routine);
      table.set(index, run);
      return run(...operands);
    });
  }
}
