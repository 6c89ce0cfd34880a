/** Instruction selection for a whole function: its arguments, its mode switches and its body. */
import type { Parameter } from '../../compiler/interface.js';
import type { Scalar } from '../../compiler/scalar.js';
import type { Target } from '../../compiler/target.js';
import { forEachOp, type TileFunction } from '../../compiler/tile/ir.js';
import { bitsOf, isFloat } from '../../dsl/types.js';
import { instruction } from '../machine/instruction.js';
import { copy, type Item, type MachineFunction, type RegisterSource, writing } from '../machine/ir.js';
import { floatRegister, general, written, x } from '../machine/operands.js';
import { Code } from './code.js';
import { selectBody } from './control.js';
import { Values } from './values.js';

const argumentRegisters = 8;

/** Brings the arguments that are needed into general registers: a mode switch would wipe those in vector registers. */
function receiveArguments(
  code: Code,
  parameters: readonly Parameter[],
  needed: ReadonlySet<string>,
  source: RegisterSource,
): void {
  const [arrivals, moves]: Item[][] = [[], []];
  const taken = { general: 0, float: 0, offset: 0, appleOffset: 0 };
  for (const parameter of parameters) {
    const type = parameter.kind === 'scalar' ? parameter.tensor.type : 'i64';
    const bits = isFloat(type) ? bitsOf(type) : 64;
    const number = taken[isFloat(type) ? 'float' : 'general']++;
    const register = source.create('x');
    let item: Item;
    if (number >= argumentRegisters) {
      const appleOffset = Math.ceil(taken.appleOffset / (bits / 8)) * (bits / 8);
      item = { kind: 'stackArgument', bits, offset: taken.offset, appleOffset, slots: [writing(register)] };
      taken.offset += 8;
      taken.appleOffset = appleOffset + bits / 8;
    } else if (isFloat(type)) item = instruction('fmov', written(general(register, bits)), floatRegister(number, bits));
    else item = { kind: 'pin', slots: [writing(source.create('x', 'fleeting'), 1 << number)] };
    if (!needed.has(parameter.name)) continue;
    code.scope.known.set(parameter.name, register);
    if (item.kind === 'pin') {
      arrivals.push(item);
      moves.unshift(copy(register, item.slots[0].registers[0]));
    } else moves.push(item);
  }
  code.add([...arrivals, ...moves]);
}

export function selectFunction(
  { signature, body }: TileFunction,
  target: Target,
): MachineFunction & { readonly registers: RegisterSource } {
  const needed = new Set<string>();
  const needName = (name: string): unknown => needed.add(name);
  const need = ({ variables }: Scalar): void => variables.forEach(needName);
  let usesStreaming = false;
  forEachOp(body, (op) => {
    usesStreaming ||= op.kind === 'section';
    op.scalars.forEach(need);
  });
  const code = new Code(target, usesStreaming);
  let usesZa = false;
  const items = code.nested('function', () => {
    receiveArguments(code, signature.parameters, needed, code.registers);
    const work = code.nested('branch', () => selectBody({ code, values: new Values(code, body) }, body));
    usesZa = work.some((item) => item.kind === 'instruction' && /za|zt0/.test(item.spelling.form.mode));
    if (!usesStreaming) {
      code.add(work);
      return;
    }
    // A mode switch raises every flag of FPSR, which callers such as NumPy would report.
    const status = code.create('x');
    const modes = usesZa ? [] : ['sm'];
    code.emit('mrs', written(x(status)), 'fpsr');
    code.emit('smstart', ...modes);
    code.add(work);
    code.emit('smstop', ...modes);
    code.emit('msr', 'fpsr', x(status));
  });
  return { signature, items, usesStreaming, usesZa, registers: code.registers };
}
