/** Whether this engine, on this host, has a multiply-add that rounds once. */
import { Code, Linkage } from '../wasm/code.js';
import { encodeModule } from '../wasm/module.js';
import { f32x4, f64x2 } from '../wasm/vector.js';

const trials = [
  { type: 'f32', lanes: f32x4, epsilon: 2 ** -23 },
  { type: 'f64', lanes: f64x2, epsilon: 2 ** -52 },
] as const;

/** (1 + ε)(1 − ε) − 1 is −ε², which is lost if the product is rounded. */
function fuses(): boolean {
  const linkage = new Linkage();
  const functions = trials.map(({ type, lanes }) => {
    const code = new Code({ parameters: [type, type, type], result: type }, linkage);
    code.return(lanes.extract_lane(lanes.relaxed_madd(...code.parameters.map((value) => lanes.splat(value))), 0));
    return code;
  });
  const bytes = encodeModule(linkage, functions);
  if (!WebAssembly.validate(bytes)) return false;
  const imports = { '': { memory: new WebAssembly.Memory({ initial: 0, maximum: 0 }) } };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), imports);
  return trials.every(({ epsilon }, index) => {
    const run = exports[index] as (...operands: number[]) => number;
    return run(1 + epsilon, 1 - epsilon, -1) === -(epsilon ** 2);
  });
}

let answer: boolean | undefined;

export function hasFusedMultiplyAdd(): boolean {
  answer ??= fuses();
  return answer;
}
