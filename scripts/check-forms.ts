/**
 * Compares rows of the instruction table with LLVM (decoding, printing, parsing) and QEMU (legality, execution).
 *
 *   npx tsx scripts/check-forms.ts [--area AREA] [--draws N] [--seed N] [--llvm | --qemu] [--way WAY] [REGEX]
 *
 * AREA is a folder of isa/forms/. REGEX chooses rows by their syntax, an alias or their operation, as in '^fml[as] z'.
 * WAY is one of the emulator's ways of running, and all of them unless given.
 * test/support/lockstep/exceptions.ts lists the rows that cannot run alone, and where QEMU is known to be wrong.
 */
import { parseArgs } from 'node:util';
import type { Form } from '../isa/form.js';
import type { Area } from '../isa/row.js';
import { allForms, decode } from '../isa/table.js';
import { compareListedForms, compareRows } from '../test/support/encodings.js';
import { Findings } from '../test/support/findings.js';
import { promisedForms } from '../test/support/forms.js';
import { ways } from '../test/support/lockstep/emulator.js';
import { exclusionOf } from '../test/support/lockstep/exceptions.js';
import { compareExecution, compareLegality } from '../test/support/lockstep/index.js';
import { tableProblems } from '../test/support/table.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    area: { type: 'string' },
    draws: { type: 'string', default: '12' },
    seed: { type: 'string', default: '1' },
    way: { type: 'string' },
    llvm: { type: 'boolean' },
    qemu: { type: 'boolean' },
  },
});

async function patternsOfArea(name: string): Promise<Set<string>> {
  const area: Area = (await import(`../isa/forms/${name}/index.js`))[name];
  return new Set(Object.values(area).flatMap((families) => families.flatMap((rows) => rows().map(({ bits }) => bits))));
}

const inArea = values.area ? await patternsOfArea(values.area) : undefined;
const pattern = new RegExp(positionals[0] ?? '');
const isChosen = ({ row }: Form): boolean =>
  (inArea?.has(row.bits) ?? true) &&
  [row.does.operation, row.asm, ...(row.aliases ?? []).map(({ asm }) => asm)].some((text) => pattern.test(text));

const forms = allForms().filter(isChosen);
const draws = { draws: Number(values.draws), seed: Number(values.seed) };
const chosenWays = Object.entries(ways).flatMap(([name, way]) => ((values.way ?? name) === name ? [way] : []));
if (forms.length === 0 || chosenWays.length === 0) throw new Error('no row, or no way of running, is chosen');
const mostReports = 30;

function run(title: string, check: (findings: Findings) => void): void {
  const findings = new Findings();
  const start = performance.now();
  check(findings);
  for (const report of findings.reports.slice(0, mostReports)) console.log(report);
  const failures = [...findings.countsByMnemonic].map(([mnemonic, count]) => `${mnemonic} ×${count}`);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`== ${title}: ${findings.checked} checked in ${seconds} s; ${failures.join(', ') || 'all pass'}`);
  if (failures.length > 0) process.exitCode = 1;
}

run('table', (findings) => {
  findings.checked = forms.length;
  for (const problem of tableProblems(isChosen)) findings.add(problem, () => 'fix the row');
});
if (values.llvm || !values.qemu) {
  const listed = promisedForms.filter(({ word }) => {
    const instruction = decode(word);
    return instruction && isChosen(instruction.form);
  });
  run('LLVM', (findings) => {
    compareRows(forms, draws, findings);
    compareListedForms(listed, draws, findings);
  });
}
if (values.qemu || !values.llvm) {
  const excluded = new Set(forms.filter(exclusionOf).map(({ row }) => row.does.operation));
  if (excluded.size > 0) console.log(`== left to directed tests: ${[...excluded].join(', ')}`);
  run('QEMU legality', (findings) => compareLegality(forms, draws.seed, chosenWays, findings));
  run('QEMU execution', (findings) => compareExecution(forms, draws, chosenWays, findings));
}
