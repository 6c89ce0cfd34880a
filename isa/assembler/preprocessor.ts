/** As much of the C preprocessor as `.S` files use, for an AArch64 ELF target. */
import { cDialect, readExpression } from '../expression.js';
import type { Feature, Profile } from '../features.js';
import { Scanner, type Scope } from '../scanner.js';
import { Conditions } from './conditions.js';
import { Defines } from './defines.js';
import { Problem, type ProblemLog } from './errors.js';
import { checkNesting, type ExpansionBudget } from './limits.js';
import { linesOf, type Statement } from './source.js';

/** The text of the file that an `#include` names, or undefined if there is none. */
export type IncludeReader = (name: string, includer: string) => string | undefined;

const targetMacros = ['__aarch64__', '__AARCH64EL__', '__ELF__', '__linux__', '__LP64__', '__ASSEMBLER__'];
const featureMacros: readonly (readonly [Feature, string])[] = [
  ['base', '__ARM_NEON'],
  ['sve', '__ARM_FEATURE_SVE'],
  ['sve2', '__ARM_FEATURE_SVE2'],
  ['sme', '__ARM_FEATURE_SME'],
  ['sme2', '__ARM_FEATURE_SME2'],
];

const unknownNamesAreZero: Scope = { address: 0, symbol: () => ({ number: 0n, isAddress: false }) };

export class Preprocessor {
  private readonly defines: Defines;

  constructor(
    private readonly log: ProblemLog,
    private readonly budget: ExpansionBudget,
    profile?: Profile,
    private readonly readInclude?: IncludeReader,
  ) {
    this.defines = new Defines(budget);
    const present = featureMacros.filter(([feature]) => profile?.features.has(feature) ?? true);
    for (const name of [...targetMacros, ...present.map(([, macro]) => macro)]) this.defines.add(`${name} 1`);
    this.defines.add('__USER_LABEL_PREFIX__');
  }

  /** Adds the file's lines to `output`, with macros expanded and without directives. */
  run(name: string, source: string, output: Statement[] = [], depth = 0): Statement[] {
    const conditions = new Conditions('#');
    for (const whole of linesOf(name, source, this.log)) {
      const text = whole.text.trim();
      if (text === '') continue;
      const line = { ...whole, text, column: whole.text.length - whole.text.trimStart().length };
      this.log.attempt(line, () => {
        const [prefix, directive] = /^#\s*(\w*)\s*/.exec(text) ?? [];
        if (prefix === undefined) {
          if (conditions.isActive) output.push({ ...line, text: this.defines.expand(text) });
          return;
        }
        const rest = text.slice(prefix.length);
        if (this.branches(directive, rest, line, conditions) || !conditions.isActive) return;
        if (directive === 'define') this.defines.add(rest);
        else if (directive === 'undef') this.defines.remove(rest);
        else if (directive === 'error') throw new Problem(rest || '#error');
        else if (directive === 'include') this.include(rest, name, output, depth + 1);
        // Any other line that starts with `#` is a comment.
      });
    }
    conditions.reportUnclosed(this.log);
    return output;
  }

  private branches(directive: string, rest: string, line: Statement, conditions: Conditions): boolean {
    const [, isLater, kind] = /^(el)?if(n?def)?$/.exec(directive) ?? [];
    const test = (): boolean => (kind ? this.defines.has(rest) === (kind === 'def') : this.holds(rest));
    if (directive === 'else') conditions.branch();
    else if (directive === 'endif') conditions.close();
    else if (isLater) conditions.branch(test);
    else if (kind || directive === 'if') conditions.open(line, test);
    else return false;
    return true;
  }

  private holds(condition: string): boolean {
    const decided = condition
      .replace(/\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))/g, (_, inside, bare) => `${+this.defines.has(inside ?? bare)}`)
      .replace(/\b__has_\w+\s*\([^()]*\)/g, '0');
    const scanner = new Scanner(this.defines.expand(decided).trim(), unknownNamesAreZero);
    const value = readExpression(scanner, cDialect);
    if (!value || scanner.position < scanner.text.length) throw new Problem('this condition is not a valid expression');
    return value.number !== 0n;
  }

  private include(operand: string, includer: string, output: Statement[], depth: number): void {
    checkNesting(depth, 'included files');
    const name = /^["<](.+)[">]$/.exec(this.defines.expand(operand))?.[1];
    if (name === undefined) throw new Problem('expected the name of a file, in quotes');
    const source = this.readInclude?.(name, includer);
    if (source === undefined) throw new Problem(`cannot find '${name}' to include`);
    for (const line of source.split('\n')) this.budget.spend(line);
    this.run(name, source, output, depth);
  }
}
