/**
 * Builds any kernel into a static Linux program with clang and one generic C caller, and runs it under QEMU.
 * Every buffer lies against a guard page, inputs are read-only, and each call's keeping of the ABI is checked.
 */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Build, writeAssembly, writeHeader, writeObject } from '../../../backend/index.js';
import type { Parameter } from '../../../compiler/interface.js';
import { formatSizes, type Sizes, shapeOf } from '../../../driver/sizes.js';
import type { TensorDeclaration } from '../../../dsl/program.js';
import { allocateTensor, bytesOf, elementCount, rowByteLength, type Tensor } from '../../../dsl/tensor.js';
import { bitsOf, isFloat } from '../../../dsl/types.js';
import { runTool } from '../tools.js';
import { givenParameters, writeGlue } from './glue.js';

export interface Call {
  readonly sizes: Sizes;
  /** Each input and `inout`, dense. */
  readonly inputs: ReadonlyMap<string, Tensor>;
  /** Which end of each buffer touches its guard page. The default is `end`. */
  readonly guard?: 'start' | 'end';
  readonly isZaDormant?: boolean;
  /** For measuring: calls the kernel this often between `hint #0x70` and `hint #0x71`, without the ABI's checks. */
  readonly repeat?: number;
}

export interface CallResult {
  readonly outputs: Map<string, Tensor>;
  readonly packedBytes: number;
  readonly workspaceBytes: number;
  /** Of all the repeats, by the program's own clock. */
  readonly nanoseconds: number;
}

export interface CallerOptions {
  /** How the kernel reaches the linker. The default is `assembly`. */
  readonly form?: 'assembly' | 'inst' | 'object';
  /** Changes the `.S` file first, for tests that the checks can fail. */
  readonly edit?: (assembly: string) => string;
}

/** The caller's exit status when `NAME_supported()` is 0. */
const unsupportedStatus = 77;
export const linuxClang = ['--target=aarch64-linux-gnu', '-fuse-ld=lld', '-static', '-O1'];
/** Like Apple's chips: no SVE or Neon on the wrong side of a mode switch. */
export const qemuCpu = (svl: number): string => `max,sve=off,sme_fa64=off,sme-default-vector-length=${svl / 8}`;

const here = fileURLToPath(new URL('.', import.meta.url));
const mixScript = fileURLToPath(new URL('../../../scripts/instruction-mix', import.meta.url));
const slotKinds = { value: 0, input: 1, constant: 2, output: 3 };
const poison = 0xff;

const words = (...values: readonly (number | bigint)[]): Uint8Array =>
  new Uint8Array(BigInt64Array.from(values, BigInt).buffer);

/** Where a tensor's bytes lie. A view gets a gap after each row, and a wider one after each plane. */
function layOut(declaration: TensorDeclaration, sizes: Sizes) {
  const { type, isStrided } = declaration;
  const shape = shapeOf(declaration, sizes);
  const leading = isStrided ? shape.slice(0, -1) : [];
  const runBytes = rowByteLength(type, shape) * elementCount(shape.slice(leading.length, -1));
  const strides: number[] = [];
  let starts = [0];
  for (let axis = leading.length - 1, inner = runBytes; axis >= 0; axis--) {
    strides[axis] = inner + 3 * Math.ceil(bitsOf(type) / 8);
    inner = strides[axis] * leading[axis];
    starts = Array.from({ length: leading[axis] }, (_, i) => starts.map((start) => start + i * strides[axis])).flat();
  }
  const length = runBytes === 0 || starts.length === 0 ? 0 : starts[starts.length - 1] + runBytes;
  return { shape, strides, runBytes, length, starts: length === 0 ? [] : starts };
}

function slotOf(parameter: Parameter, { sizes, inputs }: Call): Uint8Array[] {
  if (!('tensor' in parameter)) return [words(slotKinds.value, sizes[parameter.name])];
  const { name, type, role, isConst } = parameter.tensor;
  const { strides, starts, runBytes, length } = layOut(parameter.tensor, sizes);
  if (parameter.kind === 'stride') return [words(slotKinds.value, (8 * strides[parameter.axis]) / bitsOf(type))];
  const given = inputs.get(name);
  if (!given && role === 'input') throw new Error(`the call has no '${name}'`);
  if (given && parameter.kind === 'scalar') {
    const value = isFloat(type) ? Buffer.concat([bytesOf(given)], 8) : words(given.data[0]);
    return [words(slotKinds.value), value];
  }
  const bytes = new Uint8Array(length).fill(poison);
  for (const [row, start] of given ? starts.entries() : []) {
    bytes.set(bytesOf(given as Tensor).subarray(row * runBytes, (row + 1) * runBytes), start);
  }
  return [words(slotKinds[role === 'output' ? 'output' : isConst ? 'constant' : 'input'], length), bytes];
}

