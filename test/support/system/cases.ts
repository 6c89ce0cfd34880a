/** Directed trials, with outcomes worked out from Arm's manuals, by the section of the SME supplement that they test. */
import { bits, data, defaults, type Outcome, ramEnd, type Trial } from './trials.js';

export type Case = readonly [name: string, trial: Trial, expected: Partial<Outcome>];
type Settings = Record<string, bigint>;

const toggled = (name: string, ...positions: number[]): Settings => ({ [name]: defaults[name] ^ bits(...positions) });
const at = (level: number, code: string, ...settings: Settings[]): Trial => ({
  level,
  code,
  set: Object.assign({}, ...settings),
});
const takes = (to: number, esr: number, more: Partial<Outcome> = {}): Partial<Outcome> => ({ to, esr, ...more });
const gives = (x0: bigint): Partial<Outcome> => ({ to: 'none', x0 });
const runs = { to: 'none' } as const;

const [undefinedEsr, fpEsr, sveEsr, smeEsr] = [0x02000000, 0x1fe00000, 0x66000000, 0x76000000];
const on = { SVCR: 3n };
const [e2h, tge, host] = [toggled('HCR_EL2', 34), toggled('HCR_EL2', 27), toggled('HCR_EL2', 27, 34)];
const secure = toggled('SCR_EL3', 0);
const noEzt0 = (level: number): Settings => toggled(`SMCR_EL${level}`, 30);

/** Everything that a step lists is wrong at once. Each step then mends one thing, to uncover the next trap. */
function ladder(code: string, fixed: Settings, steps: readonly [string, number, Partial<Outcome>][]): Case[] {
  return [...steps, ['nothing', 0, runs] as const].map(([register, bit, expected], first): Case => {
    const set: Settings = { ...fixed };
    for (const [name, position] of steps.slice(first)) set[name] = (set[name] ?? defaults[name]) ^ bits(position);
    return [`${code} at EL1, with ${register} bit ${bit} the first fault`, at(1, code, set), expected];
  });
}

const enableSteps = (
  esr: number,
  enable: number,
  bit: number,
  el2: 'hosted' | 'plain',
): Parameters<typeof ladder>[2] => [
  ['CPACR_EL1', enable, takes(1, esr)],
  ['CPACR_EL1', 20, takes(1, fpEsr)],
  ['CPTR_EL2', el2 === 'hosted' ? enable : bit, takes(2, esr)],
  ['CPTR_EL2', el2 === 'hosted' ? 20 : 10, takes(2, fpEsr)],
  ['CPTR_EL3', bit, takes(3, esr)],
  ['CPTR_EL3', 10, takes(3, fpEsr)],
];

