/** A program while it is assembled: statements reserve their bytes in order, and fill them once all is laid out. */
import type { ProblemLog } from './errors.js';
import { addressOf, Sections } from './sections.js';
import { type Argument, problemAt, type Statement } from './source.js';
import { type Moment, Symbols } from './symbols.js';

/** Writes a statement's bytes at `offset`. By then every symbol has its value. */
export type Filler = (image: DataView, offset: number, moment: Moment) => void;

interface Reservation {
  readonly statement: Statement;
  readonly moment: Moment;
  readonly fill: Filler;
}

export class Program {
  readonly sections = new Sections();
  readonly symbols = new Symbols();
  private readonly reservations: Reservation[] = [];

  get now(): Moment {
    const section = this.sections.current;
    return { section, offset: section.size, time: this.symbols.time };
  }

  /** An argument that the layout depends on, so that it must be known now. */
  constant(argument: Argument, low = -(2 ** 63), high = 2 ** 64): number {
    const { number, isAddress } = this.symbols.evaluate(argument, this.now);
    if (isAddress) throw problemAt(argument, 'expected a number, not an address');
    if (number < low || number > high) throw problemAt(argument, `value out of range: expected ${low} to ${high}`);
    return Number(number);
  }

  /** Bytes without a filler are zero. */
  reserve(statement: Statement, bytes: number, fill?: Filler): void {
    const moment = this.now;
    this.sections.grow(bytes);
    if (fill && moment.section.isLoaded) this.reservations.push({ statement, moment, fill });
  }

  finish(origin: number, log: ProblemLog): Uint8Array {
    const image = new DataView(new ArrayBuffer(this.sections.layOut(origin) - origin));
    this.symbols.isFinal = true;
    for (const { statement, moment, fill } of this.reservations) {
      log.attempt(statement, () => fill(image, addressOf(moment) - origin, moment));
    }
    return new Uint8Array(image.buffer);
  }
}
