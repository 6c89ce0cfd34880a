/** Reads the command line of `zatile`, and runs the command that it names. */
import { Command } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { commands } from './commands/index.js';
import { exitStatus, report } from './failure.js';
import { examples } from './options.js';
import { complain, stderr, stdout } from './terminal.js';

const helpWidth = 100;

async function run(args: readonly string[], wanted: string): Promise<void> {
  const program = new Command('zatile')
    .description(manifest.description)
    .version(manifest.version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text) => complain(text.replace(/^error: /, '').trimEnd()),
      getOutHelpWidth: () => helpWidth,
      getErrHelpWidth: () => helpWidth,
    })
    .showHelpAfterError("Run 'zatile --help' for the commands.")
    .addHelpText(
      'after',
      examples(
        'zatile compile matmul.za',
        'zatile verify matmul.za',
        'zatile exec --svl 256 ./program',
        'zatile help run',
      ),
    );
  for (const [name, { summary, load }] of Object.entries(commands)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name === wanted)
      (await load()).define(command.showHelpAfterError(`Run 'zatile ${name} --help' for its usage.`));
  }
  await program.parseAsync(args, { from: 'user' });
  stdout.flush();
}

/** `wanted` is the command that the arguments name. Sets the exit status, and tells whether the command ran to its end. */
export async function main(args: readonly string[], wanted: string): Promise<boolean> {
  try {
    await run(args, wanted);
    return true;
  } catch (error) {
    process.exitCode = exitStatus.badInput;
    try {
      process.exitCode = report(error);
    } catch {
      // Even standard error cannot be written.
    }
    return false;
  }
}
