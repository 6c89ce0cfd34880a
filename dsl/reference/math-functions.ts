/** The `f32` math functions on ranges: the true value, and the error that a kernel is allowed. */
import { floatFormats, unitInLastPlace } from '../numbers.js';
import type { MathFunction } from '../program.js';
import type { Operation, Range } from './range.js';

const allowedUlps = 4;
const leastNormal = 2 ** floatFormats.f32.minExponent;

interface Curve {
  readonly at: (x: number) => number;
  /** For `x * sigmoid(gate(x))`, which falls to a trough before it rises. The other functions only rise. */
  readonly gated?: {
    readonly gate: (x: number) => number;
    /** How far the gate may be from its true value, in units of 2^-24 of itself. */
    readonly roundings: number;
    readonly trough: number;
  };
}

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));
const geluGate = (x: number): number => 2 * Math.sqrt(2 / Math.PI) * (x + 0.044715 * x ** 3);

function gated(gate: (x: number) => number, roundings: number, trough: number): Curve {
  return { at: (x) => (x === -Infinity ? 0 : x * sigmoid(gate(x))), gated: { gate, roundings, trough } };
}

const curves: Record<MathFunction, Curve> = {
  exp: { at: Math.exp },
  tanh: { at: Math.tanh },
  sigmoid: { at: sigmoid },
  silu: gated((x) => x, 2, -1.2784645428),
  gelu: gated(geluGate, 8, -0.7524614221),
};

/** A result may be flushed to zero near underflow. A gate's sigmoid may be too, and is then scaled by `x`. */
function extraError({ gated }: Curve, x: number, y: number): number {
  if (!gated) return leastNormal;
  const gate = gated.gate(x);
  const sensitivity = y === 0 || gate > 700 ? 0 : Math.abs(y * gate) * sigmoid(-gate);
  return leastNormal * Math.min(Math.max(-x, 1), 128) + sensitivity * gated.roundings * 2 ** -24;
}

/** The least `f32` that is not below `x`. */
function roundUp(x: number): number {
  const unit = unitInLastPlace(x, floatFormats.f32);
  return Math.fround(Math.ceil(x / unit) * unit);
}

function includeAt(out: Range, curve: Curve, x: number, isOnlyPoint: boolean): void {
  const y = curve.at(x);
  if (!Number.isFinite(y)) {
    out.include(y, y);
    return;
  }
  // A unit doubles at each power of two, so a range of arguments needs a bound that grows smoothly.
  const unit = isOnlyPoint ? unitInLastPlace(y, floatFormats.f32) : Math.abs(y) * 2 ** -23;
  const error = allowedUlps * unit + extraError(curve, x, y);
  out.include(roundUp(y - error), y + error > floatFormats.f32.largest ? Infinity : -roundUp(-y - error));
}

function mathOperation(name: MathFunction): Operation {
  const curve = curves[name];
  const trough = curve.gated?.trough;
  const isPositive = name === 'exp' || name === 'sigmoid';
  return (out, a) => {
    const { low, high } = a;
    if (a.isOnlyNaN) return out.copy(a);
    // At minus infinity a gated function tends to 0, but its formula is infinity times 0.
    out.set(Infinity, -Infinity, a.mayBeNaN || (trough !== undefined && low === -Infinity));
    includeAt(out, curve, low, low === high);
    if (low < high) includeAt(out, curve, high, false);
    if (trough !== undefined && low < trough && trough < high) includeAt(out, curve, trough, false);
    if (isPositive) out.low = Math.max(out.low, 0);
    return out;
  };
}

export const mathOperations = Object.fromEntries(
  (Object.keys(curves) as MathFunction[]).map((name) => [name, mathOperation(name)]),
) as Record<MathFunction, Operation>;
