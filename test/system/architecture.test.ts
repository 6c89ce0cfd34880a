/** Exception levels, controls and faults, against outcomes worked out from Arm's manuals. */
import { describe, expect, test } from 'vitest';
import type { SystemException } from '../../driver/system.js';
import { Cpu } from '../../emulator/cpu.js';
import { illegality } from '../../emulator/legality.js';
import { formException } from '../../emulator/system/enables.js';
import { Processor } from '../../emulator/system/processor.js';
import { parseProfile } from '../../isa/features.js';
import { allForms } from '../../isa/table.js';
import { cases } from '../support/system/cases.js';
import { bits, defaults, runTrials } from '../support/system/trials.js';

describe.each(Object.entries(cases))('%s', (_, group) => {
  const outcomes = runTrials(group.map(([, trial]) => trial));
  test.each(group.map(([name, , expected], index) => ({ name, expected, index })))('$name', ({ expected, index }) => {
    expect(outcomes[index]).toMatchObject(expected);
  });
});

const [undefinedEsr, smeEsr] = [0x02000000, 0x76000000];
const atEl1 = (code, set = {}) => ({ level: 1, code, set });
const esrs = (trials, options?) => runTrials(trials, options).map(({ esr }) => esr);
const reads = (names, options?) =>
  runTrials(
    names.map((name) => atEl1(`mrs x0, ${name}`)),
    options,
  ).map(({ x0 }) => x0);

test('a missing feature comes before every trap', () => {
  const off = { CPACR_EL1: 0n };
  const codes = ['zero { zt0 }', 'fmopa za0.d, p0/m, p0/m, z0.d, z0.d', 'setffr', 'mrs x0, zcr_el1'];
  expect(
    esrs(
      codes.map((code) => atEl1(code, off)),
      { cpu: 'sme' },
    ),
  ).toEqual(codes.map(() => undefinedEsr));
});

test('without SVE, its instructions obey the controls of SME and need streaming mode', () => {
  const trials = [0x3300000n, 0x0330000n].map((CPACR_EL1) => atEl1('ptrue p0.b', { CPACR_EL1 }));
  const neon = atEl1('add v0.4s, v0.4s, v0.4s', { SVCR: 1n });
  expect(esrs([...trials, neon], { cpu: 'apple-m4' })).toEqual([smeEsr + 2, smeEsr, smeEsr + 1]);
});

test.each([
  // SMCR_EL1 after a write of every control; ID_AA64SMFR0_EL1; the SME and SVE fields; and SVEver.
  ['sme', 0xfn, 0x000000fd00000000n, 1n, 0n],
  ['apple-m4', 0x4000000fn, 0x01f150ff00000000n, 2n, 0n],
  ['max', 0xc000000fn, 0x81f150ff00000000n, 2n, 1n],
])('the registers of %s follow its features', (cpu, smcr, smfr0, sme, sve) => {
  const names = ['smcr_el1', 'id_aa64smfr0_el1', 'id_aa64pfr1_el1', 'id_aa64pfr0_el1', 'id_aa64zfr0_el1'];
  const [control, features, pfr1, pfr0, zfr0] = reads(names, { cpu });
  expect([control, features, (pfr1 >> 24n) & 15n, (pfr0 >> 32n) & 15n, zfr0 & 15n]).toEqual([
    smcr,
    smfr0,
    sme,
    sve,
    1n,
  ]);
});

test('the options are the largest lengths', () => {
  const outcomes = runTrials([atEl1('rdsvl x0, #1'), atEl1('rdvl x0, #1')], { svl: 1024, vl: 256 });
  expect(outcomes.map(({ x0 }) => x0)).toEqual([128n, 32n]);
});

test('MTE, RAS, MPAM, TME and external debug are absent', () => {
  const [pfr0, pfr1, isar0] = reads(['id_aa64pfr0_el1', 'id_aa64pfr1_el1', 'id_aa64isar0_el1']);
  const fields = [pfr1 >> 8n, pfr0 >> 28n, pfr0 >> 40n, pfr1 >> 16n, isar0 >> 24n];
  expect(fields.map((field) => field & 15n)).toEqual([0n, 0n, 0n, 0n, 0n]);
  // TCO, GCR_EL1, ERRIDR_EL1, MPAMSM_EL1, MPAM2_EL2 and DLR_EL0; then IRG, STG, TSTART, DCPS1 and DRPS.
  const registers = ['tco', 's3_0_c1_c0_6', 's3_0_c5_c3_0', 's3_0_c10_c5_3', 's3_4_c10_c5_0', 's3_3_c4_c5_1'];
  const words = [0x9adf1000, 0xd9200800, 0xd5233060, 0xd4a00001, 0xd6bf03e0];
  const codes = [...registers.map((name) => `mrs x0, ${name}`), ...words.map((word) => `.inst ${word}`), 'dc gva, x0'];
  expect(esrs(codes.map((code) => ({ level: 3, code })))).toEqual(codes.map(() => undefinedEsr));
});

test('with priorities, the hypervisor maps those of EL0 and EL1', () => {
  const mapped = { SMPRI_EL1: 0xf3n, SMPRIMAP_EL2: 0x9000n, HCRX_EL2: bits(5) };
  const trials = [
    ...[0, 1, 2, 3].map((level) => ({ level, set: mapped })),
    { level: 0, set: { ...mapped, HCRX_EL2: 0n } },
    ...[0, 38].map((bit) => ({ level: 0, set: { ...mapped, SCR_EL3: defaults.SCR_EL3 ^ bits(bit) } })),
  ].map((trial) => ({ ...trial, code: 'svc #5' }));
  const seen: SystemException[] = [];
  runTrials(trials, { priorities: true, onException: (exception) => seen.push(exception) });
  expect(seen.filter(({ esr }) => esr === 0x56000005).map(({ priority }) => priority)).toEqual([9, 9, 3, 3, 3, 3, 3]);
  expect([true, false].map((priorities) => reads(['smidr_el1'], { priorities })[0])).toEqual([0x8000n, 0n]);
});

test.each(['sme', 'apple-m4', 'max'])('a Linux program on %s sees EL0 with everything enabled', (name) => {
  const cpu = new Cpu({ profile: parseProfile(name), svl: 512, memoryBytes: 0 });
  const processor = new Processor(cpu, false);
  for (const [register, value] of Object.entries(defaults)) processor.set(register, value);
  processor.enter(0);
  const syndromes = {
    undefined: undefinedEsr,
    'illegal-when-streaming': smeEsr + 1,
    'needs-streaming': smeEsr + 2,
    'needs-za': smeEsr + 3,
  };
  const byKind = new Map(allForms().map((form) => [`${form.row.mode} ${form.features}`, form]));
  for (let svcr = 0; svcr < 4; svcr++) {
    cpu.setStreaming((svcr & 1) > 0);
    cpu.setZaEnabled(svcr > 1);
    for (const form of [...byKind.values()].filter(({ row }) => row.mode !== 'any')) {
      expect(formException(processor, form)?.syndrome(false)).toBe(syndromes[illegality(cpu, form)?.kind ?? '']);
    }
  }
});