const priorities: Case[] = [
  ...(['plain', 'hosted'] as const).flatMap((el2) => {
    const layout = el2 === 'hosted' ? e2h : {};
    return [
      ...ladder('luti2 z0.b, zt0, z1[0]', { ...on, ...layout }, [
        ...enableSteps(smeEsr, 24, 12, el2),
        ['SVCR', 0, takes(1, smeEsr + 2)],
        ['SVCR', 1, takes(1, smeEsr + 3)],
        ...[1, 2, 3].map((level): [string, number, Partial<Outcome>] => [
          `SMCR_EL${level}`,
          30,
          takes(level, smeEsr + 4),
        ]),
      ]),
      ...ladder('setffr', { ...on, ...layout }, [
        ...enableSteps(smeEsr, 24, 12, el2),
        ...[1, 2, 3].map((level): [string, number, Partial<Outcome>] => [`SMCR_EL${level}`, 31, takes(1, smeEsr + 1)]),
      ]),
      ...ladder('ptrue p0.b', layout, enableSteps(sveEsr, 16, 8, el2)),
    ];
  }),
  ...ladder('add v0.4s, v0.4s, v0.4s', { ...on, ...toggled('CPACR_EL1', 24) }, [
    ['CPACR_EL1', 20, takes(1, fpEsr)],
    ['CPTR_EL2', 10, takes(2, fpEsr)],
    ['CPTR_EL3', 10, takes(3, fpEsr)],
    ['SMCR_EL2', 31, takes(1, smeEsr + 1)],
  ]),
  ...['mrs x0, svcr', 'smstart', 'mrs x0, smcr_el1'].flatMap((code) =>
    ladder(code, toggled('CPACR_EL1', 20), [
      ['CPACR_EL1', 24, takes(1, smeEsr)],
      ['CPTR_EL2', 12, takes(2, smeEsr)],
      ['CPTR_EL3', 12, takes(3, smeEsr)],
    ]),
  ),
  ['ZEN does not trap in streaming mode', at(1, 'ptrue p0.b', on, toggled('CPACR_EL1', 16)), runs],
  ['SMEN does not trap SVE outside it', at(1, 'ptrue p0.b', toggled('CPACR_EL1', 24)), runs],
  ['SMEN = 1 traps EL0', at(0, 'smstart', toggled('CPACR_EL1', 25)), takes(1, smeEsr, { vector: 0x400, svcr: 0 })],
  ['SMEN = 1 lets EL1 through', at(1, 'smstart', toggled('CPACR_EL1', 25)), { svcr: 3 }],
  ['TGE sends the trap to EL2', at(0, 'smstart', tge, { CPACR_EL1: 0n }), takes(2, smeEsr)],
  ["TGE hides FPEN's class", at(0, 'fmov d0, x0', tge, { CPACR_EL1: 0n }), takes(2, undefinedEsr)],
  ['a host ignores the controls of EL1', at(0, 'zero { zt0 }', on, host, { CPACR_EL1: 0n }, noEzt0(1)), runs],
  ["a host's SMEN = 1 traps its EL0", at(0, 'smstart', host, toggled('CPTR_EL2', 25)), takes(2, smeEsr)],
  ["a host's SMEN = 1 lets a guest's EL0 through", at(0, 'smstart', e2h, toggled('CPTR_EL2', 25)), runs],
  ['the secure state has no EL2', at(1, 'zero { zt0 }', on, secure, toggled('CPTR_EL2', 12), noEzt0(2)), runs],
  ['unless EEL2 gives it one', at(1, 'smstart', toggled('SCR_EL3', 0, 18), toggled('CPTR_EL2', 12)), takes(2, smeEsr)],
  ['ZCR_EL1 ignores FPEN and the mode', at(1, 'mrs x0, zcr_el1', on, toggled('CPACR_EL1', 20, 24)), gives(15n)],
  ['ZEN guards ZCR_EL1 in streaming mode', at(1, 'mrs x0, zcr_el1', on, toggled('CPACR_EL1', 16)), takes(1, sveEsr)],
];

const [readSvl, readVl] = ['rdsvl x0, #1', 'rdvl x0, #1'];
const lengthBecomes = (length: number): string => `mov x1, #${length}; msr smcr_el1, x1; isb`;
const shrinkAndGrow = `${lengthBecomes(0)}; ${lengthBecomes(15)}`;
const sumOfZ0 = 'uaddv d0, p0, z0.b; fmov x0, d0';
const fillZa = `ptrue p0.b; dup z0.b, #1; mov w12, #0; 1: mov za0h.b[w12, 0], p0/m, z0.b; add w12, w12, #1; tbz w12, #8, 1b`;
const sumOfRow = (row: number): string => `ptrue p0.b; mov w12, #${row}; mov z0.b, p0/m, za0h.b[w12, 0]; ${sumOfZ0}`;

const lengths: Case[] = [
  ['the largest', at(0, readSvl), gives(256n)],
  ['a request rounds down to a power of two', at(0, readSvl, { SMCR_EL1: 6n }), gives(64n)],
  ['so does one for SVE', at(0, readVl, { ZCR_EL1: 2n }), gives(32n)],
  ['EL2 bounds EL1', at(1, readSvl, { SMCR_EL2: 1n }), gives(32n)],
  ['EL3 bounds all', at(0, readSvl, { SMCR_EL3: 0n }), gives(16n)],
  ['EL1 does not bound EL2', at(2, readSvl, { SMCR_EL1: 0n }), gives(256n)],
  ['nor a host', at(0, readSvl, host, { SMCR_EL1: 0n, SMCR_EL2: 7n }), gives(128n)],
  ['EL2 does not bound the secure state', at(1, readVl, secure, { ZCR_EL2: 0n }), gives(256n)],
  ['ZCR does not count in streaming mode', at(1, readVl, on, { ZCR_EL1: 0n, SMCR_EL1: 3n }), gives(64n)],
  ['Z keeps the common part', at(1, `dup z0.b, #1; ${shrinkAndGrow}; ptrue p0.b; ${sumOfZ0}`, on), gives(16n)],
  ['and so does P', at(1, `ptrue p0.b; ${shrinkAndGrow}; cntp x0, p0, p0.b`, on), gives(16n)],
  ['ZA keeps its rows at a shorter length', at(1, `${fillZa}; ${lengthBecomes(1)}; ${sumOfRow(31)}`, on), gives(32n)],
  ['and what that length hid', at(1, `${fillZa}; ${shrinkAndGrow}; ${sumOfRow(200)}`, on), gives(256n)],
  [
    'turning ZA off clears the hidden part too',
    at(1, `${fillZa}; ${lengthBecomes(0)}; smstop za; smstart za; ${lengthBecomes(15)}; ${sumOfRow(200)}`, on),
    gives(0n),
  ],
  ['an exception keeps the modes', at(0, 'svc #0', on, { SMCR_EL1: 0n }), { svcr: 3 }],
];

