/** The last steps that every form of output shares, so that all of them hold the same machine code. */
import type { Instruction as Encoded } from '../../isa/form.js';
import type { Build } from '../build.js';
import { encode, instruction } from '../machine/instruction.js';
import type { FinishedFunction, Instruction, Line } from '../machine/ir.js';
import { immediate, label, x } from '../machine/operands.js';

export interface PlacedFunction extends FinishedFunction {
  /** From each jump to its label, in bytes. */
  readonly distances: ReadonlyMap<Instruction, number>;
}

export interface EncodedFunction extends FinishedFunction {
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

function distancesIn(lines: readonly Line[]): Map<Instruction, number> {
  const labels = new Map<string, number>();
  const jumps: { line: Instruction; label: string; from: number }[] = [];
  let offset = 0;
  lines.forEach((line) => {
    if (line.kind === 'label') labels.set(line.name, offset);
    if (line.kind !== 'instruction') return;
    if (line.jump) jumps.push({ line, label: line.jump.label, from: offset });
    offset += 4;
  });
  return new Map(jumps.map(({ line, label, from }) => [line, (labels.get(label) as number) - from]));
}

const isOutOfReach = ([{ spelling, jump }, distance]: [Instruction, number]): boolean =>
  jump?.isConditional === true && spelling.form.fields.get(jump.field)?.encode(distance) === undefined;

/** Sends each conditional branch that cannot reach its label through a plain branch, which can. */
function place({ signature, lines }: FinishedFunction): PlacedFunction {
  const distances = distancesIn(lines);
  const far = new Set<Line>([...distances].filter(isOutOfReach).map(([line]) => line));
  if (far.size === 0) return { signature, lines, distances };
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
  return place({ signature, lines: extended });
}

export function placeFunctions({ functions, svl }: Build): PlacedFunction[] {
  return functions.map(({ signature, lines }) => {
    const touchesData = signature.role === 'pack' || signature.role === 'call';
    return place({ signature, lines: svl !== undefined && touchesData ? guardLength(lines, svl) : lines });
  });
}

export function encodeFunctions(build: Build): EncodedFunction[] {
  return placeFunctions(build).map(({ signature, lines, distances }) => {
    const instructions = lines.filter((line) => line.kind === 'instruction');
    return { signature, lines, code: instructions.map((line) => encode(line, distances.get(line))) };
  });
}
