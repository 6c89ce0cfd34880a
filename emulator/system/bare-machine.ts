/** A CPU with all its exception levels on a bare board, which runs one instruction at a time on the exact path. */
import type { Form } from '../../isa/form.js';
import type { Call } from '../../isa/forms/base/operations.js';
import { printWord } from '../../isa/print.js';
import { Cpu, type CpuOptions } from '../cpu.js';
import type { Elf } from '../elf.js';
import { noEnvironment } from '../environment.js';
import { SystemError } from '../linux/errno.js';
import type { Decoded } from '../step.js';
import { Symbols } from '../symbols.js';
import { hex, Trap } from '../trap.js';
import { Board, boardBytes } from './board.js';
import { Bus } from './bus.js';
import { armedBreakpoints, debugException, isStepping } from './debug.js';
import { formException } from './enables.js';
import { Exception, Halt, undefinedInstruction } from './exception.js';
import { Lengths } from './lengths.js';
import {
  callException,
  requireEmulatedSettings,
  returnFromException,
  type TakenException,
  takeException,
} from './levels.js';
import { type Plan, planOf } from './plan.js';
import { Processor, PSTATE } from './processor.js';
import { RegisterFile } from './register-file.js';
import { type Console, Semihosting, semihostingTrap, writeTo } from './semihosting.js';

export interface BareOptions extends Omit<CpuOptions, 'memoryBytes'> {
  readonly console: Console;
  readonly commandLine: string;
  readonly hasPriorities: boolean;
}

export interface Observers {
  readonly instruction?: (decoded: Decoded, pc: number) => void;
  readonly exception?: (taken: TakenException, describe: () => string) => void;
}

export interface Ending {
  readonly status: number;
  /** Why the machine halted, if the program did not exit. */
  readonly message?: string;
}

/** The flags of a software step's syndrome: that it is valid, and that the instruction was an exclusive load. */
const stepFlags = { isValid: 1 << 24, wasExclusive: 1 << 6 };

export class BareMachine {
  readonly cpu: Cpu;
  readonly processor: Processor;
  readonly symbols: Symbols;
  private readonly board: Board;
  private readonly bus: Bus;
  private readonly lengths: Lengths;
  private readonly registers: RegisterFile;
  private readonly semihosting: Semihosting;

  private readonly plans = new Map<number, Plan>();
  /** What each form raises under the current controls. */
  private readonly verdicts = new Map<Form, Exception | undefined>();
  private breakpoints: readonly number[] = [];
  private isStepping = false;
  /** The instruction that has just been stepped, if there is one. */
  private stepped?: Decoded;
  /** The exceptions that have been taken since an instruction last completed. */
  private unhandled: { readonly level: number; readonly vector: number; readonly describe: () => string }[] = [];

  constructor(elf: Elf, { console, commandLine, hasPriorities, ...target }: BareOptions) {
    const cpu = new Cpu({ ...target, memoryBytes: boardBytes });
    this.cpu = cpu;
    this.processor = new Processor(cpu, hasPriorities);
    this.symbols = new Symbols(elf);
    this.board = new Board(cpu.memory, (bytes) => writeTo(console, 1, bytes));
    const { entry, end } = this.board.load(elf);
    this.bus = new Bus(this.processor, this.board);
    this.lengths = new Lengths(this.processor);
    this.registers = new RegisterFile(this.processor);
    this.semihosting = new Semihosting(cpu, console, commandLine, 16 * Math.ceil(end / 16));
    cpu.environment = { ...noEnvironment, call: (_, kind, immediate) => this.call(kind, immediate) };
    cpu.pc = entry;
    this.update();
  }

  /** An instruction that takes an exception counts towards the limit too. */
  run(limit: number, observers: Observers = {}): Ending {
    const { cpu, semihosting } = this;
    let pc = cpu.pc;
    try {
      for (let count = 0; semihosting.status === undefined; count++) {
        pc = cpu.pc;
        if (count >= limit) throw new Halt(`the program reached its limit of ${limit} instructions`);
        this.step(observers);
      }
      return { status: semihosting.status };
    } catch (error) {
      if (error instanceof SystemError) return { status: 1, message: `the console failed with ${error.code}` };
      if (!(error instanceof Halt)) throw error;
      return { status: 1, message: this.unhandled.length > 1 ? error.message : `${this.place(pc)}: ${error.message}` };
    }
  }

