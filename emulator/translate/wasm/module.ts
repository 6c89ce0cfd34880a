/**
 * Functions as a WebAssembly module, which imports from the module '' and exports each under its number.
 * Callees from elsewhere come in a table, because V8 compiles a wrapper for the signature of each imported function,
 * whether or not it is needed, and that takes longer than all the rest of a small module.
 */
import type { Code, Linkage, Signature } from './code.js';
import { typeCodes, unsignedBytes } from './expression.js';

const magic = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const sections = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const [unreachable, end] = [0, 11];

const sized = (bytes: readonly number[]): number[] => unsignedBytes(bytes.length).concat(bytes);
const list = (items: readonly (readonly number[])[]): number[] => unsignedBytes(items.length).concat(...items);
const section = (id: number, items: readonly (readonly number[])[]): number[] => [id].concat(sized(list(items)));
const name = (text: string): number[] => sized(text.split('').map((character) => character.charCodeAt(0)));

const functionType = ({ parameters, result }: Signature): number[] =>
  [0x60].concat(sized(parameters.map((type) => typeCodes[type])), result ? [1, typeCodes[result]] : 0);

const imports = {
  memory: [0].concat(name('memory'), 2, 0, 0),
  /** Its limits follow. */
  callees: [0].concat(name('callees'), 1, 0x70, 1),
  links: [0].concat(name('links'), 1, 0x70, 0, 0),
  host: [0].concat(name('host'), 0, 0),
};

const exportOf = (index: number): number[] => name(String(index)).concat(0, unsignedBytes(index));

function bodyOf({ signature, locals, bytes }: Code): number[] {
  const declarations = list(locals.slice(signature.parameters.length).map(({ type }) => [1, typeCodes[type]]));
  const tail = signature.result ? [unreachable, end] : [end];
  return unsignedBytes(declarations.length + bytes.length + tail.length).concat(declarations, bytes, tail);
}

/** It imports `memory`, and if it needs them the tables `callees` and `links`. */
export function encodeModule(linkage: Linkage, functions: readonly Code[]): Uint8Array<ArrayBuffer> {
  const { types, callees, usesLinks } = linkage;
  const count = unsignedBytes(callees.length);
  const needed = [imports.memory];
  if (callees.length > 0 || usesLinks) needed.push(imports.callees.concat(count, count));
  // An engine may copy a table into every instance that imports it, and keep them all alive.
  if (usesLinks) needed.push(imports.links);

  const ownTypes = functions.map(({ signature }) => unsignedBytes(linkage.typeOf(signature)));
  const parts = [unsignedBytes(functions.length), ...functions.map(bodyOf)];
  const codeLength = parts.reduce((sum, part) => sum + part.length, 0);
  const head = magic.concat(
    section(sections.types, types.map(functionType)),
    section(sections.imports, needed),
    section(sections.functions, ownTypes),
    section(
      sections.exports,
      functions.map((_, index) => exportOf(index)),
    ),
    sections.code,
    unsignedBytes(codeLength),
  );
  const module = new Uint8Array(head.length + codeLength);
  let at = 0;
  for (const part of [head, ...parts]) {
    module.set(part, at);
    at += part.length;
  }
  return module;
}

/** It exports the function that it imports as `host`. Only so can JavaScript get into a table. */
export const encodeAdapter = (signature: Signature): Uint8Array<ArrayBuffer> =>
  new Uint8Array(
    magic.concat(
      section(sections.types, [functionType(signature)]),
      section(sections.imports, [imports.host]),
      section(sections.exports, [exportOf(0)]),
    ),
  );
