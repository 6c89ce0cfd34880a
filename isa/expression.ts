/** Constant expressions in assembly, with the precedences of GNU-style assemblers. */
import type { Scanner, Value } from './scanner.js';

type Binary = readonly [precedence: number, apply: (a: bigint, b: bigint) => bigint | undefined];

const shiftLimit = 63n;
const binaries: Readonly<Record<string, Binary>> = {
  '+': [1, (a, b) => a + b],
  '-': [1, (a, b) => a - b],
  '|': [2, (a, b) => a | b],
  '&': [2, (a, b) => a & b],
  '^': [2, (a, b) => a ^ b],
  '*': [3, (a, b) => a * b],
  '/': [3, (a, b) => (b === 0n ? undefined : a / b)],
  '%': [3, (a, b) => (b === 0n ? undefined : a % b)],
  '<<': [3, (a, b) => a << (b & shiftLimit)],
  '>>': [3, (a, b) => BigInt.asUintN(64, a) >> (b & shiftLimit)],
};

const maximumDepth = 200;
const constant = (number: bigint): Value => ({ number, isAddress: false });

function readPrimary(scanner: Scanner, depth: number): Value | undefined {
  if (depth > maximumDepth) return undefined;
  scanner.skipSpace();
  const prefix = scanner.take(/[-+~(]/y)?.[0];
  if (prefix === '(') {
    const inner = readExpression(scanner, 0, depth + 1);
    return scanner.take(/\s*\)/y) && inner;
  }
  if (prefix) {
    const operand = readPrimary(scanner, depth + 1);
    if (!operand || prefix === '+') return operand;
    return constant(prefix === '-' ? -operand.number : ~operand.number);
  }
  const number = scanner.take(/(?:0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(?![\w.])/iy)?.[0];
  if (number) return constant(BigInt(number.replace(/^0(?=\d)/, '0o')));
  const character = scanner.take(/'([^\\])'/y)?.[1];
  if (character) return constant(BigInt(character.charCodeAt(0)));
  const name = scanner.take(/[a-z_.$][\w.$]*|\d+[bf]\b/iy)?.[0];
  if (name === '.') return { number: BigInt(scanner.scope.address), isAddress: true };
  return name === undefined ? undefined : scanner.scope.symbol(name);
}

export function readExpression(scanner: Scanner, floor = 0, depth = 0): Value | undefined {
  let left = readPrimary(scanner, depth);
  while (left) {
    const start = scanner.position;
    const symbol = scanner.take(/\s*(<<|>>|[-+|&^*/%])/y)?.[1];
    if (!symbol || binaries[symbol][0] <= floor) {
      scanner.position = start;
      break;
    }
    const [precedence, apply] = binaries[symbol];
    const right = readExpression(scanner, precedence, depth + 1);
    const number = right && apply(left.number, right.number);
    if (!right || number === undefined) return undefined;
    left = { number: BigInt.asIntN(64, number), isAddress: precedence === 1 && left.isAddress !== right.isAddress };
  }
  return left;
}
