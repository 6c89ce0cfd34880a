/**
 * Compiled functions. A module costs several times as much as a small function in it, so those that are built before
 * any of them is needed share one. It is compiled once in a process and instantiated once for each Cpu.
 */
import { Code, Linkage, type Local, type Signature } from './wasm/code.js';
import { encodeAdapter, encodeModule } from './wasm/module.js';

export interface Routine extends Signature {
  /** Absent if the host supplies the function. */
  readonly batch?: Batch;
  /** In place of a batch: a function in JavaScript that is the same for every Cpu. */
  readonly implementation?: Callable;
  /** In place of a batch: makes the routine that this one stands for, once it is called. No parameter is a v128. */
  readonly make?: () => Routine;
}

export type Body = Code<Routine>;
export type Build = (code: Body, ...parameters: Local[]) => void;

/** The routines of one module. */
class Batch {
  readonly linkage = new Linkage<Routine>();
  private readonly bodies: Body[] = [];
  private module?: WebAssembly.Module;

  add(body: Body): Routine {
    const routine = { parameters: body.signature.parameters, result: body.signature.result, batch: this };
    this.linkage.members.push(routine);
    this.bodies.push(body);
    return routine;
  }

  /** No routine can join it afterwards. */
  compiled(): WebAssembly.Module {
    if (openBatch === this) openBatch = undefined;
    this.module ??= new WebAssembly.Module(encodeModule(this.linkage, this.bodies.splice(0)));
    return this.module;
  }
}

let openBatch: Batch | undefined;

/** Whether routines are waiting for a module, which others could still share. */
export const isBatchOpen = (): boolean => openBatch !== undefined;

/** A function with a result must end in `code.return`. */
export function buildRoutine(signature: Signature, build: Build): Routine {
  openBatch ??= new Batch();
  const code = new Code(signature, openBatch.linkage);
  build(code, ...code.parameters);
  return openBatch.add(code);
}

const helpers = new Map<string, Routine>();

/**
 * A function that translations share, built when its name is first seen. So the name must spell out everything that
 * `build` depends on, such as the vector length. Long lane loops belong here: they are compiled and optimised once.
 */
export function helper(name: string, signature: Signature, build: Build): Routine {
  const routine = helpers.get(name) ?? buildRoutine(signature, build);
  helpers.set(name, routine);
  return routine;
}

export type Callable = (...operands: never[]) => unknown;

const exportsOf = (module: WebAssembly.Module, imports: WebAssembly.ModuleImports): Record<number, Callable> =>
  new WebAssembly.Instance(module, { '': imports }).exports as Record<string, Callable>;

const adapters = new Map<string, WebAssembly.Module>();

function adapt(signature: Signature, host: Callable): Callable {
  const key = `${signature.parameters} ${signature.result}`;
  const adapter = adapters.get(key) ?? new WebAssembly.Module(encodeAdapter(signature));
  adapters.set(key, adapter);
  return exportsOf(adapter, { host })[0];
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
    const { batch, make } = routine;
    if (make) return this.of(make());
    if (batch) return this.instantiateBatch(batch)[batch.linkage.members.indexOf(routine)];
    const host = routine.implementation ?? this.supplied.get(routine);
    if (!host) throw new Error('the host has not supplied a function that translated code calls');
    return adapt(routine, host);
  }

  private instantiateBatch(batch: Batch): Record<number, Callable> {
    const module = batch.compiled();
    const { members, callees } = batch.linkage;
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: callees.length, maximum: callees.length });
    callees.forEach((callee, index) => {
      table.set(index, callee.make ? this.standIn(callee, table, index) : this.of(callee));
    });
    const runs = exportsOf(module, { memory: this.memory, callees: table, links: this.links });
    members.forEach((member, index) => {
      this.known.set(member, runs[index]);
    });
    return runs;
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
