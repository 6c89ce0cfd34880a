/** Operand kinds that many rows share: how a field's value is printed and read. */
import { OperandError, type Scanner } from './scanner.js';

/** `args` are the words after the kind's name in the syntax. */
export interface OperandKind {
  print(value: number, args: readonly string[]): string;
  /** Undefined if the text is not of this kind. Throws an `OperandError` if it is, but no value stands for it. */
  parse(scanner: Scanner, args: readonly string[]): number | undefined;
}

export const registerNumber: OperandKind = { print: String, parse: (scanner) => scanner.digits() };
export const decimal: OperandKind = { print: String, parse: (scanner) => scanner.integer() };

function generalRegister(prefix: string, lastName: string): OperandKind {
  const names = [...Array.from({ length: 31 }, (_, number) => prefix + number), lastName];
  const zero = lastName.endsWith('zr') ? { [`${prefix}31`]: 31 } : {};
  return named(names, prefix === 'x' ? { fp: 29, lr: 30, ...zero } : zero);
}

/** Values that go by names. */
export function named(names: readonly string[], synonyms: Readonly<Record<string, number>> = {}): OperandKind {
  const values = new Map([...names.map((name, value) => [name, value] as const), ...Object.entries(synonyms)]);
  return { print: (value) => names[value], parse: (scanner) => values.get(scanner.word() ?? '') };
}

/** Values that go by names where they have one, and otherwise by `#number`. */
export function namedOrNumbered(names: Readonly<Record<number, string>>): OperandKind {
  const values = new Map(Object.entries(names).map(([value, name]) => [name, Number(value)]));
  return {
    print: (value) => names[value] ?? `#${value}`,
    parse(scanner) {
      const start = scanner.position;
      const value = values.get(scanner.word() ?? '');
      if (value !== undefined) return value;
      scanner.position = start;
      return scanner.integer();
    },
  };
}

const registerCount = (prefix: string): number => (prefix === 'p' ? 16 : 32);

/** `<zt:list z 4 s 8>` is four registers `z….s`, 8 apart. The field holds the first, and numbers wrap round. */
const list: OperandKind = {
  print(first, [prefix, length, suffix, stride = '1']) {
    const numbers = Array.from({ length: +length }, (_, i) => (first + i * +stride) % registerCount(prefix));
    const names = numbers.map((number) => `${prefix}${number}.${suffix}`);
    const isRange = prefix === 'z' && +length > 2 && numbers.at(-1) === first + +length - 1;
    return `{ ${isRange ? `${names[0]} - ${names.at(-1)}` : names.join(', ')} }`;
  },
  parse(scanner, [prefix, length, suffix, stride = '1']) {
    const count = registerCount(prefix);
    const register = (): number | undefined => {
      const number = scanner.literal(prefix) ? scanner.digits() : undefined;
      return number !== undefined && number < count && scanner.literal(`.${suffix}`) ? number : undefined;
    };
    if (prefix === 'z' && length === '1' && scanner.text[scanner.position] !== '{') return register();
    const first = scanner.literal('{') ? register() : undefined;
    if (first === undefined) return undefined;
    if (scanner.take(/\s*-\s*/y)) {
      if (stride !== '1' || length === '1' || register() !== (first + +length - 1) % count) return undefined;
    } else {
      for (let i = 1; i < +length; i++) {
        if (!scanner.literal(',') || register() !== (first + i * +stride) % count) return undefined;
      }
    }
    return scanner.literal('}') ? first : undefined;
  },
};

/** `<offset:span 4>` prints 8 as `8:11`. */
const span: OperandKind = {
  print: (first, [length]) => `${first}:${first + +length - 1}`,
  parse(scanner, [length]) {
    const first = scanner.integer();
    return first !== undefined && scanner.literal(':') && scanner.integer() === first + +length - 1 ? first : undefined;
  },
};

/** `<offset:times 3>` prints the field multiplied by 3. */
const times: OperandKind = {
  print: (value, [factor]) => String(value * +factor),
  parse(scanner, [factor]) {
    const written = scanner.integer();
    return written === undefined ? undefined : written / +factor;
  },
};

const hex: OperandKind = {
  print: (value) => (value === 0 ? '0' : `0x${value.toString(16)}`),
  parse: (scanner) => scanner.integer(),
};

/** A distance from the instruction, or with `<offset:label page>` from its 4 KiB page. */
const label: OperandKind = {
  print: (distance) => `#${distance}`,
  parse(scanner, [unit]) {
    const value = scanner.value();
    if (!value?.isAddress) return value && Number(value.number);
    const round = (address: number): number => (unit === 'page' ? address - (address % 4096) : address);
    return round(Number(value.number)) - round(scanner.scope.address);
  },
};

/** The number that an 8-bit floating-point immediate stands for. */
export function expandFloatImmediate(code: number): number {
  const exponent = (((code >> 4) & 7) ^ 4) - 3;
  return (code & 128 ? -1 : 1) * (1 + (code & 15) / 16) * 2 ** exponent;
}

const float8: OperandKind = {
  print: (code) => expandFloatImmediate(code).toFixed(8),
  parse(scanner) {
    const encoded = scanner.take(/0x[\da-f]+/iy);
    if (encoded) return Number(encoded[0]);
    const value = scanner.float();
    if (value === undefined) return undefined;
    for (let code = 0; code < 256; code++) if (expandFloatImmediate(code) === value) return code;
    throw new OperandError('expected ±n/16 × 2^r, with n from 16 to 31 and r from -3 to 4');
  },
};

export const conditions = 'eq ne hs lo mi pl vs vc hi ls ge lt gt le al nv'.split(' ');
const conditionSynonyms = {
  ...{ cs: 2, cc: 3, none: 0, any: 1, nlast: 2, last: 3, first: 4 },
  ...{ nfrst: 5, pmore: 8, plast: 9, tcont: 10, tstop: 11 },
};

export const sharedKinds: Readonly<Record<string, OperandKind>> = {
  x: generalRegister('x', 'xzr'),
  w: generalRegister('w', 'wzr'),
  xsp: generalRegister('x', 'sp'),
  wsp: generalRegister('w', 'wsp'),
  cond: named(conditions, conditionSynonyms),
  ...{ list, span, times, hex, label, float8 },
};
