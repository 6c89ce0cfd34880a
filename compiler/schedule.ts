/** Schedules: how to compute, never what. This reads directives into plain data and checks what needs no kernel. */
import { didYouMean, ErrorLog, fail, listed } from '../dsl/diagnostics.js';
import type { Directive } from '../dsl/program.js';

const strategies = ['auto', 'outer', 'dot', 'vector'] as const;
export type Strategy = (typeof strategies)[number];

export interface Arrangement {
  readonly rows: number;
  readonly columns: number;
}

export type Setting = { readonly directive: Directive } & (
  | { readonly name: 'strategy'; readonly strategy: Strategy }
  | { readonly name: 'tiles'; readonly tiles: Arrangement }
  | { readonly name: 'unroll'; readonly steps: number }
  | { readonly name: 'block'; readonly index: string; readonly size: number }
  | { readonly name: 'order'; readonly indices: readonly string[] }
  | { readonly name: 'overlap'; readonly isOn: boolean }
  | { readonly name: 'pack'; readonly tensor: string; readonly when: 'always' | 'never' }
);

type Word = Directive['words'][number];

const greatestUnroll = 16;
const greatestBlock = 2 ** 30;

function count({ text, span }: Word, what: string, greatest: number): number {
  const value = /^\d+$/.test(text) ? Number(text) : 0;
  return value >= 1 && value <= greatest ? value : fail(span, `${what} is a whole number from 1 to ${greatest}`);
}

function oneOf<Choice extends string>({ text, span }: Word, choices: readonly Choice[]): Choice {
  const choice = choices.find((known) => known === text);
  return choice ?? fail(span, `expected ${listed(choices, 'or')}, not '${text}'`, didYouMean(text, choices));
}

function arrangement({ text, span }: Word): Arrangement {
  const match = /^([1-9]\d*)x([1-9]\d*)$/.exec(text) ?? fail(span, 'tiles are given as rows by columns, such as 2x2');
  return { rows: Number(match[1]), columns: Number(match[2]) };
}

type Reader = (words: readonly Word[], directive: Directive) => Setting;

/** Each directive's example also says how many words it takes. */
const readers: Readonly<Record<string, readonly [example: string, read: Reader]>> = {
  strategy: ['outer', ([word], directive) => ({ directive, name: 'strategy', strategy: oneOf(word, strategies) })],
  tiles: ['2x2', ([word], directive) => ({ directive, name: 'tiles', tiles: arrangement(word) })],
  unroll: ['4', ([word], directive) => ({ directive, name: 'unroll', steps: count(word, 'unroll', greatestUnroll) })],
  block: [
    'm 256',
    ([index, size], directive) => ({
      directive,
      name: 'block',
      index: index.text,
      size: count(size, 'a block', greatestBlock),
    }),
  ],
  order: [
    'n m',
    ([outer, inner], directive) =>
      outer.text === inner.text
        ? fail(inner.span, `'${inner.text}' is named twice`)
        : { directive, name: 'order', indices: [outer.text, inner.text] },
  ],
  overlap: ['off', ([word], directive) => ({ directive, name: 'overlap', isOn: oneOf(word, ['on', 'off']) === 'on' })],
  pack: [
    'B never',
    ([tensor, when], directive) => ({
      directive,
      name: 'pack',
      tensor: tensor.text,
      when: oneOf(when, ['always', 'never']),
    }),
  ],
};

function readSetting(directive: Directive): Setting {
  const { name, words, span } = directive;
  if (!Object.hasOwn(readers, name)) {
    const names = Object.keys(readers);
    fail(span, `a schedule has no '${name}'`, didYouMean(name, names) ?? `it has ${listed(names, 'and')}`);
  }
  const [example, read] = readers[name];
  if (words.length !== example.split(' ').length) fail(span, `'${name}' is written like this: ${name} ${example}`);
  return read(words, directive);
}

export class Schedule {
  readonly settings: readonly Setting[];

  constructor(directives: readonly Directive[]) {
    const log = new ErrorLog();
    this.settings = directives.flatMap((directive) => log.attempt(() => readSetting(directive)) ?? []);
    log.throwIfAny();
  }

  /** What holds for work of these statements, strongest first: `for` beats the rest, and later beats earlier. */
  settingsFor<Name extends Setting['name']>(name: Name, statements: readonly string[]): (Setting & { name: Name })[] {
    const named = this.settings
      .filter((setting): setting is Setting & { name: Name } => setting.name === name)
      .reverse();
    return [
      ...named.filter(({ directive }) => directive.target !== undefined && statements.includes(directive.target)),
      ...named.filter(({ directive }) => directive.target === undefined),
    ];
  }

  strategyFor(statements: readonly string[]): Strategy {
    return this.settingsFor('strategy', statements)[0]?.strategy ?? 'auto';
  }
}
