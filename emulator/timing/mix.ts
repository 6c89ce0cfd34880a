/** The instruction mix. Its classes go by the printed text, exactly as those of scripts/instruction-mix do. */
import type { Instruction } from '../../isa/form.js';
import { printInstruction } from '../../isa/print.js';
import { spaceOf } from '../../isa/row.js';

const vectorClasses = ['load', 'store', 'z_op', 'luti', 'za_mac'] as const;
const classes = ['scalar', 'neon', 'predicate', 'mopa', 'za_move', 'mode', ...vectorClasses] as const;
type MixClass = (typeof classes)[number];

/** In `*_vectors`, an instruction counts once for each register of its list. */
export type Mix = Record<'total' | MixClass | `${(typeof vectorClasses)[number]}_vectors`, number>;

function classOf(word: number, text: string): MixClass {
  const [, name, operands] = /^(\S+)\s*(.*)/.exec(text) ?? [];
  if (name === 'smstart' || name === 'smstop') return 'mode';
  if (!['sve', 'sme'].includes(spaceOf(word))) return /\b(v\d+\.|q\d+\b)/.test(operands) ? 'neon' : 'scalar';
  if (/mop[as]$/.test(name)) return 'mopa';
  if (name.startsWith('ld')) return 'load';
  if (name.startsWith('st')) return 'store';
  if (name.startsWith('luti')) return 'luti';
  if (/^(zero|add[hv]a)$/.test(name) || (name.startsWith('mov') && /\bz[at]/.test(operands))) return 'za_move';
  if (operands.startsWith('za')) return 'za_mac';
  return /^(\{?\s*z\d|[bhsd]\d)/.test(operands) ? 'z_op' : 'predicate';
}

function firstListLength(text: string): number {
  const list = /\{(.*?)\}/.exec(text)?.[1] ?? '';
  const span = /z(\d+)\.\w\s*-\s*z(\d+)/.exec(list);
  if (span) return ((Number(span[2]) - Number(span[1]) + 32) % 32) + 1;
  return list.includes('za') ? 1 : list.split(',').length;
}

export function mixOf(executed: Iterable<{ readonly decoded: Instruction; readonly count: number }>): Mix {
  const names = ['total', ...classes, ...vectorClasses.map((name) => `${name}_vectors`)];
  const mix: Record<string, number> = Object.fromEntries(names.map((name) => [name, 0]));
  for (const { decoded, count } of executed) {
    const text = printInstruction(decoded);
    const name = classOf(decoded.word, text);
    mix.total += count;
    mix[name] += count;
    if (`${name}_vectors` in mix) mix[`${name}_vectors`] += count * firstListLength(text);
  }
  return mix as Mix;
}
