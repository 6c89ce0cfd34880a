/** What stands between an instruction and memory: checks of alignment and address size, watchpoints and aborts. */
import type { Decoded } from '../step.js';
import type { Access, Trap } from '../trap.js';
import { firstWatchedByte, type Watchpoint } from '../watchpoints.js';
import { type Board, isRam } from './board.js';
import { armedWatchpoints, debugException } from './debug.js';
import { Exception, type Halt } from './exception.js';
import { type Processor, PSTATE } from './processor.js';

const physicalAddressBits = 52n;
/** The fault status codes, and the bit of a syndrome that marks a write. */
const statuses = { addressSize: 0x00, external: 0x10, alignment: 0x21 } as const;
const writeFlag = (access: Access): number => (access === 'write' ? 0x40 : 0);

interface AccessArguments {
  readonly memorySize: number;
  readonly isPair?: boolean;
  readonly register?: string | number;
  readonly unit?: string;
  readonly xn?: number;
}

/** The alignment that each access needs in bytes: always, as all memory is Device memory, and under SCTLR_ELx.A. */
type Alignment = (args: AccessArguments) => readonly [always: number, strict: number];

const natural: Alignment = ({ memorySize }) => [memorySize / 8, memorySize / 8];
const indivisible: Alignment = ({ memorySize, isPair }) =>
  natural({ memorySize: isPair ? 2 * memorySize : memorySize });
const onlyIfStrict: Alignment = ({ memorySize }) => [1, memorySize / 8];

/** The architecture lets Device memory take unaligned accesses. As in QEMU, it takes those of predicated vectors. */
const alignments: Readonly<Record<string, Alignment>> = {
  scalarAccess: natural,
  transferNeon: natural,
  atomicUpdate: natural,
  compareAndSwap: indivisible,
  loadExclusive: indivisible,
  storeExclusive: indivisible,
  transferVectors: onlyIfStrict,
  transferScattered: onlyIfStrict,
  transferSlice: onlyIfStrict,
  loadRepeated: (args) => (args.unit === 'element' ? natural : onlyIfStrict)(args),
  transferRegister: ({ register }) => (register === 'p' ? [2, 2] : [16, 16]),
};

/** What the checks need to know about a load or store. */
export interface Transfer {
  readonly alignment: ReturnType<Alignment>;
  readonly usesSp: boolean;
  /** LDTR and STTR. */
  readonly isUnprivileged: boolean;
}

export function transferOf({ form, args, word }: Decoded): Transfer | undefined {
  const alignment = alignments[form.does.operation]?.(args as AccessArguments);
  const usesSp = (args as AccessArguments).xn === 31;
  return alignment && { alignment, usesSp, isUnprivileged: (word & 0x3f200c00) === 0x38000800 };
}

export class Bus {
  private alignment = 1;
  private isStrict = false;
  private checksSp = false;
  private watchpoints: readonly Watchpoint[] = [];
  /** Those of the instruction that is running. */
  private watching: readonly Watchpoint[] = [];

  constructor(
    private readonly p: Processor,
    private readonly board: Board,
  ) {
    p.cpu.memory.monitor = (address, length, access) => this.objection(address, length, access);
  }

  /** Call it when a control or the level has changed. */
  update(): void {
    const { p } = this;
    this.isStrict = p.sctlr('A');
    this.checksSp = p.sctlr(p.level === 0 ? 'SA0' : 'SA');
    this.watchpoints = armedWatchpoints(p, p.level);
  }

  /** Call it before each instruction. */
  prepare(transfer: Transfer | undefined): void {
    const { p } = this;
    this.alignment = transfer?.alignment[Number(this.isStrict)] ?? 1;
    this.watching = this.watchpoints;
    if (transfer?.usesSp && this.checksSp && p.cpu.xOrSp(31) & 15n) throw new Exception('SP alignment fault');
    if (!transfer?.isUnprivileged || p.pstate & PSTATE.UAO) return;
    if (p.level === 1 || (p.level === 2 && p.isHosted)) this.watching = armedWatchpoints(p, 0);
  }

  /** Throws unless the instruction at the PC can be fetched. */
  checkFetch(): void {
    const { pc } = this.p.cpu;
    if (pc % 4 === 0 && isRam(pc, 4)) return;
    const address = this.p.pc;
    const objection =
      address & 3n ? new Exception('PC alignment fault', { address }) : this.reach(address, 4, 'execute');
    if (objection) throw objection;
  }

  /** The exception for a fault that the Cpu or its memory found. */
  abortFor(kind: Trap['kind'], { address, access }: NonNullable<Trap['fault']>): Exception {
    return this.abort(kind === 'alignment' ? 'alignment' : 'external', address, access);
  }

  private objection(anyAddress: bigint | number, length: number, access: Access): Exception | Halt | undefined {
    const near = Number(anyAddress);
    // Each half of a pair comes here again after the whole.
    const alignment = Math.min(this.alignment, length);
    if (isRam(near, length) && near % alignment === 0 && this.watching.length === 0) return undefined;
    const address = BigInt.asUintN(64, BigInt(anyAddress));
    if (address % BigInt(alignment) !== 0n) return this.abort('alignment', address, access);
    return this.reach(address, length, access);
  }

  private reach(address: bigint, length: number, access: Access): Exception | Halt | undefined {
    const { p } = this;
    const physical = p.untagged(address);
    if (physical >> physicalAddressBits) return this.abort('addressSize', address, access);
    const watched = firstWatchedByte(this.watching, physical, length, access);
    if (watched !== undefined) return debugException(p, 'watchpoint', writeFlag(access), address - physical + watched);
    const answer = this.board.answer(Number(physical), access, p.isSecure);
    if (answer === true) return undefined;
    return answer || this.abort('external', address, access);
  }

  private abort(status: keyof typeof statuses, address: bigint, access: Access): Exception {
    const target = status === 'external' && this.p.scr('EA') ? 3 : 1;
    const iss = statuses[status] | writeFlag(access);
    return new Exception(access === 'execute' ? 'instruction abort' : 'data abort', { target, iss, address });
  }
}
