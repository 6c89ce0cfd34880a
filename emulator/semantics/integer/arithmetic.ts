/** Turns a row's description of its arithmetic into a function on lanes: their signs, and saturation. */
import type { Arithmetic } from '../../../isa/forms/integer/operations.js';
import type { Cpu } from '../../cpu.js';
import type { LaneFunction } from '../../lanewise.js';
import { type LaneContext, laneFunctions } from './lane-functions.js';

const cumulativeSaturation = 1 << 27;

export const extend = (value: bigint, size: number, isSigned = false): bigint =>
  isSigned ? BigInt.asIntN(size, value) : BigInt.asUintN(size, value);

/** The least and the greatest value of an element. */
export function rangeOf(size: number, isSigned = false): readonly [bigint, bigint] {
  const least = isSigned ? -(1n << BigInt(size - 1)) : 0n;
  return [least, least + (1n << BigInt(size)) - 1n];
}

/** Only Neon instructions, which are those with a lane count, report saturation. */
type Described = Arithmetic & { readonly size: number; readonly lanes?: number };

function saturation(cpu: Cpu, { saturate, lanes }: Described, size: number): LaneContext['saturate'] {
  if (!saturate) return (value) => value;
  const [least, greatest] = rangeOf(size, saturate === 'signed');
  return (value) => {
    if (value >= least && value <= greatest) return value;
    if (lanes !== undefined) cpu.fpsr |= cumulativeSaturation;
    return value < least ? least : greatest;
  };
}

/** The arithmetic on operands that are already whole numbers. */
export function onNumbers(cpu: Cpu, args: Described, resultSize = args.size): LaneFunction {
  const saturate = saturation(cpu, args, resultSize);
  const context = { bits: BigInt(args.size), round: args.round ?? false, saturate };
  const exact = laneFunctions[args.lane];
  return (a, b, c) => saturate(exact(context, a, b, c));
}

/** The arithmetic on the bits of elements. */
export function onElements(
  cpu: Cpu,
  args: Described & { readonly sources?: readonly { readonly size?: number }[] },
  resultSize = args.size,
): LaneFunction {
  const compute = onNumbers(cpu, args, resultSize);
  const { signed, secondSigned = signed } = args;
  const [sizeA, sizeB, sizeC] = [0, 1, 2].map((source) => args.sources?.[source]?.size ?? args.size);
  return (a, b, c) => compute(extend(a, sizeA, signed), extend(b, sizeB, secondSigned), extend(c, sizeC, signed));
}
