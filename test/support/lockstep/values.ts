/** Pools of lane values that lean towards the edges. A register takes a random stretch of one. */
import { Random } from '../random.js';

const fractionBits = { f16: 10, bf16: 7, f32: 23, f64: 52 } as const;
type FloatType = keyof typeof fractionBits;
export type LaneType = FloatType | 'i8' | 'i16' | 'i32' | 'i64';

/** Sums need tame values to say anything, as one NaN or one saturated lane hides the rest. */
export const flavours = ['edges', 'tame', 'small', 'mixed'] as const;
export type Flavour = (typeof flavours)[number];

function drawInteger(size: number, flavour: Flavour, random: Random): bigint {
  const signed = (value: bigint): bigint => (random.chance(0.5) ? -value : value);
  if (flavour === 'tame') return random.bits(size);
  if (flavour === 'small') return random.chance(0.7) ? BigInt(random.below(size + 3)) : -BigInt(random.below(size + 3));
  if (flavour === 'mixed') return signed(random.bits(random.between(1, size)));
  const power = random.pick([0, size - 1, size - 1, size - 2, size / 2, size / 2 - 1, size / 4, random.below(size)]);
  return signed((1n << BigInt(power)) + BigInt(random.pick([-1, -1, 0, 0, 0, 1])));
}

/** Where integers, and narrower formats, end. */
const notableExponents = [
  -150, -149, -133, -127, -126, -25, -24, -15, -14, -1, 0, 7, 14, 15, 16, 30, 31, 32, 62, 63, 64, 127, 128,
];

function drawFloat(size: number, fraction: number, flavour: Flavour, random: Random): bigint {
  const top = 2 ** (size - 1 - fraction) - 1;
  const bias = top >> 1;
  const exponents = {
    tame: () => bias + random.between(-3, 4),
    small: () => random.pick([0, 0, 1, 2, bias >> 1, bias - 1, bias, random.below(fraction + 3)]),
    edges: () => random.pick([0, 0, 1, top, top, top - 1, bias, bias + random.pick(notableExponents)]),
    mixed: () =>
      random.pick([
        random.below(top),
        bias + random.between(-fraction, fraction + 1),
        bias + random.pick(notableExponents),
      ]),
  };
  const exponent = Math.max(0, Math.min(top, exponents[flavour]()));
  const ones = (1n << BigInt(fraction)) - 1n;
  // Few bits make exact results and ties likely.
  const cut = BigInt(random.below(fraction));
  const patterns = [random.bits(fraction), random.bits(fraction), (random.bits(fraction) >> cut) << cut, 1n << cut];
  const bits = random.pick(flavour === 'tame' ? patterns : [...patterns, 0n, 0n, 0n, ones, (ones >> cut) << cut, 1n]);
  return (BigInt(random.below(2) * (top + 1) + exponent) << BigInt(fraction)) | bits;
}

export const sizeOf = (type: LaneType): number => Number(/\d+/.exec(type));

export function writeLane(bytes: Buffer, size: number, index: number, value: bigint): void {
  if (size === 64) bytes.writeBigUInt64LE(BigInt.asUintN(64, value), index * 8);
  else bytes.writeUIntLE(Number(BigInt.asUintN(size, value)), (index * size) / 8, size / 8);
}

const poolLanes = 4096;

/** `twin` has, lane for lane, values that are equal, nearly equal or opposite. */
interface Pool {
  readonly laneBytes: number;
  readonly values: Buffer;
  readonly twin: Buffer;
}

function buildPool(type: LaneType, flavour: Flavour): Pool {
  const random = new Random('pool', type, flavour);
  const size = sizeOf(type);
  const fraction = fractionBits[type as FloatType];
  const [values, twin] = [Buffer.alloc((poolLanes * size) / 8), Buffer.alloc((poolLanes * size) / 8)];
  for (let lane = 0; lane < poolLanes; lane++) {
    const own = flavour === 'mixed' ? random.pick(flavours) : flavour;
    const value = fraction ? drawFloat(size, fraction, own, random) : drawInteger(size, own, random);
    const opposite = fraction ? value ^ (1n << BigInt(size - 1)) : -value;
    writeLane(values, size, lane, value);
    writeLane(twin, size, lane, random.pick([value, value, opposite]) + random.pick([0n, 0n, 1n, -1n]));
  }
  return { laneBytes: size / 8, values, twin };
}

const pools = new Map<string, Pool>();

/** `place`, from 0 to 1, chooses the stretch. */
export function fillLanes(target: Buffer, type: LaneType, flavour: Flavour, place: number, isTwin = false): void {
  const pool = pools.get(type + flavour) ?? buildPool(type, flavour);
  pools.set(type + flavour, pool);
  const source = isTwin ? pool.twin : pool.values;
  let start = Math.floor(place * poolLanes) * pool.laneBytes;
  for (let done = 0; done < target.length; start = pool.laneBytes) done += source.copy(target, done, start);
}
