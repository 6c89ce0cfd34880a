/** Whether a form may run on this CPU, in its current mode. */
import type { Form } from '../isa/form.js';
import type { Cpu } from './cpu.js';
import { Trap } from './trap.js';

/** The trap that the form takes now, if any. */
export function illegality(cpu: Cpu, form: Form): Trap | undefined {
  const { mode } = form;
  const { features, name } = cpu.profile;
  const missing = form.missingFrom(cpu.profile);
  if (missing) return new Trap('undefined', `it needs ${missing.toUpperCase()}, which the CPU '${name}' does not have`);
  if (cpu.isStreaming) {
    if ((mode === 'neon' || mode === 'sve-only') && !features.has('fa64')) {
      return new Trap('illegal-when-streaming', `it is illegal in streaming mode, as the CPU '${name}' has no FA64`);
    }
  } else if (mode.startsWith('streaming')) {
    return new Trap('needs-streaming', 'it needs streaming mode (SMSTART)');
  } else if (mode === 'sve' && !features.has(form.features.includes('sve') ? 'sve' : 'sve2')) {
    return new Trap('needs-streaming', `it needs streaming mode (SMSTART), as the CPU '${name}' has it only there`);
  }
  if (!cpu.isZaEnabled && (mode.endsWith('za') || mode.endsWith('zt0'))) {
    return new Trap('needs-za', 'it needs ZA to be on (SMSTART ZA)');
  }
  return undefined;
}
