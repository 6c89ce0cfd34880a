/** Whether this engine, on this host, has a multiply-add that rounds once. */
import { Code, Linkage } from '../wasm/code.js';
import { encodeModule } from '../wasm/module.js';
import { f32x4, f64x2 } from '../wasm/vector.js';

/** (1 + ε)(1 − ε) − 1 is −ε², which is lost if the product is rounded. */
function fuses(type: 'f32' | 'f64', epsilon: number): boolean {
  const lanes = type === 'f32' ? f32x4 : f64x2;
  const linkage = new Linkage();
  const code = new Code({ parameters: [type, type, type], result: type }, linkage);
  code.return(lanes.extract_lane(lanes.relaxed_madd(...code.parameters.map((value) => lanes.splat(value))), 0));
  const bytes = encodeModule(linkage, [code]);
  if (!WebAssembly.validate(bytes)) return false;
  const imports = { '': { memory: new WebAssembly.Memory({ initial: 0, maximum: 0 }) } };
  const run = new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports[0];
  return (run as (...operands: number[]) => number)(1 + epsilon, 1 - epsilon, -1) === -(epsilon ** 2);
}

let answer: boolean | undefined;

export function hasFusedMultiplyAdd(): boolean {
  answer ??= fuses('f32', 2 ** -23) && fuses('f64', 2 ** -52);
  return answer;
}
