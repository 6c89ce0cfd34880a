/**
 * Where to find a form by its bits or by its mnemonic. Making these indexes takes every row, and using them takes
 * only the families that they lead to. So the build puts their results in the place of this file.
 */
import { families } from './families.js';
import { aliasesOf, mnemonicOf, type Space } from './row.js';

export type EncodingEntry = readonly [mask: number, value: number, family: number, row: number];

/** `hasKinds` tells whether the syntax can be read only with its row at hand. */
export type SpellingEntry = readonly [asm: string, hasKinds: boolean, family: number, row: number, alias: number];

const fixedBitCount = ([mask]: EncodingEntry): number => (mask >>> 0).toString(2).replaceAll('0', '').length;

/** Where one form is a special case of another, it comes first. Masks and values are signed. */
export function encodingsIn(space: Space): readonly EncodingEntry[] {
  const entries = families.flatMap((own, family) =>
    (own.space === space ? own.rows : []).map((_, row): EncodingEntry => {
      const { mask, value } = own.formAt(row);
      return [mask | 0, value | 0, family, row];
    }),
  );
  return entries.sort((a, b) => fixedBitCount(b) - fixedBitCount(a));
}

function indexSpellings(): Map<string, SpellingEntry[]> {
  const [printed, onlyRead]: SpellingEntry[][] = [[], []];
  for (const [family, { rows }] of families.entries()) {
    for (const [row, own] of rows.entries()) {
      for (const [alias, { asm, when }] of aliasesOf(own).entries()) {
        const hasKinds = Object.keys(own.kinds ?? {}).some((name) => asm.includes(`:${name}`));
        (when === false ? onlyRead : printed).push([asm, hasKinds, family, row, alias]);
      }
    }
  }
  const index = new Map<string, SpellingEntry[]>();
  for (const entry of [...printed, ...onlyRead]) {
    const mnemonic = mnemonicOf(entry[0]);
    if (!index.get(mnemonic)?.push(entry)) index.set(mnemonic, [entry]);
  }
  return index;
}

let byMnemonic: Map<string, SpellingEntry[]> | undefined;

/** In order of preference: as the table has them, with spellings that are only read last. */
export function spellingsNamed(mnemonic: string): readonly SpellingEntry[] | undefined {
  byMnemonic ??= indexSpellings();
  return byMnemonic.get(mnemonic);
}
