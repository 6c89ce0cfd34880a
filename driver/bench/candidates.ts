/** Picks the schedules that `bench` compares. */
import { sumOf } from '../sizes.js';
import { knobsOf } from './knobs.js';
import { operationsOf } from './rates.js';
import { changed, formatSchedule, parseSchedule, type Schedule } from './schedules.js';
import type { Study, Variant } from './study.js';

export interface Entry {
  readonly name: string;
  readonly variant: Variant;
  readonly sameAs: string[];
}

/** In instructions over all shapes: for all of the usual candidates, and for one with a slow strategy. */
const allowance = { total: 2 ** 28, slow: 2 ** 23 };
/** Roughly what these get done in one instruction at 512 bits. */
const operationsPerInstruction: Readonly<Record<string, number>> = { 'strategy dot': 48, 'strategy vector': 12 };

/** Keeps one entry for each distinct machine code. */
export class Entries {
  private readonly byCode = new Map<string, Entry>();

  constructor(private readonly study: Study) {}

  get all(): Entry[] {
    return [...this.byCode.values()];
  }

  add(name: string, variant: Variant): void {
    const same = this.byCode.get(variant.code);
    if (!same) this.byCode.set(variant.code, { name, variant, sameAs: [] });
    else if (same.name !== name && !same.sameAs.includes(name)) same.sameAs.push(name);
  }

  addWritten(): void {
    const { written } = this.study;
    this.add(written.schedule.length > 0 ? 'as written' : 'default', written);
  }

  /** A schedule that is not legal is the user's mistake. */
  addChange(changes: Schedule): void {
    const variant = this.study.build(changed(this.study.written.schedule, changes));
    this.add(formatSchedule(changes) || this.all[0].name, variant);
  }

  /**
   * Changes one setting at a time. `instructions` is what the kernel as written takes, and bounds how many are modelled;
   * without it all are. Gives those that it leaves out.
   */
  addUsual(instructions?: number): string[] {
    const { study } = this;
    const operations = sumOf(study.shapes.map((shape) => operationsOf(study.kernel, shape)));
    const isAffordable = (text: string): boolean => {
      if (instructions === undefined) return true;
      const rate = operationsPerInstruction[text];
      return this.byCode.size * instructions <= allowance.total && (!rate || operations / rate <= allowance.slow);
    };
    const { written, plain } = study;
    const { products } = written.build;
    const isSettled = (text: string): boolean =>
      products.length > 0 && products.every(({ settled }) => settled.includes(text));
    const leftOut: string[] = [];
    if (plain.code === written.code || isAffordable('default')) this.add('default', plain);
    else leftOut.push('default');
    for (const text of new Set(knobsOf(study).flatMap(({ directives, usual }) => directives.slice(0, usual)))) {
      if (isSettled(text)) this.add(text, written);
      else if (isAffordable(text)) {
        const variant = study.buildIfLegal(changed(written.schedule, parseSchedule(text)));
        if (variant) this.add(text, variant);
      } else leftOut.push(text);
    }
    return leftOut;
  }
}
