/** `zatile exec`. */
import { type Command, Option } from 'commander';
import type { ProgramResult } from '../../driver/exec.js';
import { type ExecFileOptions, execFile } from '../../driver/exec-file.js';
import { defaultVectorLength } from '../../driver/target.js';
import { readChip, withTimingFile } from '../../driver/timing-file.js';
import { cpuOption, examples, svlOption, vectorLengthOption, wholeNumber } from '../options.js';
import { complain, stderr, warn } from '../terminal.js';

interface Options {
  readonly cpu: string;
  readonly svl: number;
  readonly vl: number;
  readonly trace?: boolean;
  readonly limit?: number;
  readonly timing?: string;
  readonly chip?: string;
  readonly system?: boolean;
  readonly priorities?: boolean;
}

/** Each line goes out at once, to keep its place among the program's own output. */
const traceFor = ({ trace }: Options): ((text: string) => void) | undefined =>
  trace ? (text) => stderr.print(text) : undefined;

async function runBare(program: string, args: string[], options: Options, command: Command): Promise<void> {
  const { execSystemFile } = await import('../../driver/system-file.js');
  // The default lengths of a bare machine depend on its CPU.
  const [svl, vl] = (['svl', 'vl'] as const).map((name) =>
    command.getOptionValueSource(name) === 'default' ? undefined : options[name],
  );
  const { status, message } = execSystemFile(program, { ...options, svl, vl, args, trace: traceFor(options) });
  process.exitCode = status;
  if (message) complain(message);
}

function runTimed(program: string, options: ExecFileOptions, file: string, chipFile?: string): ProgramResult {
  const chip = chipFile === undefined ? undefined : readChip(chipFile);
  const warnings = new Set<string>();
  let regions = 0;
  const result = withTimingFile(file, [program, chipFile ?? program], (write) =>
    execFile(program, {
      ...options,
      chip,
      onRegion(report) {
        write(report);
        regions++;
        for (const warning of report.warnings) warnings.add(warning);
      },
    }),
  );
  if (regions === 0)
    warnings.add('nothing was timed: put `hint #0x70` before the code to time, and `hint #0x71` after it');
  for (const warning of warnings) warn(warning);
  return result;
}

function run(program: string, args: string[], { timing, chip, ...options }: Options, command: Command): void {
  if (chip !== undefined && timing === undefined)
    command.error("error: option '--chip <file>' needs '--timing <file>'");
  const settings = { ...options, args, trace: traceFor(options), warn };
  const { status, signal, message } =
    timing === undefined ? execFile(program, settings) : runTimed(program, settings, timing, chip);
  process.exitCode = status;
  if (signal && signal !== 'SIGPIPE') stderr.print(`zatile: ${stderr.paint('red', `${signal}:`)} ${message}`);
}

export function define(command: Command): void {
  command
    .description(
      'Run a static AArch64 Linux executable. It has your files and streams: this is not a sandbox.\n' +
        "The exit status is the program's own, or 128 plus the signal that ended it.",
    )
    .argument('<program>', 'the executable')
    .argument('[args...]', "its arguments; zatile's own options go before the program")
    .passThroughOptions()
    .addOption(cpuOption())
    .addOption(svlOption())
    .addOption(
      vectorLengthOption('--vl', 'the vector length outside streaming mode, with SVE').default(defaultVectorLength),
    )
    .option('--trace', 'show each instruction and what it changed, on standard error')
    .option('--limit <count>', 'end the program after this many instructions', wholeNumber)
    .addOption(
      new Option(
        '--timing <file>',
        'write the modelled time of each region from hint #0x70 to hint #0x71, as lines of JSON',
      ).conflicts('system'),
    )
    .addOption(
      new Option('--chip <file>', "with --timing, a table of costs in place of the Apple M4's").conflicts('system'),
    )
    .option(
      '--system',
      "run a bare-metal ELF file from EL3, as QEMU's virt board does; the lengths are then the largest",
    )
    .addOption(new Option('--priorities', 'with --system, implement SMPRI_EL1').implies({ system: true }))
    .addHelpText(
      'after',
      examples(
        'clang --target=aarch64-linux-gnu -static main.c kernel.S -o test',
        'zatile exec ./test input.bin',
        'zatile exec --cpu max --svl 2048 --vl 256 ./test',
        'zatile exec --trace ./test 2>&1 | grep -A16 fmopa',
        'zatile exec --timing regions.jsonl ./test',
        'zatile exec --system --cpu max firmware.elf',
      ),
    )
    .action((program: string, args: string[], options: Options) =>
      (options.system ? runBare : run)(program, args, options, command),
    );
}
