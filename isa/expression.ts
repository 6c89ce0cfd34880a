/** Constant expressions, with the precedences of GNU-style assemblers or those of the C preprocessor. */
import type { Scanner, Value } from './scanner.js';

const shiftLimit = 63n;
const binaries: Readonly<Record<string, (a: bigint, b: bigint) => bigint | boolean | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '|': (a, b) => a | b,
  '&': (a, b) => a & b,
  '^': (a, b) => a ^ b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? undefined : a / b),
  '%': (a, b) => (b === 0n ? undefined : a % b),
  '<<': (a, b) => a << (b & shiftLimit),
  '>>': (a, b) => BigInt.asUintN(64, a) >> (b & shiftLimit),
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '&&': (a, b) => BigInt(a !== 0n && b !== 0n),
  '||': (a, b) => BigInt(a !== 0n || b !== 0n),
};

interface Dialect {
  readonly precedence: ReadonlyMap<string, number>;
  /** What a comparison gives when it holds. */
  readonly truth: bigint;
}

const dialect = (truth: bigint, loosestFirst: readonly string[]): Dialect => ({
  truth,
  precedence: new Map(loosestFirst.flatMap((level, rank) => level.split(' ').map((symbol) => [symbol, rank + 1]))),
});

const assembly = dialect(-1n, ['||', '&&', '== != < <= > >=', '+ -', '| & ^', '* / % << >>']);
export const cDialect = dialect(1n, ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %']);

const maximumDepth = 200;
const constant = (number: bigint): Value => ({ number, isAddress: false });

/** What follows a backslash in a character or a string, where it does not stand for itself. */
export const escapes: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

function readPrimary(scanner: Scanner, rules: Dialect, depth: number): Value | undefined {
  if (depth > maximumDepth) return undefined;
  scanner.skipSpace();
  const prefix = scanner.take(/[-+~!(]/y)?.[0];
  if (prefix === '(') {
    const inner = readExpression(scanner, rules, 0, depth + 1);
    return scanner.take(/\s*\)/y) && inner;
  }
  if (prefix) {
    const operand = readPrimary(scanner, rules, depth + 1);
    if (!operand || prefix === '+') return operand;
    return constant(prefix === '-' ? -operand.number : prefix === '~' ? ~operand.number : BigInt(!operand.number));
  }
  const digits = scanner.take(/(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)u?l{0,2}(?![\w.])/iy)?.[1];
  if (digits) {
    const number = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    return number >> 64n ? undefined : constant(number);
  }
  const character = scanner.take(/'(?:([^\\])|\\(\D))'/y);
  if (character) return constant(BigInt((character[1] ?? escapes[character[2]] ?? character[2]).charCodeAt(0)));
  const name = scanner.take(/[a-z_.$][\w.$]*|\d+[bf]\b/iy)?.[0];
  if (name === '.') return { number: BigInt(scanner.scope.address), isAddress: true };
  return name === undefined ? undefined : scanner.scope.symbol(name);
}

export function readExpression(scanner: Scanner, rules = assembly, floor = 0, depth = 0): Value | undefined {
  let left = readPrimary(scanner, rules, depth);
  while (left) {
    const start = scanner.position;
    const symbol = scanner.take(/\s*(<<|>>|&&|\|\||[=!<>]=|[-+|&^*/%<>])/y)?.[1] ?? '';
    const precedence = rules.precedence.get(symbol) ?? 0;
    if (precedence <= floor) {
      scanner.position = start;
      break;
    }
    const right = readExpression(scanner, rules, precedence, depth + 1);
    const result = right && binaries[symbol](BigInt.asIntN(64, left.number), BigInt.asIntN(64, right.number));
    if (!right || result === undefined) return undefined;
    const number = typeof result === 'boolean' ? BigInt(result) * rules.truth : BigInt.asIntN(64, result);
    left = { number, isAddress: '+-'.includes(symbol) && left.isAddress !== right.isAddress };
  }
  return left;
}
