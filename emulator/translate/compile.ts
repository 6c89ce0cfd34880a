/**
 * A region as one WebAssembly function, which takes the number of an entry and gives the address to go on at.
 * Fuel falls by one for each instruction, but is looked at only where control goes back.
 */
import type { Cpu } from '../cpu.js';
import { illegality } from '../legality.js';
import type { Probe } from '../probe.js';
import type { Decoded } from '../step.js';
import { Emitter, type Site } from './emitter.js';
import { emittersOf } from './emitters/index.js';
import { emitSettle } from './flags.js';
import { flowOf, type Region } from './region.js';
import { type Body, compileRoutine, type Routine } from './routine.js';
import { scratch } from './scratch.js';
import type { Label, Local, Signature } from './wasm/code.js';
import type { Expression, Operand } from './wasm/expression.js';
import { f64, i32, i64 } from './wasm/scalar.js';

export const regionSignature: Signature = { parameters: ['i32'], result: 'i64' };

/** Takes an instruction's address and the fuel before it, and runs it. Gives 1 if translated code cannot go on. */
export const exactPath: Routine = { parameters: ['f64', 'i32'], result: 'i32', callees: [] };

/** Takes an instruction's address and word, and shows them to the run's probe. */
export const probeCall: Routine = { parameters: ['f64', 'i32'], callees: [] };

/** In place of an address: the exact path ran last, and the Cpu knows where to go on. */
export const handedOver = -1n;

/** With more places to return to than this, looking one up is quicker than trying each. */
const returnLimit = 6;

interface Exits {
  /** Goes on at `next`. */
  readonly leave: Label;
  /** Has the exact path run the instruction at `next`, and hands over. */
  readonly stepAndLeave: Label;
  /** Goes to the block that `entry` selects. */
  readonly dispatch: Label;
}

class RegionCompiler {
  private readonly emitter: Emitter;
  private readonly fuel: Local;
  private readonly next: Local;
  private exits!: Exits;
  /** By entry. That of the current block is its loop; those before it are closed. */
  private labels: Label[] = [];
  private blockIndex = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly region: Region,
    private readonly code: Body,
    private readonly entry: Local,
    private readonly probe?: Probe,
  ) {
    const { vectorBytes, streamingBytes, isStreaming, fpcr } = cpu;
    this.emitter = new Emitter(code, { vectorBytes, streamingBytes, isStreaming, fpcr });
    this.fuel = code.let(i32.load(0, scratch.fuel));
    this.next = code.local('i64');
  }

  emitFunction(): void {
    const { code, fuel, next } = this;
    code.block((leave) => {
      code.block((stepAndLeave) =>
        code.loop((dispatch) => {
          this.exits = { leave, stepAndLeave, dispatch };
          code.switch(this.entry, this.region.entries.length, (index, starts) =>
            code.loop((again) => {
              this.labels = starts.with(index, again);
              this.blockIndex = index;
              this.emitBlock(this.region.entries[index]);
            }),
          );
        }),
      );
      code.let(this.callExactPath(f64.convert_i64_s(next), 0));
      code.return(handedOver);
    });
    code.do(i32.store(0, scratch.fuel, fuel));
    code.return(next);
  }

  private emitBlock(start: number): void {
    const { instructions, entries } = this.region;
    this.emitter.forget();
    let pc = start;
    let decoded = instructions.get(pc);
    while (decoded && pc !== entries[this.blockIndex + 1]) {
      this.emitInstruction(pc, decoded, (pc - start) / 4);
      pc += 4;
      decoded = (flowOf(decoded)?.next ?? 'falls') === 'falls' ? instructions.get(pc) : undefined;
    }
    this.emitJump(pc, (pc - start) / 4);
  }

  /** `done` counts the instructions of the block before this one. */
  private emitInstruction(pc: number, decoded: Decoded, done: number): void {
    const { code } = this;
    const { mode, does } = decoded.form.row;
    const isIllegal = mode !== 'any' && illegality(this.cpu, decoded.form);
    if (this.probe) code.do(code.call(probeCall, pc, decoded.word | 0));
    if (!isIllegal && this.probe?.skips(decoded)) return;
    const emitters = isIllegal ? [] : emittersOf(does.operation);
    for (const emit of emitters) {
      const mark = code.bytes.length;
      if (this.emitWithSlowPath(pc, done, mode === 'any', () => emit(this.emitter, decoded.args) !== false)) return;
      code.bytes.length = mark;
      this.emitter.forget();
    }
    this.emitExactPath(pc, done);
  }

  /** A rare slow path leaves the region, so that what the block knows of the registers need not be forgotten. */
  private emitWithSlowPath(pc: number, done: number, isRare: boolean, emitFastPath: () => boolean): boolean {
    const { code } = this;
    let isAccepted = false;
    code.block((end) => {
      let isSlowPathUsed = false;
      code.block((slowPath) => {
        const site: Site = {
          pc,
          slowPath,
          jump: (target) => this.emitJump(target, done + 1),
          jumpToValue: (target) => this.emitJumpToValue(target, done + 1),
        };
        this.emitter.begin(site);
        isAccepted = code.scope(emitFastPath);
        isSlowPathUsed = slowPath.isUsed;
        if (isSlowPathUsed) code.br(end);
      });
      if (isSlowPathUsed && isRare) this.emitExit(this.exits.stepAndLeave, pc, done);
      else if (isSlowPathUsed) this.emitExactPath(pc, done);
    });
    return isAccepted;
  }

  private callExactPath(pc: Operand, done: number): Expression {
    emitSettle(this.code);
    return this.code.call(exactPath, pc, i32.sub(this.fuel, done));
  }

  private emitExactPath(pc: number, done: number): void {
    this.code.if(this.callExactPath(pc, done), () => this.code.return(handedOver));
    this.emitter.forget();
  }

  private spend(count: number): void {
    if (count > 0) this.code.set(this.fuel, i32.sub(this.fuel, count));
  }

  private emitExit(exit: Label, address: Operand, done: number): void {
    this.spend(done);
    this.code.set(this.next, address);
    this.code.br(exit);
  }

  private emitJump(target: number, done: number): void {
    const { code, blockIndex } = this;
    const index = this.region.entries.indexOf(target);
    this.spend(done);
    if (index > blockIndex) {
      code.br(this.labels[index]);
      return;
    }
    if (index >= 0) {
      if (index < blockIndex) code.set(this.entry, index);
      code.br(index < blockIndex ? this.exits.dispatch : this.labels[index], i32.gt_s(this.fuel, 0));
    }
    this.emitExit(this.exits.leave, target, 0);
  }

  private emitJumpToValue(target: Expression, done: number): void {
    const { returnAddresses } = this.region;
    for (const address of returnAddresses.slice(0, returnLimit)) {
      this.code.if(i64.eq(target, address), () => this.emitJump(address, done));
    }
    this.emitExit(this.exits.leave, target, done);
  }
}

/** For the mode that the Cpu is in. */
export const compileRegion = (cpu: Cpu, region: Region, probe?: Probe): Routine =>
  compileRoutine(regionSignature, (code, entry) => new RegionCompiler(cpu, region, code, entry, probe).emitFunction());
