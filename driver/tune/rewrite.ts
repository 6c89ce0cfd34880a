/** Puts a schedule into a kernel's source, and changes nothing else. */
import type { Kernel } from '../../dsl/program.js';
import { textOf } from '../../dsl/source.js';
import { linesOf, type Schedule } from '../bench/schedules.js';

/** The comments of an earlier schedule are kept. */
export function scheduleBlock(
  { name, definition, scheduleBlock: old }: Kernel,
  schedule: Schedule,
  newline = '\n',
): string {
  const indent = /^[ \t]+(?=\S)/m.exec(textOf(definition))?.[0] ?? '  ';
  const comments = (old && textOf(old).match(/(?:#|\/\/)[^\r\n]*/g)) ?? [];
  const lines = [...comments, ...linesOf(schedule)].map((line) => indent + line);
  return [`schedule ${name} {`, ...lines, '}'].join(newline);
}

/** A new schedule goes after the kernel's last line, or straight after the kernel where that line holds more. */
export function withSchedule(kernel: Kernel, schedule: Schedule): string {
  const { definition, scheduleBlock: old } = kernel;
  const { text } = definition.source;
  const newline = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
  const block = scheduleBlock(kernel, schedule, newline);
  if (old) return text.slice(0, old.start) + block + text.slice(old.end);
  const restOfLine = /^[ \t]*(?:(?:#|\/\/)[^\r\n]*)?(?=[\r\n]|$)/.exec(text.slice(definition.end))?.[0] ?? '';
  const end = definition.end + restOfLine.length;
  return text.slice(0, end) + newline + newline + block + text.slice(end);
}
