/** The published instruction benchmarks: short loops without memory, rebuilt from their descriptions. */
import { loop, repeat, streaming, timeRegion } from '../support.js';
import type { Outcome, Programs } from './outcome.js';

const turns = 400;
const vectorBits = 512;
const suffixes: Record<number, string> = { 8: 'b', 16: 'h', 32: 's', 64: 'd' };

function timeLoop(body: string, workPerTurn: number, before = 'smstart\nptrue p0.b\nptrue p1.b'): Outcome {
  return { work: workPerTurn * turns, ns: timeRegion(before, loop(20, turns, body), { fastPaths: false }).ns };
}

const list = (first: number, length: number, suffix: string) =>
  `{z${first}.${suffix}-z${first + length - 1}.${suffix}}`;
const product = (tile: number, sum = 's', source = sum, name = 'fmopa') =>
  `${name} za${tile}.${sum}, p0/m, p1/m, z${tile}.${source}, z${tile}.${source}`;
const eightProducts = repeat(8, (index) => product(index % 4));

export const instructionPrograms: Programs = {
  tileChains: ({ name, source, sum, chains }) =>
    timeLoop(
      repeat(chains, (tile) => product(tile, suffixes[sum], suffixes[source], name)),
      (chains * 2 * vectorBits ** 2) / (sum * source),
    ),

  mixedTiles: ({ doubles, halves }) =>
    timeLoop(
      [product(0), repeat(doubles, (i) => product(i + 1, 'd')), repeat(halves, () => product(1, 's', 'h'))].join('\n'),
      1,
    ),

  arrayChains({ name, source, sum, chains, group }) {
    const span = /mlal/.test(name) ? sum / source : 1;
    const body = repeat(chains, (chain) => {
      const [base, offset] = [Math.floor((chain * span) / 8), (chain * span) % 8];
      const vectors = span === 1 ? offset : `${offset}:${offset + span - 1}`;
      const sources = list(group * Math.floor(chain / group), group, suffixes[source]);
      return `${name} za.${suffixes[sum]}[w${8 + base}, ${vectors}, vgx${group}], ${sources}, ${sources}`;
    });
    const bases = repeat(4, (index) => `mov w${8 + index}, #${8 * index}`);
    return timeLoop(body, (chains * group * 2 * vectorBits) / source, `smstart\n${bases}`);
  },

  vectorChains({ name, source, sum, chains }) {
    const predicate = name.endsWith('dot') ? '' : 'p0/m, ';
    const [to, from] = [suffixes[sum], suffixes[source]];
    const body = repeat(chains, (z) => `${name} z${z}.${to}, ${predicate}z${z}.${from}, z${z}.${from}`);
    return timeLoop(body, (chains * 2 * vectorBits) / source);
  },

  vectorRate: ({ name }) =>
    timeLoop(
      repeat(8, (z) => `${name} z${z}.s, p0/m, z${z}.s, z16.s`),
      8,
    ),

  overlap({ vector, matrix }) {
    const multiply = (z: number) => `fmla z${8 + z}.s, p0/m, z16.s, z17.s`;
    return timeLoop(
      repeat(8, (i) => `${i < vector ? multiply(i) : ''}\n${i < matrix ? product(i % 4) : ''}`),
      1,
    );
  },

  /** Four chains of additions and rotations, beside twelve of scalar work. */
  hashRound({ scalar }) {
    const vector = (i: number, z = `z${i % 4}.s`) => (i & 4 ? `xar ${z}, ${z}, z8.s, #7` : `add ${z}, ${z}, z8.s`);
    const scalars = (i: number) => repeat(scalar / 24, (j) => `eor w${(i * 4 + j) % 12}, w${(i * 4 + j) % 12}, w15`);
    return timeLoop(
      repeat(24, (i) => `${vector(i)}\n${scalars(i)}`),
      1,
    );
  },

  moves({ registers }) {
    const single = (z: number) => `mova z${z}.s, p0/m, za${z >> 2}h.s[w12, ${z % 4}]`;
    const group = (tile: number) => `mova ${list(4 * tile, 4, 's')}, za${tile}h.s[w12, 0:3]`;
    return timeLoop(repeat(16 / registers, registers === 1 ? single : group), 16);
  },

  modeSwitches: ({ za }) => timeLoop(za ? 'smstart\nsmstop' : 'smstart sm\nsmstop sm', 1, ''),
  emptyLoop: () => timeLoop('', 1, ''),
  switchedProducts: () => timeLoop(streaming(eightProducts), 8 * 512, ''),
};
