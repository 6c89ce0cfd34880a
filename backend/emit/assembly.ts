/** The `.S` file. */
import type { Instruction as Encoded } from '../../isa/form.js';
import { hexWord, printInstruction } from '../../isa/print.js';
import { spaceOf } from '../../isa/row.js';
import { printOperand } from '../../isa/syntax.js';
import type { Build } from '../build.js';
import { encode } from '../machine/instruction.js';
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

function printCode(encoded: Encoded, { inst }: AssemblyOptions, jump?: Instruction['jump']): string {
  const text = printInstruction(encoded, (operand, value) =>
    operand.field === jump?.field ? jump.label : printOperand(operand, value),
  );
  // Old assemblers refuse the landing pad's own name.
  if (text.startsWith('bti')) return `${indent}${'hint'.padEnd(mnemonicWidth)} #34 // ${text}`;
  if (inst && !isOld(encoded, text))
    return `${indent}${'.inst'.padEnd(mnemonicWidth)} 0x${hexWord(encoded.word)} // ${text}`;
  return indent + text.replace(/^\S+(?= )/, (mnemonic) => mnemonic.padEnd(mnemonicWidth));
}

/** Labels take their function's name, and lose what assemblers would not take. */
function labelsOf({ signature, lines }: PlacedFunction): Map<string, string> {
  const [labels, taken] = [new Map<string, string>(), new Set<string>()];
  for (const line of lines) {
    if (line.kind !== 'label') continue;
    let name = line.name.replace(/^\W+/, '').replace(/\W/g, '_');
    while (taken.has(name)) name += '_';
    taken.add(name);
    labels.set(line.name, `${localPrefix}.${signature.symbol}.${name}`);
  }
  return labels;
}

function printFunction(placed: PlacedFunction, options: AssemblyOptions): string[] {
  const { signature, lines, code } = placed;
  const { symbol } = signature;
  const [labels, rules] = [labelsOf(placed), frameRulesOf(lines)];
  const unix = (directive: string): string => `${aside}on_unix ${directive}`;
  // To Windows a function without a frame is a leaf, which needs no entry.
  const windows = (directive?: string): string[] =>
    directive && rules.size > 0 ? [`${aside}on_windows ${directive}`] : [];
  let next = 0;
  const printLine = (line: Line): string[] => {
    switch (line.kind) {
      case 'label':
        return [`${labels.get(line.name)}:`];
      case 'comment':
        return commentLines(line.text).map((comment) => indent + comment);
      case 'unwind':
        return [
          ...(rules.get(line) ?? []).map(({ directive }) => unix(directive)),
          ...windows(windowsDirectiveOf(line)),
        ];
      case 'instruction': {
        const jump = line.jump && { ...line.jump, label: labels.get(line.jump.label) as string };
        const text = printCode(code[next++], options, jump);
        if (!line.onApple) return [text];
        return [
          `${ifApple} // Apple packs stack arguments.`,
          printCode(encode(line.onApple), options),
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
    ...lines.flatMap(printLine),
    unix('.cfi_endproc'),
    ...windows('.seh_endproc'),
    `${aside}on_elf .size ${symbol}, . - ${symbol}`,
  ];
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
    ...placeFunctions(build).flatMap((placed) => printFunction(placed, options)),
    '',
    closing,
    '',
  ].join('\n');
}
