/** Compiles and verifies one random program. */
import { buildOf, imageOf, onlyKernelOf } from '../../driver/build.js';
import { shapeOf, workOf } from '../../driver/sizes.js';
import { Trials } from '../../driver/verification/trials.js';
import { CompileError } from '../../dsl/diagnostics.js';
import { elementCount } from '../../dsl/tensor.js';
import { randomProgram, randomShape } from './programs.js';

const shapesPerProgram = 4;
const budget = 150_000;

/** Drops the settings that the compiler refuses, which it must do with an error that points at them. */
function buildWith(kernel, { cpu, svl, isSpecialised }, settings) {
  try {
    return buildOf(kernel, { cpu, schedule: settings.join('\n') }, isSpecialised ? svl : undefined);
  } catch (error) {
    if (!(error instanceof CompileError) || error.diagnostics.some(({ span }) => span.source.name !== '--schedule'))
      throw error;
    const lines = error.diagnostics.map(({ span }) => span.source.text.slice(0, span.start).split('\n').length - 1);
    const kept = settings.filter((_, line) => !lines.includes(line));
    settings.splice(0, settings.length, ...kept);
    return buildWith(kernel, { cpu, svl, isSpecialised }, settings);
  }
}

/** Gives the build, or throws an error that holds all it takes to repeat the fault. */
export function checkRandomProgram(seed) {
  const program = randomProgram(seed);
  const { source, settings, cpu, svl, isSpecialised } = program;
  try {
    const kernel = onlyKernelOf(source, {});
    const build = buildWith(kernel, program, settings);
    const trials = new Trials([imageOf(build)], seed);
    const cost = (sizes) =>
      [...kernel.tensors.values()].reduce(
        (sum, tensor) => sum + elementCount(shapeOf(tensor, sizes)),
        workOf(kernel, sizes),
      );
    for (let i = 0; i < shapesPerProgram; i++) {
      const shape = randomShape(seed * shapesPerProgram + i, kernel.dimensions, svl, cost, budget);
      const cases = trials.casesAt(shape, [svl]);
      const failure = trials.run(cases[(i < 2 ? i : seed + i) % cases.length]);
      if (failure) throw new Error(`${JSON.stringify(shape)}: ${failure.message}`);
    }
    return build;
  } catch (error) {
    const options = `--cpu ${cpu}, SVL ${svl}${isSpecialised ? ' only' : ''}, schedule { ${settings.join('; ')} }`;
    throw new Error(`program ${seed}, ${options}: ${error.message}\n${source}`, { cause: error });
  }
}
