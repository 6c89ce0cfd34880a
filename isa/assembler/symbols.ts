/** Labels and assigned symbols. A name may have many definitions, and a use takes the one in force at its moment. */
import { readExpression } from '../expression.js';
import { Scanner, type Scope, type Value } from '../scanner.js';
import { Problem } from './errors.js';
import { checkNesting } from './limits.js';
import { addressOf, type Place } from './sections.js';
import { type Argument, problemAt } from './source.js';

/** Where and when a statement stands. */
export interface Moment extends Place {
  /** How many definitions came before it. */
  readonly time: number;
}

interface Definition {
  readonly moment: Moment;
  /** A label has none. */
  readonly expression?: Argument;
  /** The expression's value, if it is known for good. */
  value?: Value | undefined;
}

export const isRegister = (name: string): boolean => /^([wxbhsdqvzp]([12]?\d|3[01])(\..*)?|[wx]zr|w?sp)$/i.test(name);

function readWhole({ text }: Argument, scope: Scope): Value | undefined {
  const scanner = new Scanner(text, scope);
  const value = readExpression(scanner);
  return scanner.position === text.length ? value : undefined;
}

/** What an operand sees at a moment. It notes what the operand has used. */
class ScopeAt implements Scope {
  /** Whether the operand would mean the same anywhere. */
  isPlain = true;
  /** Whether it would mean the same in any layout. */
  isSettled = true;

  constructor(
    private readonly moment: Moment,
    private readonly lookUp: (name: string) => { value: Value; isSettled: boolean } | undefined,
  ) {}

  get address(): number {
    this.isPlain = false;
    this.isSettled = false;
    return addressOf(this.moment);
  }

  symbol(name: string): Value | undefined {
    const found = this.lookUp(name);
    if (found) this.isPlain = false;
    if (found?.isSettled === false) this.isSettled = false;
    return found?.value;
  }
}

export class Symbols {
  private readonly definitions = new Map<string, Definition[]>();
  time = 0;
  /** Until the sections are laid out, addresses are provisional and more definitions may come. */
  isFinal = false;
  private steps = 0;

  has(name: string): boolean {
    return this.definitions.has(name);
  }

  define(name: string, moment: Moment, expression?: Argument): void {
    const earlier = this.definitions.get(name) ?? [];
    const isReusable = /^\d/.test(name) || (expression && earlier[0]?.expression);
    if (earlier.length > 0 && !isReusable) throw new Problem(`'${name}' is already defined`);
    const definition: Definition = expression ? { moment, expression } : { moment };
    // Working it out at once keeps a counter from growing into a long chain.
    if (expression) this.valueOf(definition, 0);
    earlier.push(definition);
    this.definitions.set(name, earlier);
    this.time++;
  }

  scopeAt(moment: Moment, depth = 0): ScopeAt {
    return new ScopeAt(moment, (name) => {
      const definition = this.find(name, moment.time);
      const value = definition && this.valueOf(definition, depth);
      return value && { value, isSettled: definition.value !== undefined };
    });
  }

  /** The value of a whole argument. */
  evaluate(argument: Argument, moment: Moment): Value {
    const value = readWhole(argument, this.scopeAt(moment));
    if (value) return value;
    throw this.undefinedIn(argument, moment) ?? problemAt(argument, 'expected an integer expression with a value');
  }

  /** Its value, if that is already known and owes nothing to the layout. */
  constantNow(expression: Argument, moment: Moment): bigint | undefined {
    const definition: Definition = { moment, expression };
    this.valueOf(definition, 0);
    return definition.value?.number;
  }

  /** The problem with the first name in the text that has no definition, if there is one. */
  undefinedIn({ text, start }: Argument, moment: Moment, among?: ReadonlySet<string>): Problem | undefined {
    for (const { 0: name, index } of text.matchAll(/(?<![\w.$'])(?:[a-z_.$][\w.$]*|\d+[bf]\b)/gi)) {
      if (among?.has(name) === false || name === '.' || isRegister(name) || this.find(name, moment.time)) continue;
      const message = `'${name}' is not defined${this.isFinal ? '' : ' yet, and its value is needed here'}`;
      return problemAt({ text: name, start: start + index }, message);
    }
    return undefined;
  }

  /** The addresses of the labels that an object file would list. */
  labels(): Map<string, number> {
    const listed = [...this.definitions].filter(
      ([name, [{ expression, moment }]]) => !expression && moment.section.isLoaded && !/^(\d|\.L)/.test(name),
    );
    return new Map(listed.map(([name, [{ moment }]]) => [name, addressOf(moment)]));
  }

  private find(name: string, time: number): Definition | undefined {
    const direction = /^\d/.test(name) ? name.at(-1) : undefined;
    const list = this.definitions.get(direction ? name.slice(0, -1) : name);
    if (!list || isRegister(name)) return undefined;
    let [next, limit] = [0, list.length];
    while (next < limit) {
      const middle = (next + limit) >> 1;
      if (list[middle].moment.time < time) next = middle + 1;
      else limit = middle;
    }
    return direction === 'f' ? list[next] : direction ? list[next - 1] : list[Math.max(next - 1, 0)];
  }

  private valueOf(definition: Definition, depth: number): Value | undefined {
    const { moment, expression } = definition;
    if (definition.value) return definition.value;
    if (!expression) return { number: BigInt(addressOf(moment)), isAddress: true };
    this.steps = depth === 0 ? 0 : this.steps + 1;
    checkNesting(Math.max(depth, this.steps / 100), 'symbols that refer to each other');
    const scope = this.scopeAt(moment, depth + 1);
    const value = readWhole(expression, scope);
    if (this.isFinal || scope.isSettled) definition.value = value;
    return value;
  }
}