/** Of class 0x18, for an access with X0. */
const trapEsr = (op1: number, crn: number, crm: number, op2: number, isRead = true): number =>
  0x62300000 + (op2 << 17) + (op1 << 14) + (crn << 10) + (crm << 1) + Number(isRead);
const [tpidr2Esr, smpriEsr] = [trapEsr(3, 13, 0, 5), trapEsr(0, 1, 2, 4)];
const readTpidr2 = 'mrs x0, tpidr2_el0';
const writeAndRead = (name: string, readAs = name): string => `mov x1, #-1; msr ${name}, x1; mrs x0, ${readAs}`;

const registers: Case[] = [
  ['SCTLR_EL1.EnTP2', at(0, readTpidr2, toggled('SCTLR_EL1', 60), { HFGRTR_EL2: 0n }), takes(1, tpidr2Esr)],
  ['SCTLR_EL2.EnTP2', at(0, readTpidr2, host, toggled('SCTLR_EL2', 60)), takes(2, tpidr2Esr)],
  ['a host ignores those of EL1', at(0, readTpidr2, host, toggled('SCTLR_EL1', 60), { HFGRTR_EL2: 0n }), runs],
  ...ladder(readTpidr2, {}, [
    ['HFGRTR_EL2', 55, takes(2, tpidr2Esr)],
    ['SCR_EL3', 41, takes(3, tpidr2Esr)],
  ]),
  ...ladder('msr smpri_el1, x0', { HFGRTR_EL2: 0n }, [
    ['HFGWTR_EL2', 54, takes(2, smpriEsr - 1)],
    ['CPTR_EL3', 12, takes(3, smpriEsr - 1)],
  ]),
  ['fine-grained traps need FGTEn', at(1, readTpidr2, toggled('SCR_EL3', 27), { HFGRTR_EL2: 0n }), runs],
  ['ESM guards SMPRI_EL1 at EL3', at(3, 'mrs x0, smpri_el1', { CPTR_EL3: 0n }), takes(3, smpriEsr)],
  ['ESM guards SMPRIMAP_EL2', at(2, 'mrs x0, smprimap_el2', { CPTR_EL3: 0n }), takes(3, trapEsr(4, 1, 2, 5))],
  ['without priorities, SMPRI_EL1 is zero', at(1, writeAndRead('smpri_el1')), gives(0n)],
  ['and SMPRIMAP_EL2', at(2, writeAndRead('smprimap_el2')), gives(0n)],
  ['and SMPME', at(2, `${writeAndRead('hcrx_el2')}; and x0, x0, #32`), gives(0n)],
  ['TID1', at(1, 'mrs x0, smidr_el1', toggled('HCR_EL2', 16)), takes(2, trapEsr(1, 0, 0, 6))],
  ['TID3', at(1, 'mrs x0, id_aa64smfr0_el1', toggled('HCR_EL2', 18)), takes(2, trapEsr(0, 0, 4, 5))],
  ['an ID register at EL0', at(0, 'mrs x0, id_aa64pfr1_el1'), takes(1, trapEsr(0, 0, 4, 1))],
  ['SME2 is announced', at(1, 'mrs x0, id_aa64pfr1_el1; ubfx x0, x0, #24, #4'), gives(2n)],
  ['SMCR keeps LEN, FA64 and EZT0', at(3, writeAndRead('smcr_el3')), gives(0xc000000fn)],
  ['ZCR keeps LEN', at(2, writeAndRead('zcr_el2')), gives(15n)],
  ['SVCR keeps SM and ZA', at(0, writeAndRead('svcr')), gives(3n)],
  ['SMCR_EL2 is not for EL1', at(1, 'mrs x0, smcr_el2', { CPACR_EL1: 0n }), takes(1, undefinedEsr)],
  ['E2H redirects SMCR_EL1', at(2, 'mrs x0, smcr_el1', e2h, { SMCR_EL1: 1n, SMCR_EL2: 2n }), gives(2n)],
  ['and adds SMCR_EL12', at(2, 'mrs x0, smcr_el12', e2h, { SMCR_EL1: 1n, SMCR_EL2: 2n }), gives(1n)],
  ['which is undefined without it', at(2, 'mrs x0, smcr_el12'), takes(2, undefinedEsr)],
  ['CPACR_EL1 names CPTR_EL2 there', at(2, 'mrs x0, cpacr_el1', e2h, { CPTR_EL2: 0x300000n }), gives(0x300000n)],
  ['TDA guards MDCR_EL2', at(2, 'mrs x0, mdcr_el2', { MDCR_EL3: bits(9) }), takes(3, trapEsr(4, 1, 1, 1))],
  ["a host's EL0 has no masks", at(0, 'msr daifset, #2', host), takes(2, 0x620cd3e4)],
];