  private step(observers: Observers): void {
    const { cpu } = this;
    const { pc } = cpu;
    let plan: Plan;
    try {
      plan = this.execute();
    } catch (error) {
      this.board.settle(false);
      this.take(this.exceptionFor(error), observers);
      return;
    }
    this.board.settle(true);
    cpu.pc = cpu.nextPc;
    cpu.executed++;
    if (this.unhandled.length > 0) this.unhandled = [];
    this.stepped = this.isStepping ? plan.decoded : undefined;
    if (plan.changesControls) this.update();
    observers.instruction?.(plan.decoded, pc);
  }

  /** The checks are in the architecture's order of priority. */
  private execute(): Plan {
    const { cpu, processor: p } = this;
    if (this.isStepping && !(p.pstate & PSTATE.SS)) throw this.stepException();
    this.bus.checkFetch();
    if (this.breakpoints.includes(cpu.pc)) throw debugException(p, 'breakpoint');
    if (p.pstate & PSTATE.IL) throw new Exception('illegal execution state');
    const plan = this.planAt(cpu.pc);
    if (plan.isGated) {
      const { form } = plan.decoded;
      if (!this.verdicts.has(form)) this.verdicts.set(form, formException(p, form));
      const verdict = this.verdicts.get(form);
      if (verdict) throw verdict;
    }
    this.bus.prepare(plan.transfer);
    cpu.nextPc = cpu.pc + 4;
    plan.run();
    if (plan.branchType !== undefined) p.pstate = (p.pstate & ~(PSTATE.BTYPE | PSTATE.SS)) | (plan.branchType << 10);
    return plan;
  }

  private planAt(address: number): Plan {
    const word = this.wordAt(address) | 0;
    let plan = this.plans.get(word);
    if (plan) return plan;
    plan = planOf(this.processor, this.registers, word >>> 0);
    if (!plan) throw undefinedInstruction();
    this.plans.set(word, plan);
    return plan;
  }

  private call(kind: Call | 'eret', immediate: number): void {
    const p = this.processor;
    if (kind === 'eret') returnFromException(p);
    else if (kind !== 'hlt') throw callException(p, kind, immediate);
    else if (immediate === semihostingTrap && p.level > 0) this.semihosting.call();
    else throw undefinedInstruction();
  }

  private stepException(): Exception {
    const operation = this.stepped?.form.does.operation;
    const flags = stepFlags.isValid | (operation === 'loadExclusive' ? stepFlags.wasExclusive : 0);
    return debugException(this.processor, 'software step', operation ? flags : 0);
  }

  private exceptionFor(error: unknown): Exception {
    if (error instanceof Exception) return error;
    if (!(error instanceof Trap)) throw error;
    return error.fault ? this.bus.abortFor(error.kind, error.fault) : undefinedInstruction();
  }

  private take(exception: Exception, observers: Observers): void {
    const { cpu } = this;
    const { pc } = cpu;
    const taken = takeException(this.processor, exception);
    const describe = (): string => {
      const address = taken.far === undefined ? '' : `, FAR ${hex(taken.far)}`;
      return `${this.place(pc)}: ${exception.kind} from EL${taken.from} to EL${taken.to} (ESR ${hex(taken.esr)}${address})`;
    };
    const vector = cpu.nextPc;
    cpu.pc = vector;
    this.stepped = undefined;
    if (exception.details.isCall) cpu.executed++;
    this.update();
    observers.exception?.(taken, describe);
    const [first] = this.unhandled;
    const isRepeated = this.unhandled.some((earlier) => earlier.level === taken.to && earlier.vector === vector);
    this.unhandled.push({ level: taken.to, vector, describe });
    if (isRepeated)
      throw new Halt(`${first.describe()}, and its vector at ${hex(first.vector)} holds no working handler`);
  }

  private update(): void {
    const p = this.processor;
    requireEmulatedSettings(p);
    this.lengths.update();
    this.bus.update();
    this.verdicts.clear();
    this.breakpoints = armedBreakpoints(p);
    this.isStepping = isStepping(p);
  }

  private wordAt(address: number): number {
    return this.cpu.store.view.getUint32(this.cpu.memory.translate(address, 4, 'execute'), true);
  }

  private place(pc: number): string {
    const isFetchable = pc % 4 === 0 && this.cpu.memory.translate(pc, 4, 'execute') >= 0;
    return `${isFetchable ? `'${printWord(this.wordAt(pc))}' ` : ''}at ${this.symbols.place(pc)}`;
  }
}
