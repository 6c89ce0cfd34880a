/** Carries out MRS, MSR and SYS: finds the register that is meant, and checks that it may be reached. */
import { processFields } from '../../isa/forms/base/system.js';
import {
  cacheOperations,
  partsOf,
  systemId,
  systemRegisters,
  wholeCacheOperations,
  writableRegisters,
} from '../../isa/forms/base/system-names.js';
import type { Decoded } from '../step.js';
import { Exception, type Level, undefinedInstruction } from './exception.js';
import { featureRegister, isInIdSpace } from './identification.js';
import type { Processor } from './processor.js';
import type { Register } from './register.js';
import { allRegisters } from './registers.js';

/** The lowest level that has an encoding, by its op1. */
const levelsByOp1: readonly Level[] = [1, 1, 1, 0, 2, 2, 3, 3];

const namesById = (...tables: Iterable<readonly [string, number]>[]): ReadonlyMap<number, string> =>
  new Map(tables.flatMap((table) => [...table].map(([name, id]) => [id, name] as const)));

/** The ISS of class 0x18 holds the instruction's fields in another order. */
function trapSyndrome(word: number): number {
  const [op0, op1, crn, crm, op2] = partsOf((word >> 5) & 0xffff);
  return (op0 << 20) | (op2 << 17) | (op1 << 14) | (crn << 10) | ((word & 31) << 5) | (crm << 1) | ((word >> 21) & 1);
}

export class RegisterFile {
  private readonly registers = allRegisters();
  private readonly readable = namesById(systemRegisters);
  private readonly writable = namesById(
    writableRegisters,
    cacheOperations,
    wholeCacheOperations,
    processFields.map(([name, op1, op2, least]) => [`msr:${name}`, systemId(0, op1, 4, least, op2)]),
  );

  constructor(private readonly p: Processor) {
    for (const [name, { reset }] of Object.entries(this.registers)) if (reset) p.set(name, reset(p));
  }

  read(instruction: Decoded): void {
    const { p } = this;
    const [name, { read }] = this.reach(instruction, true);
    if (read === 'core') instruction.run(p.cpu, instruction.args);
    else p.cpu.setX(instruction.fields.rt, read ? BigInt(read(p)) : p.get(name));
  }

  write(instruction: Decoded): void {
    const { p } = this;
    const { rt, imm } = instruction.fields;
    const [name, { write, writable }] = this.reach(instruction, false);
    const value = rt === undefined ? BigInt(imm) : p.cpu.x(rt);
    if (write === 'core') instruction.run(p.cpu, instruction.args);
    else if (write) write(p, value);
    else p.set(name, value & (writable?.(p) ?? -1n));
  }

  private reach({ word, args }: Decoded, isRead: boolean): [string, Register] {
    const { p } = this;
    const { id } = args as { id: number };
    const trap = (target: Level): Exception =>
      new Exception('system register trap', { target, iss: trapSyndrome(word) });
    const name = this.resolve((isRead ? this.readable : this.writable).get(id) ?? '');
    const register = this.registers[name] ?? (isRead ? featureRegister(id) : undefined);
    const exists = register && (!register.feature || p.cpu.profile.features.has(register.feature));
    if (!exists || p.level < levelsByOp1[partsOf(id)[1]] || register.isDefined?.(p, isRead) === false) {
      throw isRead && isInIdSpace(id) ? trap(1) : undefinedInstruction();
    }
    for (const guard of register.guards ?? []) {
      const verdict = guard(p, isRead);
      if (verdict) throw verdict instanceof Exception ? verdict : trap(verdict);
    }
    return [name, register];
  }

  /** Under E2H, a kernel at EL2 reaches its own registers by EL1's names, and EL1's by those that end in 12 or 02. */
  private resolve(name: string): string {
    const { p } = this;
    if (!p.hcr('E2H')) return name;
    if (/_EL[01]2$/.test(name)) return name.slice(0, -1);
    return (p.regime === 2 && this.registers[name]?.hostName) || name;
  }
}
