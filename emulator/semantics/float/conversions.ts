/** Conversions, roundings to whole numbers, and moves to and from general registers. */
import { sizeOf } from '../../../isa/forms/float/common.js';
import {
  type Conversion,
  type FloatType,
  floatConvert,
  floatFromGeneral,
  floatMoveFromGeneral,
  floatMoveToGeneral,
  floatNarrowPair,
  floatRound,
  floatToGeneral,
  floatToJavaScript,
  type NumberType,
} from '../../../isa/forms/float/operations.js';
import type { Cpu } from '../../cpu.js';
import * as fp from '../../float/index.js';
import { implement } from '../../implement.js';
import { formatOfSize, formats } from './lane-functions.js';
import { keepingUpper, mapFloatLanes } from './scalar-result.js';

const isFloat = (type: NumberType): type is FloatType => type in formats;
const integerType = (type: NumberType): fp.IntegerType => ({ bits: sizeOf(type), signed: type[0] === 'i' });

/** A signed result is negative where it should be, so that it extends to fill a wider lane. */
function converter(cpu: Cpu, args: Conversion & { fbits: number }, betweenFormats = fp.convert): (a: bigint) => bigint {
  const { from, to, rounding, fbits } = args;
  if (isFloat(from) && isFloat(to)) return (a) => betweenFormats(cpu, formats[from], formats[to], a, rounding);
  const [format, type] = isFloat(to) ? [formats[to], integerType(from)] : [formatOfSize(sizeOf(from)), integerType(to)];
  if (isFloat(to)) return (a) => fp.fromInteger(cpu, format, a, type, fbits);
  return (a) => {
    const bits = fp.toInteger(cpu, format, a, type, rounding ?? fp.roundingOf(cpu), fbits);
    return type.signed ? BigInt.asIntN(type.bits, bits) : bits;
  };
}

const zeroFlag = 0b0100;

export const conversions = [
  implement(floatConvert, (cpu, args) => {
    mapFloatLanes(cpu, args, converter(cpu, args, args.lanes === undefined ? fp.convertSve : fp.convert));
  }),

  implement(floatRound, (cpu, args) => {
    const { rounding, raisesInexact, integerSize } = args;
    const format = formatOfSize(args.size);
    mapFloatLanes(cpu, args, (a) =>
      integerSize
        ? fp.roundToBoundedIntegral(cpu, format, a, integerSize, rounding)
        : fp.roundToIntegral(cpu, format, a, rounding, raisesInexact),
    );
  }),

  implement(floatNarrowPair, (cpu, { zd, zn, to, interleave }) => {
    const [first, second] = [cpu.lanes(zn, 32), cpu.lanes(zn + 1, 32)];
    const ordered = interleave ? first.flatMap((value, lane) => [value, second[lane]]) : [...first, ...second];
    cpu.setLanes(
      zd,
      16,
      ordered.map((value) => fp.convertSve(cpu, fp.f32, formats[to], value)),
    );
  }),

  implement(floatToGeneral, (cpu, args) => {
    cpu.setX(args.rd, converter(cpu, args)(cpu.lane(args.zn, sizeOf(args.from), 0)), sizeOf(args.to));
  }),

  implement(floatFromGeneral, (cpu, args) => {
    const { zd } = args;
    const size = sizeOf(args.to);
    keepingUpper(cpu, zd, size, zd, () => cpu.setLanes(zd, size, [converter(cpu, args)(cpu.x(args.rn))]));
  }),

  implement(floatToJavaScript, (cpu, { rd, zn }) => {
    const { value, exact } = fp.toJavaScriptInt32(cpu, cpu.lane(zn, 64, 0));
    cpu.setX(rd, value, 32);
    cpu.nzcv = exact ? zeroFlag : 0;
  }),

  implement(floatMoveToGeneral, (cpu, { rd, zn, size, index }) => cpu.setX(rd, cpu.lane(zn, size, index))),

  implement(floatMoveFromGeneral, (cpu, { zd, rn, size, index }) => {
    cpu.setLanes(zd, size, [...cpu.lanes(zd, size, index), cpu.x(rn, size)]);
  }),
];
