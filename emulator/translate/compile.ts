/**
 * A region as one WebAssembly function, which takes the number of an entry and gives the address to go on at.
 * Fuel falls by one for each instruction, but is looked at only where control goes back.
 */
import type { Cpu } from '../cpu.js';
import { illegality } from '../legality.js';
import type { Probe } from '../probe.js';
import type { Decoded } from '../step.js';
import { type Emit, Emitter, type Site } from './emitter.js';
import { emittersOf } from './emitters/index.js';
import { emitSettle } from './flags.js';
import { flowOf, type Region } from './region.js';
import { type Body, buildRoutine, type Routine } from './routine.js';
import { scratch } from './scratch.js';
import type { Label, Local, Signature } from './wasm/code.js';
import type { Expression, Operand } from './wasm/expression.js';
import { i32, i64 } from './wasm/scalar.js';

export const regionSignature: Signature = { parameters: ['i32'], result: 'i64' };

/** Takes an instruction's address and the fuel before it, and runs it. Gives 1 if translated code cannot go on. */
export const exactPath: Routine = { parameters: ['f64', 'i32'], result: 'i32' };

/** Takes an instruction's address and word, and shows them to the run's probe. */
export const probeCall: Routine = { parameters: ['f64', 'i32'] };

/** In place of an address: the exact path ran last, and the Cpu knows where to go on. */
export const handedOver = -1n;
/** Added to an address: the instruction there has fallen back, and the exact path has yet to run it. */
export const fellBack = 2n ** 60n;

/** With more places to return to than this, looking one up is quicker than trying each. */
const returnLimit = 6;

interface Exits {
  /** Goes on at `next`. */
  readonly leave: Label;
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
    code.block((leave) =>
      code.loop((dispatch) => {
        this.exits = { leave, dispatch };
        code.switch(this.entry, this.region.entries.length, (index, starts) =>
          code.loop((again) => {
            this.labels = starts.with(index, again);
            this.blockIndex = index;
            this.emitBlock(this.region.entries[index]);
          }),
        );
      }),
    );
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
    const { mode, does } = decoded.form;
    const isIllegal = mode !== 'any' && illegality(this.cpu, decoded.form);
    if (this.probe) code.do(code.call(probeCall, pc, decoded.word | 0));
    if (!isIllegal && this.probe?.skips(decoded)) return;
    const emitters = isIllegal ? [] : emittersOf(does.operation);
    for (let index = 0; index < emitters.length; index++) {
      const mark = code.bytes.length;
      const isAccepted =
        mode !== 'any' && this.region.isRepeat
          ? this.emitWithSlowPath(emitters[index], decoded.args, pc, done)
          : this.emitFastPath(emitters[index], decoded.args, pc, done, (test) => this.emitFallBack(pc, done, test));
      if (isAccepted) return;
      code.bytes.length = mark;
      this.emitter.forget();
    }
    this.emitExactPath(pc, done);
  }

  /** Gives false if the emitter declines. */
  private emitFastPath(emit: Emit, args: object, pc: number, done: number, fallBack: Site['fallBack']): boolean {
    const { code, emitter } = this;
    emitter.begin({
      pc,
      depth: code.depth,
      fallBack,
      jump: (target) => this.emitJump(target, done + 1),
      jumpToValue: (target) => this.emitJumpToValue(target, done + 1),
    });
    return code.scope(() => emit(emitter, args) !== false);
  }

  /** Leaves the region, which is short, and what the block knows of the registers need not be forgotten. */
  private emitFallBack(pc: number, done: number, test?: Expression): void {
    const exit = (): void => this.emitExit(fellBack + BigInt(pc), done);
    if (test) this.code.if(test, exit);
    else exit();
  }

  /** Falls back without leaving the region, for code that may do so often. */
  private emitWithSlowPath(emit: Emit, args: object, pc: number, done: number): boolean {
    const { code } = this;
    let isAccepted = false;
    code.block((end) => {
      let isSlowPathUsed = false;
      code.block((slowPath) => {
        isAccepted = this.emitFastPath(emit, args, pc, done, (test) => code.br(slowPath, test));
        isSlowPathUsed = slowPath.isUsed;
        if (isSlowPathUsed) code.br(end);
      });
      if (isSlowPathUsed) this.emitExactPath(pc, done);
    });
    return isAccepted;
  }

  private emitExactPath(pc: number, done: number): void {
    const { code } = this;
    emitSettle(code);
    code.if(code.call(exactPath, pc, i32.sub(this.fuel, done)), () => code.return(handedOver));
    this.emitter.forget();
  }

  private spend(count: number): void {
    if (count > 0) this.code.set(this.fuel, i32.sub(this.fuel, count));
  }

  private emitExit(address: Operand, done: number): void {
    this.spend(done);
    this.code.set(this.next, address);
    this.code.br(this.exits.leave);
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
    this.emitExit(target, 0);
  }

  private emitJumpToValue(target: Expression, done: number): void {
    const { returnAddresses } = this.region;
    for (const address of returnAddresses.slice(0, returnLimit)) {
      this.code.if(i64.eq(target, address), () => this.emitJump(address, done));
    }
    this.emitExit(target, done);
  }
}

/** For the mode that the Cpu is in. */
export const compileRegion = (cpu: Cpu, region: Region, probe?: Probe): Routine =>
  buildRoutine(regionSignature, (code, entry) => new RegionCompiler(cpu, region, code, entry, probe).emitFunction());
