/**
 * The invariants of machine IR. A failure here is a fault of the compiler, never of the user.
 * - Every jump has exactly one label. (That no register is read before it is written shows when liveness is computed.)
 * - Operands that a row ties together are the same registers.
 * - Every instruction exists on the target, and is legal in the mode that it runs in.
 */
import type { Profile } from '../../isa/features.js';
import type { Form } from '../../isa/form.js';
import type { Instruction, MachineFunction } from './ir.js';

const streamingModes = ['any', 'fp', 'sve', 'sme', 'streaming', 'za', 'zt0', 'streaming+za', 'streaming+zt0'];
const plainModes = ['any', 'fp', 'sme'];

function problemWith(form: Form, profile: Profile, isStreaming: boolean): string | undefined {
  if (!(isStreaming ? streamingModes : plainModes).includes(form.mode)) return 'is illegal in its mode';
  const missing = form.features.find(
    (feature) => !profile.features.has(feature) && feature !== 'sve' && feature !== 'sve2',
  );
  return missing && `needs ${missing}`;
}

function isUntied({ slots }: Instruction): boolean {
  for (let a = 1; a < slots.length; a++) {
    for (let b = 0; b < a; b++)
      if (slots[a].field === slots[b].field && slots[a].registers[0] !== slots[b].registers[0]) return true;
  }
  return false;
}

export function verifyMachine({ signature, items, usesStreaming }: MachineFunction, profile: Profile): void {
  const broken = (problem: string): Error => new Error(`machine IR of ${signature.symbol}: ${problem}`);
  const labels = new Set<string>();
  for (const item of items) {
    if (item.kind !== 'label') continue;
    if (labels.has(item.name)) throw broken(`the label ${item.name} stands twice`);
    labels.add(item.name);
  }
  const forms = new Set<Form>();
  for (const item of items) {
    if (item.kind !== 'instruction') continue;
    const { form, alias } = item.spelling;
    if (item.jump && !labels.has(item.jump.label)) throw broken(`'${alias.asm}' jumps nowhere`);
    if (isUntied(item)) throw broken(`'${alias.asm}' has tied operands that differ`);
    const problem = forms.has(form) ? undefined : problemWith(form, profile, usesStreaming);
    if (problem) throw broken(`'${alias.asm}' ${problem}`);
    forms.add(form);
  }
}