export class CCaller {
  /** The executable. It takes the two files that `prepare` names. */
  readonly program: string;
  private readonly folder: string;
  private readonly parameters: readonly Parameter[];

  /** Its files go under `scratch`, which the test removes. Callers in one folder share their generic part. */
  constructor(
    readonly build: Build,
    scratch: string,
    { form = 'assembly', edit = (text) => text }: CallerOptions = {},
  ) {
    this.folder = mkdtempSync(join(scratch, `${build.kernel.name}-`));
    this.program = join(this.folder, 'caller');
    this.parameters = givenParameters(build);
    const generic = ['caller.c', 'checked-call.S'].map((name) => {
      const object = join(scratch, `${name}.o`);
      if (!existsSync(object)) runTool('clang-22', [linuxClang[0], '-O1', '-c', join(here, name), '-o', object]);
      return object;
    });
    this.write('kernel.h', writeHeader(build));
    const kernel =
      form === 'object'
        ? this.write('kernel.o', writeObject(build))
        : this.write('kernel.S', edit(writeAssembly(build, { inst: form === 'inst' })));
    const glue = this.write('glue.c', writeGlue(build));
    runTool('clang-22', [...linuxClang, '-Werror', '-I', here, ...generic, glue, kernel, '-o', this.program]);
  }

  /** Writes the calls to a file, and gives the program's arguments: for running it under something else. */
  prepare(calls: readonly Call[]): [input: string, output: string] {
    const parts = calls.flatMap((call) => [
      words(this.parameters.length, Number(call.guard === 'start'), Number(call.isZaDormant ?? 0), call.repeat ?? 0),
      ...this.parameters.flatMap((parameter) => slotOf(parameter, call)),
    ]);
    return [this.write('input', Buffer.concat(parts)), this.write('output', '')];
  }

  /** What the last run of the program made of these calls. */
  results(calls: readonly Call[]): CallResult[] {
    const file = readFileSync(join(this.folder, 'output'));
    let offset = 0;
    const take = (length: number): Buffer => {
      offset += length;
      if (offset > file.length) throw new Error("the caller's output ends early");
      return file.subarray(offset - length, offset);
    };
    const read = (declaration: TensorDeclaration, sizes: Sizes): [string, Tensor] => {
      const { shape, starts, runBytes, length } = layOut(declaration, sizes);
      const [bytes, tensor] = [take(length), allocateTensor(declaration.type, shape)];
      for (const [row, start] of starts.entries()) {
        bytesOf(tensor).set(bytes.subarray(start, start + runBytes), row * runBytes);
        const gap = bytes.subarray(start + runBytes, starts[row + 1]);
        if (gap.some((byte) => byte !== poison)) throw new Error(`a write after row ${row} of '${declaration.name}'`);
      }
      return [declaration.name, tensor];
    };
    const outputs = [...this.build.kernel.tensors.values()].filter(({ role }) => role === 'output');
    return calls.map(({ sizes }) => {
      const [packedBytes, workspaceBytes, nanoseconds] = [0, 1, 2].map(() => Number(take(8).readBigUInt64LE()));
      return { packedBytes, workspaceBytes, nanoseconds, outputs: new Map(outputs.map((each) => read(each, sizes))) };
    });
  }

  /** All in one run of QEMU. A fault, or a broken rule of the ABI, throws an error that names the call. */
  run(calls: readonly Call[], svl: number, cpu = qemuCpu(svl)): CallResult[] {
    const { status, signal, stdout, stderr, error } = spawnSync(
      'qemu-aarch64-sme',
      ['-cpu', cpu, this.program, ...this.prepare(calls)],
      { cwd: this.folder, encoding: 'utf8' },
    );
    if (error) throw error;
    if (status === 0) return this.results(calls);
    if (status === unsupportedStatus) throw new Error(`${this.build.kernel.name}_supported() is 0 on ${cpu}`);
    const { sizes, guard = 'end' } = calls[Number(stdout.trim().split('\n').at(-1))];
    const setting = `${formatSizes(sizes)}, SVL ${svl}, guards at the ${guard}`;
    throw new Error(`${this.build.kernel.name} ended with ${signal ?? status} at ${setting}: ${stderr}`);
  }

  /** What scripts/instruction-mix counts in one call, with the dozen instructions that pass its arguments. */
  instructionMix(call: Call, svl: number): Record<string, number> {
    const files = this.prepare([{ ...call, repeat: 1 }]);
    return JSON.parse(runTool(mixScript, ['--svl', `${svl}`, this.program, ...files]).stdout.toString());
  }

  private write(name: string, contents: string | Uint8Array): string {
    writeFileSync(join(this.folder, name), contents);
    return join(this.folder, name);
  }
}