const returnTo = (spsr: bigint): Settings => ({ SPSR_EL1: spsr, ELR_EL1: 4n });

const levels: Case[] = [
  ['SVC', at(0, 'svc #0x12'), takes(1, 0x56000012, { vector: 0x400, elr: 4n, spsr: 0, pstate: 0x23c1 })],
  ['HVC', at(1, 'hvc #1'), takes(2, 0x5a000001, { elr: 4n, spsr: 5 })],
  ['HVC without HCE', at(1, 'hvc #1', toggled('SCR_EL3', 8)), takes(1, undefinedEsr, { vector: 0x200, elr: 0n })],
  ['SMC', at(2, 'smc #2'), takes(3, 0x5e000002, { elr: 4n, spsr: 9 })],
  ['SMC under TSC', at(1, 'smc #2', toggled('HCR_EL2', 19)), takes(2, 0x5e000002, { elr: 0n })],
  ['BRK on SP_EL0', at(2, 'msr spsel, #0; mov x0, sp; brk #3'), takes(2, 0xf2000003, { vector: 0, spsr: 8, x0: data })],
  ['each level has a stack pointer', at(2, 'mov x0, sp'), gives(data + 32n)],
  ['ERET', at(1, 'eret; mov x0, sp', returnTo(0xa0000000n)), { ...gives(data), spsr: 0xa0000000 }],
  [
    'a return to a higher level',
    at(1, 'eret', returnTo(9n | bits(22))),
    takes(1, 0x3a000000, { spsr: 0x500005, elr: 4n }),
  ],
  ['an exception keeps DIT', at(0, 'msr dit, #1; svc #0'), { pstate: 0x10023c1 }],
  ['WFI traps', at(1, 'wfi', toggled('HCR_EL2', 13)), takes(2, 0x07e00000)],
  [
    'WFE traps once no event is left',
    at(0, 'sevl; wfe; wfe', toggled('SCR_EL3', 13)),
    takes(3, 0x07e00001, { elr: 8n }),
  ],
  ['ERET leaves an event', at(0, 'wfe', toggled('SCR_EL3', 13)), runs],
  ['EL1 in AArch32 cannot be entered', at(1, 'nop', toggled('HCR_EL2', 31)), takes(3, 0x3a000000)],
  ['but EL0 can under TGE', at(0, 'svc #0', toggled('HCR_EL2', 27, 31)), takes(2, 0x56000000, { vector: 0x600 })],
  ['semihosting is not for EL0', at(0, 'hlt #0xf000'), takes(1, undefinedEsr)],
  ['a misaligned PC', at(1, 'br x1', { x1: data + 2n }), takes(1, 0x8a000000, { far: data + 2n })],
  ['a wild jump', at(0, 'ret x1', { x1: -4n }), takes(1, 0x82000000, { elr: 2n ** 64n - 4n, far: 2n ** 64n - 4n })],
];

const strict = toggled('SCTLR_EL1', 1);
const lanes = (count: number): string => `mov x4, #${count}; whilelo p0.s, xzr, x4; whilelo pn8.s, xzr, x4, vlx4`;
const [loadSlice, storeFour] = ['ld1w {za0h.s[w12, 0]}, p0/z, [x1]', 'st1w {z0.s - z3.s}, pn8, [x1]'];
const [readAlignment, readExternal, writeFlag] = [0x96000021, 0x96000010, 0x40];
const accessAt = (x1: bigint, code: string, ...more: Settings[]): Trial => at(1, code, on, { x1 }, ...more);

