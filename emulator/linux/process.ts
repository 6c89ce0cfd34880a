/** A Linux process: one thread on one CPU, with the operating system's answers to it. */
import type { Cpu } from '../cpu.js';
import type { Elf } from '../elf.js';
import { type Environment, noEnvironment } from '../environment.js';
import { OutOfMemory } from '../memory.js';
import { type RunOptions, run } from '../run.js';
import { Symbols } from '../symbols.js';
import { Trap } from '../trap.js';
import { AddressSpace } from './address-space.js';
import { performCall } from './calls/index.js';
import { readIdRegister } from './capabilities.js';
import { Deadlock } from './errno.js';
import type { Host } from './host.js';
import { type Invocation, loadProgram } from './loader.js';
import { Descriptors } from './open-file.js';
import { Signals, signalFor, signalName, signalNumber } from './signals.js';

export interface Ending {
  /** The program's own, or 128 plus the signal. */
  readonly status: number;
  /** The name of the signal that ended it, such as `SIGSEGV`. */
  readonly signal?: string;
  /** What led to that signal. */
  readonly message?: string;
}

export class Process {
  readonly symbols: Symbols;
  readonly space: AddressSpace;
  readonly descriptors: Descriptors;
  readonly signals: Signals;
  readonly programPath: string;
  workingDirectory: string;
  umask = 0o022;
  /** The flag that `prctl` reports with each vector length. */
  readonly inheritedLengths = { sve: 0, sme: 0 };
  private ending?: Ending;
  private readonly warnings = new Set<string>();

  /** Loads the program, and becomes the CPU's environment. */
  constructor(
    readonly cpu: Cpu,
    readonly host: Host,
    elf: Elf,
    invocation: Invocation,
  ) {
    const { bias, end } = loadProgram(cpu, elf, invocation, host);
    this.symbols = new Symbols(elf, bias);
    this.space = new AddressSpace(cpu.memory, end);
    this.descriptors = new Descriptors(host.streams);
    this.signals = new Signals(cpu);
    this.workingDirectory = host.files?.workingDirectory ?? '/';
    const [name] = invocation.args;
    this.programPath = name.startsWith('/') ? name : `${this.workingDirectory}/${name}`;
    cpu.environment = this.environment();
  }

  /** Runs the program to its end. */
  run({ limit = Number.POSITIVE_INFINITY, ...options }: Omit<RunOptions, 'until'>): Ending {
    const { cpu, signals, symbols } = this;
    try {
      while (!this.ending) {
        try {
          if (run(cpu, { ...options, limit: limit - cpu.executed }).reason === 'limit') {
            this.kill(
              signalNumber('XCPU'),
              `it reached the limit of ${limit} instructions at ${symbols.place(cpu.pc)}`,
            );
          }
          const fatal = this.ending ? undefined : signals.deliverPending();
          if (fatal) this.kill(fatal, `it was raised by the system call at ${symbols.place(cpu.pc - 4)}`);
        } catch (error) {
          this.handle(error);
        }
      }
      return this.ending;
    } finally {
      this.space.close();
      this.descriptors.closeAll();
    }
  }

  exit(status: number): void {
    this.ending ??= { status: status & 255 };
    this.cpu.stopRequested = true;
  }

  /** Sends a signal from the process to itself. */
  raise(number: number, code = 0): void {
    const { pid, uid } = this.host.identity;
    this.signals.send({ number, code, detail: BigInt(pid) | (BigInt(uid) << 32n) });
  }

  warnOnce(message: string): void {
    if (!this.warnings.has(message)) this.host.warn(message);
    this.warnings.add(message);
  }

  kill(signal: number, message: string): void {
    this.ending ??= { status: 128 + signal, signal: signalName(signal), message };
    this.cpu.stopRequested = true;
  }

  private handle(error: unknown): void {
    if (error instanceof Trap) {
      const fatal = this.signals.force(signalFor(error));
      if (fatal) this.kill(fatal, this.symbols.explain(error, this.cpu.x(30)));
    } else if (error instanceof Deadlock) {
      const place = this.symbols.place(this.cpu.pc);
      this.kill(signalNumber('KILL'), `${error.message} at ${place} would wait for ever, as there is only one thread`);
    } else if (error instanceof OutOfMemory) this.kill(signalNumber('KILL'), error.message);
    else throw error;
  }

  private environment(): Environment {
    return {
      ...noEnvironment,
      call: (cpu, kind) => {
        if (kind !== 'svc') throw new Trap('undefined', 'a Linux program may not use it');
        cpu.setStreaming(false);
        performCall(this);
      },
      readSystem: (cpu, id) => readIdRegister(cpu.profile, id) ?? noEnvironment.readSystem(cpu, id),
    };
  }
}
