/** Which level, if any, traps floating-point, SVE and SME instructions, in the order of the SME supplement's C1.2.1. */
import type { Form } from '../../isa/form.js';
import { illegality } from '../legality.js';
import type { TrapKind } from '../trap.js';
import { alwaysCondition, Exception, type Level, undefinedInstruction } from './exception.js';
import { type Processor, SMCR } from './processor.js';

/** `enable` is the two-bit field of CPACR_EL1, and `bit` is the single one of CPTR_EL3. CPTR_EL2 has either layout. */
const units = {
  sve: { enable: 16, bit: 8, kind: 'SVE trap', iss: 0 },
  fp: { enable: 20, bit: 10, kind: 'floating-point trap', iss: alwaysCondition },
  sme: { enable: 24, bit: 12, kind: 'SME trap', iss: 0 },
} as const;

export type Unit = keyof typeof units;

export function isTrappedBy(p: Processor, level: Level, unit: Unit): boolean {
  const { enable, bit } = units[unit];
  if (level === 3) return p.bit('CPTR_EL3', bit) === (unit === 'fp');
  if (level === 2 && !p.hcr('E2H')) return p.bit('CPTR_EL2', bit);
  const value = p.field(level === 1 ? 'CPACR_EL1' : 'CPTR_EL2', enable, 2);
  return value % 2 === 0 || (value === 1 && p.level === 0 && level === p.regime);
}

/** The lowest level goes first, and within a level the first of `needed`. */
export function accessTrap(p: Processor, ...needed: Unit[]): Exception | undefined {
  for (const target of p.controllingLevels) {
    const unit = needed.find((candidate) => isTrappedBy(p, target, candidate));
    if (!unit) continue;
    // CPACR_EL1.FPEN has no syndrome of its own when TGE sends its trap to EL2.
    if (unit === 'fp' && target === 1 && p.hcr('TGE')) return undefinedInstruction();
    return new Exception(units[unit].kind, { target, iss: units[unit].iss });
  }
  return undefined;
}

const smeCauses: Partial<Record<TrapKind, number>> = {
  'illegal-when-streaming': 1,
  'needs-streaming': 2,
  'needs-za': 3,
};
const zt0Cause = 4;

const levelWithout = (p: Processor, control: keyof typeof SMCR): Level | undefined =>
  p.controllingLevels.find((level) => !p.bit(`SMCR_EL${level}`, SMCR[control]));

function unitsOf({ cpu }: Processor, { row }: Form, modeTrap?: TrapKind): Unit[] {
  if (row.mode === 'fp' || row.mode === 'neon') return ['fp'];
  if (row.does.operation === 'switchMode') return ['sme'];
  const isPlainSve = row.mode.startsWith('sve') && !cpu.isStreaming && modeTrap !== 'needs-streaming';
  return [isPlainSve ? 'sve' : 'sme', 'fp'];
}

/**
 * The exception that a form takes under the current controls and modes. With everything enabled that leaves
 * `illegality`, which is all that a Linux program sees.
 */
export function formException(p: Processor, form: Form): Exception | undefined {
  const { mode } = form;
  const modeTrap = illegality(p.cpu, form)?.kind;
  if (modeTrap === 'undefined') return undefinedInstruction();
  const trap = accessTrap(p, ...unitsOf(p, form, modeTrap));
  if (trap) return trap;
  const lacksFa64 = p.cpu.isStreaming && (mode === 'neon' || mode === 'sve-only') && levelWithout(p, 'FA64');
  const cause = lacksFa64 ? 'illegal-when-streaming' : modeTrap;
  if (cause) return new Exception('SME trap', { iss: smeCauses[cause] });
  const target = mode.endsWith('zt0') && levelWithout(p, 'EZT0');
  return target ? new Exception('SME trap', { target, iss: zt0Cause }) : undefined;
}

const priorityMapping = 5;

/** SMPRI_EL1, through the hypervisor's map where HCRX_EL2.SMPME asks for it. */
export function streamingPriority(p: Processor, level: number): number {
  const priority = p.field('SMPRI_EL1', 0, 4);
  return level < 2 && p.hcrx(priorityMapping) ? p.field('SMPRIMAP_EL2', 4 * priority, 4) : priority;
}
