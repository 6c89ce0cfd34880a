/**
 * Where to find a form by its bits or by its mnemonic, and what it does. Making these indexes takes every row, and
 * using them takes few or none. So the build puts their results in the place of this file.
 */
import { families } from './families.js';
import { type Outline, outlineOf } from './form.js';
import { aliasesOf, mnemonicOf, spaceOf } from './row.js';

export type EncodingEntry = readonly [mask: number, value: number, family: number, row: number];

/** `hasKinds` tells whether the syntax can be read only with its row at hand. */
export type SpellingEntry = readonly [asm: string, hasKinds: boolean, family: number, row: number, alias: number];

const fixedBitCount = ([mask]: EncodingEntry): number => (mask >>> 0).toString(2).replaceAll('0', '').length;

/** The forms that a word with this top byte may have. A special case of another comes first. Masks and values are signed. */
export function encodingsUnder(topByte: number): readonly EncodingEntry[] {
  const top = topByte << 24;
  const entries = families.flatMap((own, family) =>
    (own.space === spaceOf(top) ? own.rows : []).flatMap((_, row): EncodingEntry[] => {
      const { mask, value } = own.formAt(row);
      return ((value ^ top) & mask) >>> 24 === 0 ? [[mask | 0, value | 0, family, row]] : [];
    }),
  );
  return entries.sort((a, b) => fixedBitCount(b) - fixedBitCount(a));
}

export const outlineAt = (family: number, row: number): Outline => outlineOf(families[family].rows[row]);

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
