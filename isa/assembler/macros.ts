/** The assembler's own macros, repeats and conditionals: `.macro`, `.rept`, `.irp` and `.if`. */
import { Conditions } from './conditions.js';
import { Problem, type ProblemLog } from './errors.js';
import { checkNesting, type ExpansionBudget } from './limits.js';
import type { Program } from './program.js';
import {
  type Argument,
  argumentsOf,
  headOf,
  partOf,
  problemAt,
  type Statement,
  statementsOf,
  unquoted,
} from './source.js';

interface Parameter {
  readonly name: string;
  readonly fallback: string;
  readonly qualifier?: string;
}

interface Macro {
  readonly parameters: readonly Parameter[];
  readonly body: readonly Statement[];
}

type Bindings = ReadonlyMap<string, string>;
type Test = (operand: Argument, program: Program) => boolean;

const compared =
  (holds: (value: number) => boolean): Test =>
  (operand, program) =>
    holds(program.constant(operand));

const areSame: Test = (operand) => {
  const [first, ...rest] = argumentsOf(operand);
  if (rest.length === 0) throw problemAt(operand, 'expected two texts to compare');
  return first.text === partOf(operand, rest[0].start - operand.start).text;
};

const withOpposite = (name: string, opposite: string, test: Test): [string, Test][] => [
  [name, test],
  [opposite, (operand, program) => !test(operand, program)],
];

const isNonZero = compared((value) => value !== 0);
const isDefined: Test = ({ text }, { symbols }) => symbols.has(text);
const tests = new Map<string, Test>([
  ['.if', isNonZero],
  ...withOpposite('.ifne', '.ifeq', isNonZero),
  ...withOpposite(
    '.ifgt',
    '.ifle',
    compared((value) => value > 0),
  ),
  ...withOpposite(
    '.iflt',
    '.ifge',
    compared((value) => value < 0),
  ),
  ...withOpposite('.ifdef', '.ifndef', isDefined),
  ...withOpposite('.ifb', '.ifnb', ({ text }) => text === ''),
  ...withOpposite('.ifc', '.ifnc', areSame),
  ...withOpposite('.ifeqs', '.ifnes', areSame),
]);

const blockKinds = [
  { openers: ['.macro'], closers: ['.endm', '.endmacro'] },
  { openers: ['.rept', '.rep', '.irp', '.irpc'], closers: ['.endr'] },
];

/** The index of the statement that closes the block opened at `from`. */
function endOfBlock(
  statements: readonly Statement[],
  from: number,
  { openers, closers }: (typeof blockKinds)[0],
): number {
  for (let [at, depth] = [from, 0]; at < statements.length; at++) {
    const [name] = headOf(statements[at]);
    if (openers.includes(name)) depth++;
    else if (closers.includes(name) && --depth === 0) return at;
  }
  return statements.length;
}

function readParameter(argument: Argument): Parameter {
  const match = /^([a-z_$][\w$]*)(?::(req|vararg))?\s*(?:=\s*(.*))?$/i.exec(argument.text);
  if (!match) throw problemAt(argument, 'expected the name of a parameter');
  return { name: match[1], qualifier: match[2], fallback: unquoted(match[3] ?? '') };
}

function bind({ parameters }: Macro, list: Argument): Map<string, string> {
  const given = new Map<string, string>();
  for (const [position, argument] of argumentsOf(list, 'commas and spaces').entries()) {
    const [prefix = '', keyword] = /^([\w$]+)\s*=(?!=)/.exec(argument.text) ?? [];
    const parameter = keyword ? parameters.find(({ name }) => name === keyword) : parameters[position];
    if (!parameter)
      throw problemAt(argument, keyword ? `the macro has no parameter '${keyword}'` : 'too many arguments');
    if (parameter.qualifier === 'vararg') {
      given.set(parameter.name, partOf(list, argument.start - list.start + prefix.length).text);
      break;
    }
    given.set(parameter.name, unquoted(partOf(argument, prefix.length).text));
  }
  for (const { name, fallback, qualifier } of parameters) {
    if (given.get(name)) continue;
    if (qualifier === 'req') throw new Problem(`the macro needs a value for '${name}'`);
    given.set(name, fallback);
  }
  return given;
}