const aborts: Case[] = [
  ['an unaligned scalar', accessAt(data + 4n, 'str x0, [x1]'), takes(1, readAlignment + writeFlag, { far: data + 4n })],
  ['LDR of ZA needs 16 bytes', accessAt(data + 8n, 'ldr za[w12, 0], [x1]'), takes(1, readAlignment)],
  ['so does STR', accessAt(data + 8n, 'str za[w12, 0], [x1]'), takes(1, readAlignment + writeFlag)],
  [
    'under SCTLR.A, a slice needs its element size',
    accessAt(data + 2n, `${lanes(1)}; ${loadSlice}`, strict),
    takes(1, readAlignment),
  ],
  ['unless no element is active', accessAt(data + 2n, `${lanes(0)}; ${loadSlice}`, strict), runs],
  ['or SCTLR.A is clear', accessAt(data + 2n, `${lanes(9)}; ${loadSlice}`), runs],
  ['a slice up to the end of RAM', accessAt(ramEnd - 16n, `${lanes(4)}; ${loadSlice}`), runs],
  ['and past it', accessAt(ramEnd - 16n, `${lanes(5)}; ${loadSlice}`), takes(1, readExternal, { far: ramEnd })],
  [
    'the third of four vectors',
    accessAt(ramEnd - 512n, `${lanes(129)}; ${storeFour}`),
    takes(1, readExternal + writeFlag, { far: ramEnd }),
  ],
  ['SCR_EL3.EA', accessAt(ramEnd, 'ldr zt0, [x1]', toggled('SCR_EL3', 3)), takes(3, 0x92000010)],
  ['an address with a tag', accessAt(data | bits(60), 'ldr x0, [x1]'), takes(1, 0x96000000, { far: data | bits(60) })],
  ['which TBI ignores', accessAt(data | bits(60), 'ldr x0, [x1]', { TCR_EL1: bits(37) }), runs],
  ['secure RAM from outside', accessAt(0x0e000000n, 'ldr x0, [x1]'), takes(1, readExternal)],
  ['and from inside', accessAt(0x0e000000n, 'ldr x0, [x1]', secure), runs],
  ['SCTLR.SA', accessAt(data + 8n, 'mov sp, x1; ldr x0, [sp]', toggled('SCTLR_EL1', 3)), takes(1, 0x9a000000)],
  ['SCTLR.SA0', at(0, `add sp, sp, #8; ${loadSlice.replace('x1]', 'sp]')}`, on), takes(1, 0x9a000000)],
];

const debugOn = { MDSCR_EL1: bits(13, 15) };
/** Bytes 4 and 5 of the doubleword, from EL0 and EL1. `accesses` is 1 for loads and 2 for stores. */
const watching = (offset: bigint, accesses: bigint): Settings => ({
  ...debugOn,
  DBGWVR0_EL1: data + offset,
  DBGWCR0_EL1: (0x30n << 5n) | (accesses << 3n) | 7n,
});
const watchEsr = 0xd6000022;
const breakAtSecond = { ...debugOn, DBGBVR0_EL1: 4n, DBGBCR0_EL1: 0x1e7n };

const watchpoints: Case[] = [
  [
    'an active element',
    accessAt(data, `${lanes(4)}; ${loadSlice}`, watching(8n, 1n)),
    takes(1, watchEsr, { far: data + 12n }),
  ],
  ['an inactive one', accessAt(data, `${lanes(3)}; ${loadSlice}`, watching(8n, 1n)), runs],
  ['a load, where stores are watched', accessAt(data, `${lanes(4)}; ${loadSlice}`, watching(8n, 2n)), runs],
  [
    'the last of four vectors',
    accessAt(data, `${lanes(194)}; ${storeFour}`, watching(768n, 2n)),
    takes(1, watchEsr + writeFlag, { far: data + 772n }),
  ],
  ['beyond the counter', accessAt(data, `${lanes(193)}; ${storeFour}`, watching(768n, 2n)), runs],
  ['ZT0', accessAt(data, 'ldr zt0, [x1]', watching(56n, 3n), { MDCR_EL2: bits(8) }), takes(2, 0xd2000022)],
  [
    'a first-fault load stops short of it',
    accessAt(data, `${lanes(9)}; setffr; ldff1w {z0.s}, p0/z, [x1]; rdffr p1.b; cntp x0, p0, p1.s`, watching(8n, 1n)),
    gives(3n),
  ],
  ['the OS lock', accessAt(data, 'ldr x0, [x1]', watching(0n, 1n), { OSLAR_EL1: 1n }), runs],
  ['a breakpoint', at(0, 'smstart; smstop', breakAtSecond), takes(1, 0xc2000022, { elr: 4n, svcr: 3 })],
  [
    'a step',
    { ...at(0, 'smstart; smstop', { MDSCR_EL1: 1n }), pstate: bits(21) },
    takes(1, 0xcb000022, { elr: 4n, svcr: 3 }),
  ],
];

export const cases = {
  'exception levels': levels,
  'exception priorities': priorities,
  'vector lengths': lengths,
  registers,
  'aborts and alignment': aborts,
  'watchpoints and debug': watchpoints,
} satisfies Record<string, Case[]>;
