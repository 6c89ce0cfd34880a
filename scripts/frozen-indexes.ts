/** The source of a module with the answers of isa/indexes.ts. Each answer stays text until it is asked for. */
import { createHash } from 'node:crypto';
import { families } from '../isa/families.js';
import { encodingsUnder, outlineAt, spellingsNamed } from '../isa/indexes.js';
import { aliasesOf, mnemonicOf } from '../isa/row.js';
import { allForms } from '../isa/table.js';

const literal = JSON.stringify;

/** The module's `textAt` takes their numbers. */
const texts: string[] = [];
const keep = (text: string): number => texts.push(text) - 1;

function frozen<Key>(lookUp: (key: Key) => unknown, keys: readonly Key[]): string {
  const numbers = `${lookUp.name}Numbers`;
  return `const ${numbers} = ${literal(Object.fromEntries(keys.map((key) => [key, keep(literal(lookUp(key)))])))};
  export const ${lookUp.name} = (key) => Object.hasOwn(${numbers}, key) ? JSON.parse(textAt(${numbers}[key])) : undefined;`;
}

/** As JSON they take over a megabyte, but they repeat the same words. So each is a list of the numbers of its words. */
function frozenOutlines(): string {
  const numbers = new Map<string, number>();
  const numberOf = (word: string): number => numbers.get(word) ?? numbers.set(word, numbers.size).size - 1;
  const outlineText = (family: number, row: number): string =>
    literal(
      literal(outlineAt(family, row))
        .split(/(?<=[ ,])/)
        .map(numberOf),
    );
  const byFamily = families.map(({ rows }, family) => keep(rows.map((_, row) => outlineText(family, row)).join(' ')));
  return `const familyNumbers = ${literal(byFamily)}, rowTexts = [];
  let words;
  export function outlineAt(family, row) {
    words ??= textAt(${keep([...numbers.keys()].join('\n'))}).split('\\n');
    rowTexts[family] ??= textAt(familyNumbers[family]).split(' ');
    return JSON.parse(JSON.parse(rowTexts[family][row]).map((number) => words[number]).join(''));
  }`;
}

const topBytes = Array.from({ length: 256 }, (_, byte) => byte);
const mnemonics = new Set(allForms().flatMap(({ row }) => aliasesOf(row).map(({ asm }) => mnemonicOf(asm))));
const lookUps = [frozen(encodingsUnder, topBytes), frozenOutlines(), frozen(spellingsNamed, [...mnemonics])].join('\n');

/** With the texts inside it. */
export const embeddedIndexes = `const texts = ${literal(texts)}, textAt = (number) => texts[number];\n${lookUps}`;

const contents = texts.join('');
const starts = [0];
for (const text of texts) starts.push(starts[starts.length - 1] + Buffer.byteLength(text));

export const indexFile = {
  path: `chunks/indexes-${createHash('sha256').update(contents).digest('hex').slice(0, 8)}.txt`,
  contents,
};

/** For the command line, which reads only the texts that it needs. A script's own text is copied thrice at each start. */
export const indexesOnFile = `import { openSync, readSync } from 'node:fs';
  const starts = ${literal(starts)};
  let descriptor, buffer;
  function textAt(number) {
    descriptor ??= openSync(new URL(${literal(indexFile.path)}, import.meta.url));
    buffer ??= Buffer.allocUnsafeSlow(${Math.max(...texts.map((text) => Buffer.byteLength(text)))});
    return buffer.toString('utf8', 0, readSync(descriptor, buffer, 0, starts[number + 1] - starts[number], starts[number]));
  }
  ${lookUps}`;
