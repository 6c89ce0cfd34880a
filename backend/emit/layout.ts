/** The last steps that every form of output shares, so that all of them hold the same machine code. */
import type { Instruction as Encoded } from '../../isa/form.js';
import type { Build } from '../build.js';
import { encode, instruction } from '../machine/instruction.js';
import type { FinishedFunction, Instruction, Line } from '../machine/ir.js';
import { immediate, label, x } from '../machine/operands.js';

export interface PlacedFunction extends FinishedFunction {
  /** One for each instruction among the lines, with jumps resolved. */
  readonly code: readonly Encoded[];
}

/** Code for one vector length traps at any other. Lengths are powers of two, so one bit tells. */
function guardLength(lines: readonly Line[], svl: number): Line[] {
  const body = lines.findIndex((line) => line.kind === 'unwind' && line.event.action === 'body');
  return lines.toSpliced(
    Math.max(body, 0) + 1,
    0,
    { kind: 'comment', text: `Trap unless the streaming vector length is ${svl} bits.` },
    instruction('rdsvl', x(16), immediate(1)),
    instruction('tbnz', x(16), immediate(Math.log2(svl / 8)), label('length_fits')),
    instruction('brk', immediate(2)),
    { kind: 'label', name: 'length_fits' },
  );
}

/** Each instruction, with the distance in bytes to its label. */
function distancesIn(lines: readonly Line[]): [Instruction, number][] {
  const instructions: Instruction[] = [];
  const labels = new Map<string, number>();
  for (const line of lines) {
    if (line.kind === 'label') labels.set(line.name, instructions.length);
    if (line.kind === 'instruction') instructions.push(line);
  }
  return instructions.map((line, i) => [line, 4 * ((labels.get(line.jump?.label ?? '') ?? i) - i)]);
}

const isOutOfReach = ([{ spelling, jump }, distance]: [Instruction, number]): boolean =>
  jump?.isConditional === true && spelling.form.fields.get(jump.field)?.encode(distance) === undefined;

/** Sends each conditional branch that cannot reach its label through a plain branch, which can. */
function extendBranches(lines: readonly Line[]): readonly Line[] {
  const far = new Set<Line>(
    distancesIn(lines)
      .filter(isOutOfReach)
      .map(([line]) => line),
  );
  if (far.size === 0) return lines;
  const extended = lines.flatMap((line, i): Line[] => {
    if (line.kind !== 'instruction' || !line.jump || !far.has(line)) return [line];
    const [taken, passed] = ['far', 'near'].map((way) => `${way}.${lines.length}.${i}`);
    return [
      { ...line, jump: { ...line.jump, label: taken } },
      instruction('b', label(passed)),
      { kind: 'label', name: taken },
      instruction('b', label(line.jump.label)),
      { kind: 'label', name: passed },
    ];
  });
  return extendBranches(extended);
}

export function placeFunctions({ functions, svl }: Build): PlacedFunction[] {
  return functions.map(({ signature, lines: finished }) => {
    const touchesData = signature.role === 'pack' || signature.role === 'call';
    const lines = extendBranches(svl !== undefined && touchesData ? guardLength(finished, svl) : finished);
    return { signature, lines, code: distancesIn(lines).map(([line, distance]) => encode(line, distance)) };
  });
}
