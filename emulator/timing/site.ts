/** All that the model needs to know about the instruction at one address, worked out once, and its running totals. */
import { regionMarkers } from '../../isa/forms/base/operations.js';
import type { Cpu } from '../cpu.js';
import type { Decoded } from '../step.js';
import { type Arguments, argumentsOf, operationOf } from './arguments.js';
import type { ChipValues } from './chip.js';
import { classify } from './classify.js';
import { type CostClass, causes, costClasses, entryIndex, pipes, unitPipes } from './costs.js';
import { activeLaneCount, type Footprint, footprintOf } from './footprint.js';
import { requests } from './memory-system.js';
import { isPredicate, type RegisterUse, register, registerUse } from './registers.js';
import { type ZaAccess, zaAccessOf } from './za-access.js';

/** The unit has its own copy of each predicate, under these numbers. */
const unitCopy = (id: number): number => (isPredicate(id) ? id - register.p + register.end : id);
export const scoreboardSize = register.end + register.z - register.p;

/** What needs more from the core than a pipe. */
export const roles = { plain: 0, jump: 1, conditional: 2, modeSwitch: 3, begin: 4, end: 5 } as const;

function roleOf(operation: string, args: Arguments): number {
  if (operation.startsWith('branch')) return operation.startsWith('branchOn') ? roles.conditional : roles.jump;
  if (operation === 'switchMode' && args.which & 1) return roles.modeSwitch;
  return operation === 'hint' && args.imm in regionMarkers ? roles[regionMarkers[args.imm]] : roles.plain;
}

/** From the core, and from the unit. */
const requestsByDirection = {
  load: [requests.coreLoad, requests.unitLoad],
  store: [requests.coreStore, requests.unitStore],
  prefetch: [requests.prefetch, requests.prefetch],
};

/** How many times its class's issue cost an instruction takes. */
function repeatsOf(name: CostClass, { vectors }: RegisterUse, decoded: Decoded, footprint?: Footprint): number {
  if (decoded.form.row.asm.startsWith('movprfx')) return 0;
  if (footprint && footprint.pieces > 1) return footprint.pieces;
  if (footprint && name.startsWith('core.')) return Math.ceil(footprint.bytes / 16);
  if (name.startsWith('array.')) return Math.max(vectors, 2);
  return name.startsWith('z.') || name === 'store.z' ? vectors : 1;
}

/** The vector lengths and the mode, as one number. */
export const modeOf = (cpu: Cpu): number => (cpu.streamingBytes << 10) | (cpu.isStreaming ? 0 : cpu.nonStreamingBytes);

export class Site {
  readonly mode: number;
  readonly word: number;
  readonly pipe: number;
  readonly isOnUnit: boolean;
  readonly role: number;
  readonly isBranch: boolean;
  readonly isMarker: boolean;
  /** In cycles of the SME unit, with the entries that they come from. */
  readonly issue: number;
  readonly latency: number;
  readonly issueEntry: number;
  readonly latencyEntry: number;
  /** For how long it holds its bank of ZA, if that is longer than it holds the pipe. */
  readonly bankCycles: number;
  /** An outer product's width of sums, or 0. */
  readonly precision: number;

  /** Operands that the core must have, and those that the unit waits for. */
  readonly coreReads: readonly number[];
  readonly unitReads: readonly number[];
  readonly writes: readonly number[];
  /** Results of the unit that must travel back to the core. */
  readonly farWrites: readonly number[];
  readonly advances: number;
  readonly changesPredicates: boolean;
  readonly footprint: Footprint | undefined;
  /** Of memory, if it has a footprint. */
  readonly request: number;
  readonly za: ZaAccess | undefined;

  /** The sites that followed it last, which nearly always saves looking one up. */
  next: Site = this;
  target: Site = this;

  count = 0;
  /** The cycles charged to it, by cause. */
  readonly stalls: number[] = causes.map(() => 0);
  /** The sum, over its executions, of the share of an outer product's sums that were active. */
  activeShares = 0;
  private activeShare = 0;
  private epoch = -1;

  constructor(
    private readonly cpu: Cpu,
    chip: ChipValues,
    readonly pc: number,
    readonly decoded: Decoded,
  ) {
    const [operation, args, use] = [operationOf(decoded), argumentsOf(decoded), registerUse(decoded)];
    const name = classify(decoded, cpu.isStreaming);
    this.mode = modeOf(cpu);
    this.word = decoded.word | 0;
    this.pipe = pipes.indexOf(costClasses[name]);
    this.isOnUnit = this.pipe < unitPipes.length;
    this.role = roleOf(operation, args);
    this.isBranch = this.role === roles.jump || this.role === roles.conditional;
    this.isMarker = this.role === roles.begin || this.role === roles.end;
    this.footprint = footprintOf(cpu, decoded, pc);
    const direction = this.footprint?.direction ?? 'prefetch';
    this.request = requestsByDirection[direction][this.isOnUnit ? 1 : 0];
    this.za = zaAccessOf(cpu, decoded);

    const cycle = this.isOnUnit || cpu.isStreaming ? 1 : chip['unit.gigahertz'] / chip['core.gigahertz'];
    const repeats = repeatsOf(name, use, decoded, this.footprint);
    const sharesOperand = operation === 'multiplyIntoArray' && args.second !== 'group';
    const each = cycle * chip[`${name}.issue`] * (sharesOperand ? chip['array.sharedOperandFactor'] : 1);
    const lastStart = name.startsWith('array.') ? 0 : (repeats - 1) * each;
    this.issue = repeats * each;
    this.latency = repeats === 0 ? 0 : lastStart + cycle * chip[`${name}.latency`];
    this.issueEntry = entryIndex[sharesOperand ? 'array.sharedOperandFactor' : (`${name}.issue` as const)];
    this.latencyEntry = entryIndex[`${name}.latency`];
    const isBanked = name === 'array.floatDot' || name === 'array.long';
    this.bankCycles = isBanked && chip['array.bankCycles'] > this.issue ? chip['array.bankCycles'] : 0;
    this.precision = operation === 'outerProduct' ? args.size : 0;

    const isLocal = (id: number): boolean => !this.isOnUnit || id < register.p;
    this.coreReads = use.reads.filter(isLocal);
    this.unitReads = use.reads.filter((id) => !isLocal(id)).map(unitCopy);
    this.writes = [...new Set([...(this.isOnUnit ? [] : use.writes), ...use.writes.map(unitCopy)])];
    this.farWrites = this.isOnUnit ? use.writes.filter((id) => id < register.z) : [];
    this.advances = use.advances ?? -1;
    this.changesPredicates = use.writes.some(isPredicate) || this.role === roles.modeSwitch;
  }

  /** For an outer product. `epoch` changes whenever a predicate may have. */
  countActiveSums(epoch: number): void {
    if (epoch !== this.epoch) {
      const { cpu } = this;
      const { pn, pm, sourceSize } = argumentsOf(this.decoded);
      const active = activeLaneCount(cpu, pn, sourceSize) * activeLaneCount(cpu, pm, sourceSize);
      this.activeShare = active / cpu.laneCount(sourceSize) ** 2;
      this.epoch = epoch;
    }
    this.activeShares += this.activeShare;
  }

  clear(): void {
    this.count = this.activeShares = 0;
    this.stalls.fill(0);
  }
}
