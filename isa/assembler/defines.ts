/** The C preprocessor's macros, object-like and function-like. */
import { Problem } from './errors.js';
import { checkNesting, type ExpansionBudget } from './limits.js';
import { quoted } from './source.js';

interface Define {
  /** A last one called `__VA_ARGS__` takes all that remain. */
  readonly parameters?: readonly string[] | undefined;
  readonly body: readonly string[];
}

const tokenSyntax = new RegExp(String.raw`${quoted}|\w+|\s+|##|[^]`, 'g');
const tokensOf = (text: string): string[] => text.match(tokenSyntax) ?? [];
const isSpace = (token: string | undefined): boolean => token?.trim() === '';

/** The arguments of a call whose name comes before `from`, and where it ends. Undefined if no `(` follows. */
function readCall(tokens: readonly string[], from: number): { args: string[]; end: number } | undefined {
  const open = isSpace(tokens[from]) ? from + 1 : from;
  if (tokens[open] !== '(') return undefined;
  const args = [''];
  for (let [at, depth] = [open + 1, 0]; at < tokens.length; at++) {
    const token = tokens[at];
    if (token === ')' && depth === 0) return { args, end: at + 1 };
    if (token === '(' || token === ')') depth += token === '(' ? 1 : -1;
    if (token === ',' && depth === 0) args.push('');
    else args[args.length - 1] += token;
  }
  throw new Problem(`the arguments of '${tokens[from - 1]}' have no closing parenthesis on this line`);
}

export class Defines {
  private readonly table = new Map<string, Define>();

  constructor(private readonly budget: ExpansionBudget) {}

  has(name: string): boolean {
    return this.table.has(name);
  }

  remove(name: string): void {
    this.table.delete(name);
  }

  /** `text` is what follows `#define`. */
  add(text: string): void {
    const match = /^([a-z_]\w*)(?:\(([\w\s,.]*)\))?/i.exec(text);
    if (!match) throw new Problem('expected a name to define');
    const parameters =
      match[2]?.replace('...', '__VA_ARGS__').match(/\w+/g) ?? (match[2] === undefined ? undefined : []);
    const body = tokensOf(text.slice(match[0].length).trim());
    const isBesidePaste = (at: number): boolean => body[at - 1] === '##' || body[at + 1] === '##';
    this.table.set(match[1], { parameters, body: body.filter((token, at) => !(isSpace(token) && isBesidePaste(at))) });
  }

  /** `active` are the macros being expanded, which do not expand again. */
  expand(text: string, active: readonly string[] = [], depth = 0): string {
    if (!text.match(/\w+/g)?.some((word) => this.table.has(word))) return text;
    checkNesting(depth, 'macros');
    const tokens = tokensOf(text);
    let result = '';
    for (let at = 0; at < tokens.length; ) {
      const name = tokens[at++];
      const define = active.includes(name) ? undefined : this.table.get(name);
      const call = define?.parameters && readCall(tokens, at);
      if (!define || (define.parameters && !call)) {
        result += name;
        continue;
      }
      at = call?.end ?? at;
      const body = this.substitute(name, define, call?.args ?? [], (argument) =>
        this.expand(argument, active, depth + 1),
      );
      const expanded = this.expand(this.budget.spend(body), [...active, name], depth + 1);
      // What is left may be the name of a function-like macro, whose arguments follow here.
      if (expanded !== name && this.table.get(expanded)?.parameters) tokens[--at] = expanded;
      else result += expanded;
    }
    return this.budget.spend(result);
  }

  private substitute(name: string, define: Define, given: readonly string[], expand: (text: string) => string): string {
    const { parameters = [], body } = define;
    const named = parameters.at(-1) === '__VA_ARGS__' ? parameters.length - 1 : undefined;
    const args = named === undefined ? given : [...given.slice(0, named), given.slice(named).join(',')];
    if (args.length !== parameters.length && (parameters.length > 0 || args.join().trim() !== '')) {
      throw new Problem(`'${name}' takes ${parameters.length} argument${parameters.length === 1 ? '' : 's'}`);
    }
    const argumentAt = (at: number): string | undefined => args[parameters.indexOf(body[at])]?.trim();
    const pieces = body.map((token, at) => {
      const argument = argumentAt(at);
      // A `#` before anything but a parameter marks an immediate.
      if (token === '##' || (token === '#' && argumentAt(at + 1) !== undefined)) return '';
      if (argument === undefined) return token;
      if (body[at - 1] === '#') return JSON.stringify(argument);
      return this.budget.spend(body[at - 1] === '##' || body[at + 1] === '##' ? argument : expand(argument));
    });
    return pieces.join('');
  }
}
