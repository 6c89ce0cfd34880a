/** The privileged state around a Cpu: the exception level, the rest of PSTATE, and the system registers. */
import type { Cpu } from '../cpu.js';
import type { Level } from './exception.js';

/** Masks of PSTATE's fields, laid out as in an SPSR. The Cpu keeps NZCV, SM and ZA. */
export const PSTATE = {
  SP: 1,
  EL: 3 << 2,
  nRW: 1 << 4,
  DAIF: 15 << 6,
  D: 1 << 9,
  BTYPE: 3 << 10,
  SSBS: 1 << 12,
  ALLINT: 1 << 13,
  IL: 1 << 20,
  SS: 1 << 21,
  PAN: 1 << 22,
  UAO: 1 << 23,
  DIT: 1 << 24,
} as const;

/** The positions of the one-bit controls that have an effect. */
export const SCR = {
  NS: 0,
  EA: 3,
  SMD: 7,
  HCE: 8,
  RW: 10,
  TWI: 12,
  TWE: 13,
  EEL2: 18,
  FGTEn: 27,
  HXEn: 38,
  EnTP2: 41,
} as const;
export const HCR = {
  ...{ VM: 0, DC: 12, TWI: 13, TWE: 14, TID1: 16, TID2: 17, TID3: 18, TSC: 19, TACR: 21, TSW: 22, TPCP: 23, TPU: 24 },
  ...{ TTLB: 25, TVM: 26, TGE: 27, TDZ: 28, TRVM: 30, RW: 31, E2H: 34 },
} as const;
export const SCTLR = {
  ...{ M: 0, A: 1, SA: 3, SA0: 4, UMA: 9, DZE: 14, UCT: 15, nTWI: 16, nTWE: 18, SPAN: 23, E0E: 24, EE: 25, UCI: 26 },
  ...{ DSSBS: 44, EnTP2: 60, SPINTMASK: 62 },
} as const;
export const MDCR = { TDE: 8, TDA: 9, TDOSA: 10, SDD: 16 } as const;
export const MDSCR = { SS: 0, KDE: 13, MDE: 15 } as const;
export const SMCR = { EZT0: 30, FA64: 31 } as const;

export class Processor {
  private readonly registers = new Map<string, bigint>();
  /** Change the level or the choice of SP only through `enter`. */
  pstate = PSTATE.DAIF | PSTATE.EL | PSTATE.SP;
  /** The event register, which WFE consumes. */
  hasEvent = false;
  /** The Cpu's PC is a number. This holds one that is too large for it, on its way to an instruction abort. */
  private farPc?: bigint;

  constructor(
    readonly cpu: Cpu,
    /** SMIDR_EL1.SMPS. */
    readonly hasPriorities: boolean,
  ) {
    cpu.nzcv = 0b0100;
  }

  get(name: string): bigint {
    return this.registers.get(name) ?? 0n;
  }

  set(name: string, value: bigint): void {
    this.registers.set(name, BigInt.asUintN(64, value));
  }

  field(name: string, low: number, width: number): number {
    return Number(BigInt.asUintN(width, this.get(name) >> BigInt(low)));
  }

  bit(name: string, position: number): boolean {
    return this.field(name, position, 1) === 1;
  }

  get level(): Level {
    return ((this.pstate & PSTATE.EL) >> 2) as Level;
  }

  /** Replaces PSTATE, and brings in the stack pointer that it selects. */
  enter(pstate: number): void {
    const bank = (): string => `SP_EL${this.pstate & PSTATE.SP ? this.level : 0}`;
    this.set(bank(), this.cpu.xOrSp(31));
    this.pstate = pstate;
    this.cpu.setXOrSp(31, this.get(bank()));
  }

  get pc(): bigint {
    return this.cpu.pc > Number.MAX_SAFE_INTEGER && this.farPc !== undefined ? this.farPc : BigInt(this.cpu.pc);
  }

  /** Sets where execution goes on. */
  jump(target: bigint): void {
    this.farPc = this.untagged(target);
    this.cpu.nextPc = Number(this.farPc);
  }

  /** TCR_ELx can have the top byte of an address ignored, even with the MMU off. */
  untagged(address: bigint): bigint {
    if (address >> 55n === 0n) return address;
    const { regime } = this;
    const hasTwoHalves = regime === 1 || (regime === 2 && this.hcr('E2H'));
    const position = hasTwoHalves ? 37 + Number((address >> 55n) & 1n) : 20;
    if (!this.bit(`TCR_EL${regime}`, position)) return address;
    return hasTwoHalves ? BigInt.asUintN(64, BigInt.asIntN(56, address)) : BigInt.asUintN(56, address);
  }

  scr(name: keyof typeof SCR): boolean {
    return this.bit('SCR_EL3', SCR[name]);
  }

  get isSecure(): boolean {
    return this.level === 3 || !this.scr('NS');
  }

  /** Whether EL2 exists in the security state that SCR_EL3 selects. */
  get hasEl2(): boolean {
    return this.scr('NS') || this.scr('EEL2');
  }

  /** False without EL2. */
  hcr(name: keyof typeof HCR): boolean {
    return this.bit('HCR_EL2', HCR[name]) && this.hasEl2;
  }

  /** Whether EL0 runs under a kernel at EL2, which leaves EL1 and its controls out. */
  get isHosted(): boolean {
    return this.hcr('E2H') && this.hcr('TGE');
  }

  /** The level whose SCTLR and TCR govern the current one. */
  get regime(): Level {
    return this.level || (this.isHosted ? 2 : 1);
  }

  sctlr(name: keyof typeof SCTLR, level = this.regime): boolean {
    return this.bit(`SCTLR_EL${level}`, SCTLR[name]);
  }

  /** Whether the code that runs is a hypervisor's guest, and so subject to most of EL2's traps. */
  get isGuest(): boolean {
    return this.regime === 1 && this.hasEl2;
  }

  get hasFineTraps(): boolean {
    return this.isGuest && this.scr('FGTEn');
  }

  /** False unless EL3 allows the register. */
  hcrx(position: number): boolean {
    return this.hasEl2 && this.scr('HXEn') && this.bit('HCRX_EL2', position);
  }

  /** The levels whose enables and lengths bind the current one, lowest first. */
  get controllingLevels(): Level[] {
    const { regime } = this;
    return ([1, 2, 3] as const).filter((level) => level >= regime && (level !== 2 || this.hasEl2));
  }
}
