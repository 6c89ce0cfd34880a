/** The generic counter, which ticks once for each instruction, and its timers. They can be polled, but interrupt nothing. */
import type { Guard } from './guards.js';
import type { Processor } from './processor.js';
import { each, type Registers } from './register.js';

const physicalCount = ({ cpu }: Processor): bigint => BigInt(cpu.executed);
const offsetCount = (p: Processor): bigint => BigInt.asUintN(64, physicalCount(p) - p.get('CNTVOFF_EL2'));
const virtualCount = (p: Processor): bigint => (p.regime === 2 && p.hcr('E2H') ? physicalCount(p) : offsetCount(p));

/** Any of these bits of the kernel's control register opens it to EL0. */
const byKernel =
  (...positions: number[]): Guard =>
  (p) =>
    p.level === 0 && !positions.some((position) => p.bit(p.isHosted ? 'CNTHCTL_EL2' : 'CNTKCTL_EL1', position)) && 1;

/** A bit of CNTHCTL_EL2, which E2H moves, opens it to guests. */
const byHypervisor =
  (position: number): Guard =>
  (p) =>
    p.isGuest && !p.bit('CNTHCTL_EL2', position + (p.hcr('E2H') ? 10 : 0)) && 2;

function timer(name: string, count: (p: Processor) => bigint, guards: Guard[], hostTimer?: string): Registers {
  const suffix = hostTimer ? 'EL0' : 'EL2';
  const [control, compare] = [`${name}_CTL_${suffix}`, `${name}_CVAL_${suffix}`];
  const common = (part: string): Registers[string] => ({ guards, hostName: hostTimer && `${hostTimer}_${part}_EL2` });
  const isMet = (p: Processor): boolean => p.bit(control, 0) && count(p) >= p.get(compare);
  return {
    [compare]: common('CVAL'),
    [control]: { ...common('CTL'), writable: () => 3n, read: (p) => p.get(control) | (isMet(p) ? 4n : 0n) },
    [`${name}_TVAL_${suffix}`]: {
      ...common('TVAL'),
      read: (p) => BigInt.asUintN(32, p.get(compare) - count(p)),
      write: (p, value) => p.set(compare, count(p) + BigInt.asIntN(32, value)),
    },
  };
}

export const timerRegisters = (): Registers => ({
  CNTFRQ_EL0: {
    reset: () => 1_000_000_000n,
    isDefined: (p, isRead) => isRead || p.level === 3,
    guards: [byKernel(0, 1)],
  },
  ...each('CNTPCT_EL0 CNTPCTSS_EL0', { guards: [byKernel(0), byHypervisor(0)], read: physicalCount }),
  ...each('CNTVCT_EL0 CNTVCTSS_EL0', { guards: [byKernel(1)], read: virtualCount }),
  CNTKCTL_EL1: { hostName: 'CNTHCTL_EL2' },
  CNTHCTL_EL2: { reset: () => 3n },
  CNTVOFF_EL2: {},
  ...timer('CNTP', physicalCount, [byKernel(9), byHypervisor(1)], 'CNTHP'),
  ...timer('CNTV', offsetCount, [byKernel(8)], 'CNTHV'),
  ...timer('CNTHP', physicalCount, [byKernel(9)]),
  ...timer('CNTHV', physicalCount, [byKernel(8)]),
});
