/** Tile IR as text. */
import { attributesOf, type Body, type Op, type OpOf, type TileFunction, type Value } from './ir.js';

const prefixes = { vector: 'v', predicate: 'p', counter: 'c' } as const;

function printValues(values: readonly Value[]): string {
  const names = values.map(({ id, kind }) => `%${prefixes[kind]}${id}`);
  return new Set(names).size === 1 ? names[0] : `{${names.join(', ')}}`;
}

export function printRange({ variable, scalars: [start, end, step] }: OpOf<'loop'>): string {
  return `${variable} from ${start} to ${end}${step.equals(1) ? '' : ` by ${step}`}`;
}

function printAttribute([name, value]: [string, unknown], op: Op): string[] {
  if (op.kind === 'outer' && name === 'instruction') return [op.instruction.outer];
  if (op.kind === 'dot' && name === 'instruction') return [`${op.instruction.dot}`];
  if (typeof value === 'boolean') return value ? [name.replace(/^is/, '').toLowerCase()] : [];
  return [
    typeof value === 'string' ? value : `${name}=${typeof value === 'bigint' ? `0x${value.toString(16)}` : value}`,
  ];
}

function printOp(op: Op): string[] {
  const results = op.results.length > 0 ? `${printValues(op.results)} = ` : '';
  switch (op.kind) {
    case 'section':
      return [`section "${op.title}" {`, ...printBody(op.body), '}'];
    case 'branch': {
      const otherwise = op.otherwise.length > 0 ? ['} else {', ...printBody(op.otherwise)] : [];
      return [`if ${op.scalars[0]} < ${op.scalars[1]} {`, ...printBody(op.body), ...otherwise, '}'];
    }
    case 'loop': {
      const [initial, next] =
        op.next.length > 0 ? [` starting ${printValues(op.inputs[0])}`, [`  next ${printValues(op.next)}`]] : ['', []];
      return [`${results}for ${printRange(op)}${initial} {`, ...printBody(op.body), ...next, '}'];
    }
    default: {
      const attributes = attributesOf(op).flatMap((attribute) => printAttribute(attribute, op));
      const operands = [
        ...op.inputs.filter(({ length }) => length > 0).map(printValues),
        ...op.scalars.map((value) => `[${value}]`),
      ];
      return [
        `${results}${op.kind}${attributes.length > 0 ? `<${attributes.join(' ')}>` : ''} ${operands.join(', ')}`.trimEnd(),
      ];
    }
  }
}

const printBody = (body: Body): string[] => body.flatMap(printOp).map((line) => `  ${line}`);

export function printTiles({ signature, body }: TileFunction): string {
  const parameters = signature.parameters.map(({ name }) => name.replaceAll('$', ''));
  return [`function ${signature.symbol}(${parameters.join(', ')}) {`, ...printBody(body), '}', ''].join('\n');
}
