/** Schedules as lists of directives: changing one setting, and printing. */
import { parseDirectives } from '../../dsl/index.js';
import type { Directive } from '../../dsl/program.js';

export type Schedule = readonly Directive[];

const printOrder = ['strategy', 'tiles', 'unroll', 'block', 'order', 'pack', 'overlap'];

export const parseSchedule = (text: string, name = 'a schedule'): Schedule => parseDirectives({ name, text });

export const directiveText = ({ name, words }: Directive): string => [name, ...words.map(({ text }) => text)].join(' ');

/** What a directive settles, such as `tiles` or `block m`. A later one on the same subject overrides it. */
function subjectOf({ name, words }: Directive): string {
  const texts = words.map(({ text }) => text);
  return [name, ...(name === 'order' ? texts.sort() : texts.slice(0, -1))].join(' ');
}

/** Whether `later` settles the same subject for the same statement, or for all of them. */
export const overrides = (later: Directive, earlier: Directive): boolean =>
  subjectOf(later) === subjectOf(earlier) && (later.target === undefined || later.target === earlier.target);

/** Drops whatever the changes override, as `for` would otherwise beat them. */
export const changed = (schedule: Schedule, changes: Schedule): Schedule => [
  ...schedule.filter((directive) => !changes.some((change) => overrides(change, directive))),
  ...changes,
];

/** Drops each directive that a later one overrides in the same place. */
const withoutRepeats = (schedule: Schedule): Schedule =>
  schedule.filter(
    (earlier, at) =>
      !schedule.slice(at + 1).some((later) => later.target === earlier.target && overrides(later, earlier)),
  );

/** One line for each plain directive, then one for each `for`. */
export function linesOf(schedule: Schedule): string[] {
  const sorted = withoutRepeats(schedule).toSorted((a, b) => printOrder.indexOf(a.name) - printOrder.indexOf(b.name));
  const within = (target?: string): string[] => sorted.filter((each) => each.target === target).map(directiveText);
  const targets = new Set(schedule.flatMap(({ target }) => target ?? []));
  return [...within(), ...[...targets].map((target) => `for ${target} { ${within(target).join('; ')} }`)];
}

export const formatSchedule = (schedule: Schedule): string => linesOf(schedule).join('; ');
