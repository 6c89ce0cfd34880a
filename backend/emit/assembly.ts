/** The `.S` file. */
import type { Instruction as Encoded } from '../../isa/form.js';
import { hexWord, printInstruction } from '../../isa/print.js';
import { spaceOf } from '../../isa/row.js';
import { type OperandPrinter, printOperand } from '../../isa/syntax.js';
import type { Build } from '../build.js';
import { encode, fieldsOf } from '../machine/instruction.js';
import type { Instruction, Line } from '../machine/ir.js';
import { commentLines, describeBuild, extensionOf, indented } from './comments.js';
import { type PlacedFunction, placeFunctions } from './layout.js';
import { checkExportedName } from './names.js';
import { closing, ifApple, localPrefix, opening } from './platforms.js';
import { printPrototype } from './prototypes.js';
import { frameRulesOf, windowsDirectiveOf } from './unwind.js';

export interface AssemblyOptions {
  /** Writes whatever an assembler for Armv8.0 might not know as `.inst` words. */
  readonly inst?: boolean;
}

const indent = '    ';
/** Unwind directives stand to the right, out of the way of the code. */
const aside = ' '.repeat(48);
const mnemonicWidth = 7;

const isOld = ({ word }: Encoded, text: string): boolean =>
  ['general', 'memory'].includes(spaceOf(word)) ? !/^smst|tpidr2|svcr/i.test(text) : /^fmov( [wxsd]\d+,?)+$/.test(text);

/** `target` is what to call the label of a jump. */
function printCode(line: Instruction, { inst }: AssemblyOptions, target?: string, distance?: number): string {
  const { spelling, jump } = line;
  const printer: OperandPrinter | undefined =
    jump && ((operand, value) => (operand.field === jump.field ? (target as string) : printOperand(operand, value)));
  // Printing needs no word, and encoding would take as long again.
  const text = printInstruction({ form: spelling.form, fields: fieldsOf(line, distance) }, printer);
  // Old assemblers refuse the landing pad's own name.
  if (text.startsWith('bti')) return `${indent}${'hint'.padEnd(mnemonicWidth)} #34 // ${text}`;
  const encoded = inst ? encode(line, distance) : undefined;
  if (encoded && !isOld(encoded, text))
    return `${indent}${'.inst'.padEnd(mnemonicWidth)} 0x${hexWord(encoded.word)} // ${text}`;
  const gap = text.indexOf(' ');
  return gap < 0 ? indent + text : [indent, text.slice(0, gap).padEnd(mnemonicWidth), text.slice(gap)].join('');
}

/** Labels take their function's name, and lose what assemblers would not take. */
function labelsOf({ signature, lines }: PlacedFunction): Map<string, string> {
  const [labels, taken] = [new Map<string, string>(), new Set<string>()];
  for (const line of lines.filter((each) => each.kind === 'label')) {
    let name = line.name.replace(/^\W+/, '').replace(/\W/g, '_');
    while (taken.has(name)) name += '_';
    taken.add(name);
    labels.set(line.name, `${localPrefix}.${signature.symbol}.${name}`);
  }
  return labels;
}

function printFunction(placed: PlacedFunction, options: AssemblyOptions): string {
  const { signature, lines, distances } = placed;
  const { symbol } = signature;
  const [labels, rules] = [labelsOf(placed), frameRulesOf(lines)];
  const unix = (directive: string): string => `${aside}on_unix ${directive}`;
  // To Windows a function without a frame is a leaf, which needs no entry.
  const windows = (directive?: string): string[] =>
    directive && rules.size > 0 ? [`${aside}on_windows ${directive}`] : [];
  const printLine = (line: Line): string | string[] => {
    switch (line.kind) {
      case 'label':
        return `${labels.get(line.name)}:`;
      case 'comment':
        return commentLines(line.text).map((comment) => indent + comment);
      case 'unwind':
        return [
          ...(rules.get(line) ?? []).map(({ directive }) => unix(directive)),
          ...windows(windowsDirectiveOf(line)),
        ];
      case 'instruction': {
        if (line.jump) return printCode(line, options, labels.get(line.jump.label), distances.get(line));
        const text = printCode(line, options);
        if (!line.onApple) return text;
        return [
          `${ifApple} // Apple packs stack arguments.`,
          printCode(line.onApple, options),
          '.else',
          text,
          '.endif',
        ];
      }
    }
  };
  return [
    '',
    ...commentLines(printPrototype(signature)),
    `export ${symbol}`,
    `${symbol}:`,
    unix('.cfi_startproc'),
    ...windows(`.seh_proc ${symbol}`),
    lines.flatMap(printLine).join('\n'),
    unix('.cfi_endproc'),
    ...windows('.seh_endproc'),
    `${aside}on_elf .size ${symbol}, . - ${symbol}`,
  ].join('\n');
}

export function writeAssembly(build: Build, options: AssemblyOptions = {}): string {
  checkExportedName(build.kernel);
  return [
    ...commentLines(`${describeBuild(build)}\n\nPlan:\n${indented(build.explain().trimEnd())}`),
    '',
    opening,
    '',
    ...(options.inst ? [] : [`.arch armv9-a+${build.features.map(extensionOf).join('+')}`]),
    '.text',
    '.p2align 2',
    ...placeFunctions(build).map((placed) => printFunction(placed, options)),
    '',
    closing,
    '',
  ].join('\n');
}
