/** How a command that throws is reported, and with which exit status. */
import { CommanderError } from 'commander';
import { codeOf } from '../driver/descriptors.js';
import { complain, stderr } from './terminal.js';

export const exitStatus = { success: 0, badInput: 1, badUsage: 2, internalError: 70 } as const;

/** A user's mistakes, by name so that no command loads the errors of another. A located one has its own heading. */
const mistakes: Readonly<Record<string, 'plain' | 'located'>> = {
  InputError: 'plain',
  ElfError: 'plain',
  TrapError: 'plain',
  CompileError: 'located',
  AssemblyError: 'located',
};

function highlight(message: string): string {
  return message
    .replace(
      /^(\S.*?:) (error:)/gm,
      (_, place, label) => `${stderr.paint('bold', place)} ${stderr.paint('red', label)}`,
    )
    .replace(/(?<=^[ \t|]*)\^~*$/gm, (underline) => stderr.paint('green', underline));
}

/** Prints what went wrong, and gives the exit status. */
export function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? exitStatus.success : exitStatus.badUsage;
  // The reader has all that it wants, as with `| head`.
  if (codeOf(error) === 'EPIPE') return exitStatus.success;
  if (!(error instanceof Error && error.name in mistakes)) {
    complain(`this is a bug in zatile, not in your input\n${error instanceof Error ? error.stack : error}`);
    return exitStatus.internalError;
  }
  if (mistakes[error.name] === 'located') stderr.print(highlight(error.message));
  else complain(error.message);
  return exitStatus.badInput;
}
