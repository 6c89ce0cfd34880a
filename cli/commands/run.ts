/** `zatile run`. */
import type { Command } from 'commander';
import { onlyKernelOf } from '../../driver/build.js';
import { InputError } from '../../driver/errors.js';
import { checkOutputs, writeOutputs } from '../../driver/files.js';
import { limits } from '../../driver/limits.js';
import { type KernelRunOptions, type KernelRunResult, runKernel } from '../../driver/run.js';
import { formatType } from '../../driver/sizes.js';
import { isArchivePath, writeTensorFile } from '../../driver/tensor-files/index.js';
import { type Tensor, valuesOf } from '../../dsl/tensor.js';
import { printJson } from '../json.js';
import { shapeOption, withKernelOptions } from '../kernel-options.js';
import { examples, svlOption, wholeNumber } from '../options.js';
import {
  type Destination,
  isFile,
  planOutputs,
  readInputs,
  type TensorArgument,
  tensorArgument,
} from '../tensor-arguments.js';
import { previewOf } from '../tensor-preview.js';
import { stdout } from '../terminal.js';
import { readSource } from '../text.js';

interface Options extends KernelRunOptions {
  readonly in?: readonly TensorArgument[];
  readonly out?: readonly TensorArgument[];
  readonly json?: boolean;
}

function jsonOf(name: string, tensor: Tensor, file: string | undefined): object {
  const { type, shape, data } = tensor;
  if (file !== undefined) return { type, shape, file };
  if (data.length > limits.jsonValues)
    throw new InputError(`'${name}' is too large for JSON: write it to a file with --out`);
  return { type, shape, values: valuesOf(tensor) };
}

function printResult(result: KernelRunResult, destinations: readonly Destination[], isJson = false): void {
  const fileOf = (name: string): string | undefined =>
    destinations.find(({ members }) => [...members.values()].includes(name))?.path;
  const outputs = Object.entries(result.outputs);
  if (isJson) {
    printJson({
      ...result,
      outputs: Object.fromEntries(outputs.map(([name, tensor]) => [name, jsonOf(name, tensor, fileOf(name))])),
    });
    return;
  }
  for (const [name, tensor] of outputs) {
    const file = fileOf(name);
    stdout.print(`${stdout.paint('bold', name)}: ${formatType(tensor)}${file === undefined ? '' : ` -> ${file}`}`);
    if (file === undefined) for (const line of previewOf(tensor)) stdout.print(`  ${line}`);
  }
}

function run(file: string, options: Options, command: Command): void {
  const { in: ins = [], out: outs = [], json } = options;
  const isPiped = outs.some(({ path }) => path === '-');
  if (isPiped && (json || stdout.isTerminal))
    command.error('--out - writes binary data, so it needs a pipe and no --json');
  const { name, text } = readSource(file);
  const kernel = onlyKernelOf(text, { ...options, name });
  const destinations = planOutputs(kernel, outs);
  // An `inout` may go back to the .npy file that it came from.
  const isUpdated = (input: TensorArgument): boolean =>
    !isArchivePath(input.path) &&
    outs.some((output) => output.name && output.name === input.name && output.path === input.path);
  const kept = [file, ...ins.filter((input) => isFile(input) && !isUpdated(input)).map(({ path }) => path)];
  checkOutputs(
    destinations.map(({ path }) => path),
    kept,
  );
  const result = runKernel(kernel, readInputs(kernel, ins), options);
  const files = destinations.map(({ path, members }) => ({
    path,
    contents: writeTensorFile(path, new Map([...members].map(([member, output]) => [member, result.outputs[output]]))),
  }));
  writeOutputs(files, kept);
  if (!isPiped) printResult(result, destinations, json);
}

export function define(command: Command): void {
  withKernelOptions(command)
    .option('--in <name=value>', 'a number, a .npy file, or FILE:TENSOR in a .npz or .safetensors file', tensorArgument)
    .option('--out <name=file>', 'where an output goes (default: its values are shown)', tensorArgument)
    .addOption(shapeOption('sizes that the inputs do not settle, as in N=8'))
    .option('--convert', 'round and saturate inputs of another type')
    .addOption(svlOption())
    .option('--limit <count>', 'give up after this many instructions', wholeNumber)
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        'zatile run matmul.za --in A=a.npy --in B=b.npy --out C=c.npy',
        'zatile run linear.za --in X=x.npy --in W=model.safetensors:fc1.weight --in lo=0 --in hi=inf',
        'zatile run matmul.za --in inputs.npz --out outputs.npz     # tensors matched by name',
      ),
    )
    .action(run);
}
