/**
 * One function as a WebAssembly module. It imports the memory, a table, and its callees under their numbers, all
 * from the module ''; it exports the function as `run`.
 */
import type { Code, Signature } from './code.js';
import { typeCodes, unsignedBytes } from './expression.js';

const sized = (bytes: readonly number[]): number[] => unsignedBytes(bytes.length).concat(bytes);
const list = (items: readonly (readonly number[])[]): number[] => unsignedBytes(items.length).concat(...items);
const section = (id: number, items: readonly (readonly number[])[]): number[] => [id].concat(sized(list(items)));
const name = (text: string): number[] => sized([...text].map((character) => character.charCodeAt(0)));

const functionType = ({ parameters, result }: Signature): number[] => [
  0x60,
  ...sized(parameters.map((type) => typeCodes[type])),
  ...sized(result ? [typeCodes[result]] : []),
];

export function encodeModule(code: Code): Uint8Array<ArrayBuffer> {
  const { signature, callees } = code;
  const [magic, unreachable, end] = [[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0], 0, 11];
  const locals = code.locals.slice(signature.parameters.length).map(({ type }) => [1, typeCodes[type]]);
  const imports = [
    [0, ...name('memory'), 2, 0, 0],
    // An engine may copy a table into every instance that imports it, and keep them all alive.
    ...(code.usesTable ? [[0, ...name('table'), 1, 0x70, 0, 0]] : []),
    ...callees.map((_, index) => [0, ...name(String(index)), 0, ...unsignedBytes(index + 1)]),
  ];
  return Uint8Array.from(
    magic.concat(
      section(1, [signature, ...callees].map(functionType)),
      section(2, imports),
      section(3, [[0]]),
      section(7, [[...name('run'), 0, ...unsignedBytes(callees.length)]]),
      section(10, [sized(list(locals).concat(code.bytes, signature.result ? [unreachable, end] : [end]))]),
    ),
  );
}