export class Expander {
  private readonly macros = new Map<string, Macro>();
  private uses = 0;
  /** Set by `.exitm`, until the macro's use ends; and by `.end`, for good. */
  private leaving?: '.exitm' | '.end' | undefined;

  /** `perform` takes every statement that is not about macros, repeats or conditions. */
  constructor(
    private readonly program: Program,
    private readonly log: ProblemLog,
    private readonly budget: ExpansionBudget,
    private readonly perform: (statement: Statement) => void,
  ) {}

  run(statements: readonly Statement[], depth = 0): void {
    const conditions = new Conditions('.');
    for (let at = 0; at < statements.length && !this.leaving; at++) {
      const statement = statements[at];
      this.log.attempt(statement, () => {
        const [name, rest] = headOf(statement);
        if (this.branches(name, rest, statement, conditions) || !conditions.isActive) return;
        const kind = blockKinds.find(({ openers }) => openers.includes(name));
        if (!kind) return this.runSingle(name, rest, statement, depth);
        const from = at;
        at = endOfBlock(statements, from, kind);
        if (at === statements.length) throw new Problem(`this has no ${kind.closers[0]}`);
        this.runBlock(name, rest, statements.slice(from + 1, at), depth);
      });
    }
    if (!this.leaving) conditions.reportUnclosed(this.log);
  }

  private branches(name: string, rest: Argument, statement: Statement, conditions: Conditions): boolean {
    const test = tests.get(name);
    if (test) conditions.open(statement, () => test(rest, this.program));
    else if (name === '.elseif') conditions.branch(() => isNonZero(rest, this.program));
    else if (name === '.else') conditions.branch();
    else if (name === '.endif') conditions.close();
    else return false;
    return true;
  }

  private runSingle(name: string, rest: Argument, statement: Statement, depth: number): void {
    const macro = /^(:|=|\.req\s)/.test(rest.text) ? undefined : this.macros.get(name);
    const closed = blockKinds.find(({ closers }) => closers.includes(name));
    if (macro) {
      this.expand(macro.body, bind(macro, rest).set('@', String(this.uses++)), depth, statement);
      if (this.leaving === '.exitm') this.leaving = undefined;
    } else if (closed) throw new Problem(`this has no ${closed.openers[0]}`);
    else if (name === '.exitm' && !statement.caller) throw new Problem('this is not in a macro');
    else if (name === '.exitm' || name === '.end') this.leaving = name;
    else if (name !== '.purgem') this.perform(statement);
    else if (!this.macros.delete(rest.text.toLowerCase())) throw problemAt(rest, 'there is no such macro');
  }

  private runBlock(name: string, rest: Argument, body: readonly Statement[], depth: number): void {
    if (name.startsWith('.rep')) {
      const count = this.program.constant(rest, 0, 2 ** 31);
      for (let done = 0; done < count && !this.leaving; done++) this.expand(body, new Map([['+', `${done}`]]), depth);
      return;
    }
    const [subject, ...args] = argumentsOf(rest, 'commas and spaces');
    if (!subject || !/^[\w.$]+$/.test(subject.text)) throw problemAt(subject ?? rest, 'expected a name');
    if (name === '.macro') {
      const key = subject.text.toLowerCase();
      if (this.macros.has(key)) throw problemAt(subject, `the macro '${subject.text}' is already defined`);
      this.macros.set(key, { parameters: args.map(readParameter), body });
      return;
    }
    const texts = args.map(({ text }) => unquoted(text));
    for (const value of name === '.irpc' ? texts.join('') : texts)
      this.expand(body, new Map([[subject.text, value]]), depth);
  }

  private expand(body: readonly Statement[], bindings: Bindings, depth: number, use?: Statement): void {
    checkNesting(depth + 1, 'macros and repeats');
    this.budget.spend('');
    // A name that is not bound here keeps its `\()`, for the inner block that binds it.
    const substitute = (written: string, name?: string): string =>
      name === undefined ? '' : this.budget.spend(bindings.get(name) ?? written);
    const statements = body.flatMap((statement) => {
      const text = statement.text.replace(/(?:\\([\w$]+|[@+]))(?:\\\(\))?|\\\(\)/g, substitute);
      const expanded = { ...statement, text: this.budget.spend(text), caller: use ?? statement.caller };
      return text === statement.text ? [expanded] : statementsOf(expanded);
    });
    this.run(statements, depth + 1);
  }
}
