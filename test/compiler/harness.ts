/** What the tests of whole kernels share: building, verifying at chosen shapes, and watching the executed stream. */
import { expect } from 'vitest';
import { buildOf, imageOf, onlyKernelOf } from '../../driver/build.js';
import { Harness } from '../../driver/harness/index.js';
import { invoke } from '../../driver/harness/invoke.js';
import { Random } from '../../driver/random.js';
import { inputsOf, shapeOf } from '../../driver/sizes.js';
import { Trials } from '../../driver/verification/trials.js';
import { allocateTensor } from '../../dsl/tensor.js';
import { Cpu } from '../../emulator/cpu.js';
import { permissions } from '../../emulator/memory.js';
import { printWord } from '../../isa/print.js';
import { readProjectFile } from '../support/project.js';

export const example = (name) => readProjectFile(`examples/${name}.za`);

const images = new Map();

/** `options.svl` specialises the code. */
export function build(source, options = {}) {
  const key = JSON.stringify([source, options.cpu ?? 'apple-m4', options.schedule, options.define, options.svl]);
  if (!images.has(key)) images.set(key, imageOf(buildOf(onlyKernelOf(source, options), options, options.svl)));
  return images.get(key);
}

/** `sizes` for the kernel's dimensions, and `others` for those that it leaves out. */
export const shapeFor = ({ kernel }, sizes, others) =>
  Object.fromEntries(kernel.dimensions.map((name) => [name, sizes[name] ?? others]));

/** Each shape takes the next kind of data: ordinary, zeros, special values, extremes. It may set an `svl`. */
export function expectRight(builds, shapes) {
  const trials = new Trials([builds].flat(), 1);
  for (const [turn, { svl = 128, ...shape }] of shapes.entries()) {
    const cases = trials.casesAt(shape, [svl]);
    expect(trials.run(cases[turn % cases.length])).toBeUndefined();
  }
}

/** The instructions that one call executes, in order. */
export function streamOf(image, shape, svl = 128) {
  const inputs = inputsOf(image.kernel).map((input) => [input.name, allocateTensor(input.type, shapeOf(input, shape))]);
  const texts = new Map();
  const stream = [];
  const observer = ({ word, form }) => {
    if (!texts.has(word)) texts.set(word, { text: printWord(word), features: form.features });
    stream.push(texts.get(word));
  };
  new Harness(image, svl).call(shape, new Map(inputs), {
    observe: (_, role) => (role === 'call' ? observer : undefined),
  });
  return stream;
}

/** For a product into ZA, its mnemonic and operand size, such as `fmopa.h`. For a lookup, `luti2` or `luti4`. */
export function familyOf({ text }) {
  const product = /^(\w+mopa|\w+dot|fmla) za.*z\d+(\.[bhsd])/.exec(text);
  return product ? product[1] + product[2] : /^luti\d/.exec(text)?.[0];
}

/** Calls a kernel's functions with raw arguments, where no buffer exists unless the test maps it. */
export class BareCalls {
  static codeAddress = 2 ** 20;

  constructor(image, svl = 512) {
    this.image = image;
    this.cpu = new Cpu({ profile: image.profile, svl, memoryBytes: 2 ** 25 });
    this.cpu.memory.map(BareCalls.codeAddress, image.code.length, permissions('rx'));
    this.cpu.memory.poke(BareCalls.codeAddress, image.code);
  }

  /** Maps a copy of a typed array, and gives its address back. */
  put(address, { buffer, byteLength }) {
    this.cpu.memory.map(address, byteLength, permissions('rw'));
    this.cpu.memory.poke(address, new Uint8Array(buffer));
    return address;
  }

  floatsAt = (address, count) => [...new Float32Array(this.cpu.memory.peek(address, 4 * count).slice().buffer)];

  /** Of exactly the size that the kernel asks for. */
  workspace = (...sizes) => this.put(2 ** 30, new Uint8Array(this.call('workspace_size', ...sizes)).fill(0xff));

  call(role, ...integers) {
    const { result } = invoke(this.cpu, {
      ...{ symbol: role, random: new Random(), limit: 100_000, isZaDormant: false, isStepped: false },
      address: BareCalls.codeAddress + this.image.entries[role],
      values: integers.map((value) => ({ bank: 'x', bits: BigInt(value) })),
    });
    return Number(result);
  }
}
