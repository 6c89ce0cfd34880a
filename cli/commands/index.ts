/** Every command, in the order of the help. Only the one that is asked for gets loaded. */
import type { Command } from 'commander';

interface Entry {
  readonly summary: string;
  /** The file has the name of the command. `define` adds the arguments, options and action. The action may set `process.exitCode`. */
  readonly load: () => Promise<{ define(command: Command): void }>;
}

export const commands: Readonly<Record<string, Entry>> = {
  compile: { summary: 'compile kernels to assembly or an object, with a C header', load: () => import('./compile.js') },
  run: { summary: 'run a kernel on the emulator, with tensors from files', load: () => import('./run.js') },
  verify: { summary: "compare a kernel's machine code with its meaning", load: () => import('./verify.js') },
  bench: { summary: 'compare schedules of a kernel under the timing model', load: () => import('./bench.js') },
  tune: { summary: 'search for the fastest schedule under the timing model', load: () => import('./tune.js') },
  exec: { summary: 'run a static AArch64 Linux executable, or a bare-metal one', load: () => import('./exec.js') },
  asm: { summary: 'assemble a file to machine code', load: () => import('./asm.js') },
  disasm: { summary: 'disassemble machine code or an ELF file', load: () => import('./disasm.js') },
};
