#!/usr/bin/env node
/** The `zatile` command. */
import { Command } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { commands } from './commands/index.js';
import { exitStatus, report } from './failure.js';
import { examples } from './options.js';
import { complain, stderr, stdout } from './terminal.js';

const helpWidth = 100;

async function main(args: readonly string[]): Promise<void> {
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
    .addHelpText('after', examples('zatile exec --svl 256 ./program', 'zatile help exec'));
  const wanted = args[0] === 'help' || args[0] === '--' ? args[1] : args[0];
  for (const [name, { summary, load }] of Object.entries(commands)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name === wanted)
      (await load()).define(command.showHelpAfterError(`Run 'zatile ${name} --help' for its usage.`));
  }
  await program.parseAsync(args, { from: 'user' });
  stdout.flush();
}

main(process.argv.slice(2))
  .catch((error: unknown) => {
    process.exitCode = report(error);
  })
  .catch(() => {
    // Even standard error cannot be written.
    process.exitCode = exitStatus.badInput;
  });
