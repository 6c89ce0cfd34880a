/** Directives that lay down numbers, strings and padding. */
import { escapes } from '../expression.js';
import { Problem } from './errors.js';
import { mostOutputBytes } from './limits.js';
import type { Filler, Program } from './program.js';
import { type Argument, problemAt, type Statement } from './source.js';

export type Directive = (program: Program, args: readonly Argument[], statement: Statement) => void;

/** One entry for each of the space-separated names. */
export const spelt = (names: string, directive: Directive): [string, Directive][] =>
  names.split(' ').map((name) => [name, directive]);

export function expectArguments(args: readonly Argument[], fewest: number, most = fewest): void {
  if (args.length > most) throw problemAt(args[most], 'too many arguments');
  if (args.length < fewest) throw new Problem('too few arguments');
}

const littleEndian = (value: bigint, size: number): number[] =>
  Array.from({ length: size }, (_, byte) => Number((value >> BigInt(8 * byte)) & 255n));

const repeated =
  (pattern: ArrayLike<number>, length = pattern.length): Filler =>
  (image, offset) => {
    const bytes = new Uint8Array(image.buffer, offset, length);
    if (length > 0) bytes.set(pattern);
    for (let done = pattern.length; done < length; done *= 2) bytes.copyWithin(done, 0, done);
  };

/** Signed or unsigned, whichever fits. */
export function integerBytes(value: bigint, size: number, argument: Argument): number[] {
  const limit = 1n << BigInt(8 * size);
  if (value < -limit / 2n || value >= limit) {
    throw problemAt(argument, `value out of range: expected ${-limit / 2n} to ${limit - 1n}`);
  }
  return littleEndian(value, size);
}

const integers =
  (size: number): Directive =>
  (program, args, statement) => {
    for (const argument of args) {
      program.reserve(statement, size, (image, offset, moment) => {
        const { number } = program.symbols.evaluate(argument, moment);
        new Uint8Array(image.buffer).set(integerBytes(number, size, argument), offset);
      });
    }
  };

/** For directives whose bytes follow from their text. */
const literals =
  (bytesOf: (argument: Argument) => ArrayLike<number>): Directive =>
  (program, args, statement) => {
    for (const bytes of args.map(bytesOf)) program.reserve(statement, bytes.length, repeated(bytes));
  };

function floatBytes(argument: Argument, size: 4 | 8): Uint8Array {
  const match = /^([-+]?)(?:((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|(inf|infinity)|nan)$/i.exec(argument.text);
  if (!match) throw problemAt(argument, 'expected a decimal number, inf or nan');
  const [, sign, digits, infinity] = match;
  const magnitude = infinity ? Number.POSITIVE_INFINITY : Number(digits);
  const bytes = new Uint8Array((size === 4 ? Float32Array : Float64Array).from([magnitude]).buffer);
  // LLVM's NaN has every bit of its payload set.
  if (Number.isNaN(magnitude)) bytes.fill(0xff)[size - 1] = 0x7f;
  if (sign === '-') bytes[size - 1] |= 0x80;
  return bytes;
}

function stringBytes(argument: Argument): number[] {
  if (!/^"(?:[^"\\]|\\.)*"$/.test(argument.text)) throw problemAt(argument, 'expected a string in double quotes');
  const pieces = argument.text
    .slice(1, -1)
    .matchAll(/\\(?:([0-7]{1,3})|x[\da-f]*?([\da-f]{1,2})(?![\da-f])|(.))|[^\\]+/gi);
  return [...pieces].flatMap(([plain, octal, hex, letter]) => {
    if (octal ?? hex) return [octal ? Number.parseInt(octal, 8) & 255 : Number.parseInt(hex, 16)];
    return [...new TextEncoder().encode(letter ? (escapes[letter] ?? letter) : plain)];
  });
}

const fillByte = (program: Program, argument?: Argument): number[] => [
  argument?.text ? program.constant(argument, -128, 255) : 0,
];

const space: Directive = (program, args, statement) => {
  expectArguments(args, 1, 2);
  const length = program.constant(args[0], 0, mostOutputBytes);
  program.reserve(statement, length, repeated(fillByte(program, args[1]), length));
};

const fill: Directive = (program, args, statement) => {
  expectArguments(args, 1, 3);
  const count = program.constant(args[0], 0, mostOutputBytes);
  const size = args[1] ? program.constant(args[1], 0, 8) : 1;
  // Assemblers take only 32 bits of the value, whatever the size.
  const value = args[2] ? program.constant(args[2], -(2 ** 31), 2 ** 32 - 1) >>> 0 : 0;
  program.reserve(statement, count * size, repeated(littleEndian(BigInt(value), size), count * size));
};

const origin: Directive = (program, args, statement) => {
  expectArguments(args, 1, 2);
  const length = Number(program.symbols.evaluate(args[0], program.now).number) - program.now.offset;
  if (length < 0) throw problemAt(args[0], '.org cannot move backwards');
  program.reserve(statement, length, repeated(fillByte(program, args[1]), length));
};

const nop = littleEndian(0xd503201fn, 4);
const largestAlignmentPower = 24;

export function byteAlignment(program: Program, argument: Argument): number {
  const alignment = program.constant(argument, 0, 2 ** largestAlignmentPower) || 1;
  if (alignment & (alignment - 1)) throw problemAt(argument, 'an alignment must be a power of 2');
  return alignment;
}

const align =
  (alignmentOf: (program: Program, argument: Argument) => number): Directive =>
  (program, args, statement) => {
    expectArguments(args, 1, 3);
    const gap = program.sections.gapTo(alignmentOf(program, args[0]));
    if (args[2] && gap > program.constant(args[2], 0)) return;
    if (args[1]?.text || !program.sections.current.isCode) {
      program.reserve(statement, gap, repeated(fillByte(program, args[1]), gap));
    } else {
      program.reserve(statement, gap % 4);
      program.reserve(statement, gap & ~3, repeated(nop, gap & ~3));
    }
  };

export const dataDirectives: readonly [string, Directive][] = [
  ...spelt('.byte', integers(1)),
  ...spelt('.hword .short .2byte', integers(2)),
  ...spelt('.word .long .int .4byte', integers(4)),
  ...spelt('.quad .xword .dword .8byte', integers(8)),
  ...spelt(
    '.float .single',
    literals((argument) => floatBytes(argument, 4)),
  ),
  ...spelt(
    '.double',
    literals((argument) => floatBytes(argument, 8)),
  ),
  ...spelt('.ascii', literals(stringBytes)),
  ...spelt(
    '.asciz .string',
    literals((argument) => [...stringBytes(argument), 0]),
  ),
  ...spelt('.zero .space .skip', space),
  ...spelt('.fill', fill),
  ...spelt('.org', origin),
  ...spelt('.balign', align(byteAlignment)),
  ...spelt(
    '.align .p2align',
    align((program, power) => 2 ** program.constant(power, 0, largestAlignmentPower)),
  ),
];
