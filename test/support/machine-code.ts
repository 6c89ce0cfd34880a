/** Takes a function from machine IR to the emulator, without a kernel around it. */
import { allocateRegisters } from '../../backend/allocate/index.js';
import { finishFunction } from '../../backend/finish.js';
import { type Build, link } from '../../backend/index.js';
import type { MachineFunction, RegisterSource } from '../../backend/machine/ir.js';
import { verifyMachine } from '../../backend/machine/verify.js';
import type { Signature } from '../../compiler/interface.js';
import { parseProfile } from '../../isa/features.js';

export const profile = parseProfile('sme2');

export const signatureOf = (...names: string[]): Signature => ({
  role: 'call',
  symbol: 'f',
  parameters: names.map((name) => ({ kind: 'dimension', name })),
});

export function finish(selected: MachineFunction & { registers: RegisterSource }) {
  verifyMachine(selected, profile);
  const allocation = allocateRegisters(selected.items, selected.registers);
  const { code } = link({ functions: [finishFunction(selected, allocation)] } as unknown as Build);
  return { allocation, code };
}
