/** Exceptions, hints, barriers, mode switches, and system registers and instructions. */
import { binary } from '../../bits.js';
import { namedOrNumbered, type OperandKind } from '../../operands.js';
import type { Alias, Row } from '../../row.js';
import * as does from './operations.js';
import { row, within } from './shapes.js';
import {
  cacheOperations,
  partsOf,
  systemId,
  systemRegisterName,
  systemRegisters,
  wholeCacheOperations,
  writableRegisters,
} from './system-names.js';

const system = '1101010100';

const exceptions = [
  ['svc', '000', '01'],
  ['hvc', '000', '10'],
  ['smc', '000', '11'],
  ['brk', '001', '00'],
  ['hlt', '010', '00'],
] as const;

export const exceptionCalls = (): Row[] => [
  ...exceptions.map(([kind, high, low]) =>
    row(`11010100 ${high} imm:16 000 ${low}`, `${kind} #<imm:hex>`, does.raiseException({ kind })),
  ),
  row('0000000000000000 imm:16', 'udf #<imm>', does.raiseException({ kind: 'udf' })),
  row('1101011 0100 11111 000000 11111 00000', 'eret', does.returnFromException({})),
];

/** Runs of consecutive hints, by the number of the first. */
const hintNames: Readonly<Record<number, string>> = {
  0: 'nop,yield,wfe,wfi,sev,sevl,dgh,xpaclri,pacia1716,,pacib1716,,autia1716,,autib1716',
  16: 'esb,psb csync,tsb csync,gcsb dsync,csdb,,clrbhb',
  24: 'paciaz,paciasp,pacibz,pacibsp,autiaz,autiasp,autibz,autibsp',
  32: 'bti r,,bti c,,bti j,,bti jc,pacm,chkfeat x16',
  48: 'stshh keep,stshh strm,shuh,shuh ph,stcph',
};

const hintAliases = (): Alias[] => [
  ...Object.entries(hintNames).flatMap(([first, names]) =>
    names.split(',').flatMap((asm, index) => (asm ? [{ asm, fixed: { imm: +first + index } }] : [])),
  ),
  { asm: 'bti', fixed: { imm: 32 }, when: false },
];

const domain = namedOrNumbered({
  ...{ 1: 'oshld', 2: 'oshst', 3: 'osh', 5: 'nshld', 6: 'nshst', 7: 'nsh' },
  ...{ 9: 'ishld', 10: 'ishst', 11: 'ish', 13: 'ld', 14: 'st', 15: 'sy' },
});

function barrier(
  opcode: number,
  asm: string,
  named: Record<string, number>,
  behaviour = does.noEffect({ role: 'barrier' }),
): Row {
  const aliases = Object.entries(named).map(([name, imm]) => ({ asm: name, fixed: { imm } }));
  return row(`${system} 0 00 011 0011 imm:4 ${binary(opcode, 3)} 11111`, asm, behaviour, {
    aliases,
    kinds: { domain },
  });
}

export const hintsAndBarriers = (): Row[] => [
  row(`${system} 0 00 011 0010 imm:7 11111`, 'hint #<imm>', does.hint({}), { aliases: hintAliases() }),
  barrier(2, 'clrex #<imm>', { clrex: 15 }, does.clearExclusive({})),
  barrier(4, 'dsb <imm:domain>', { ssbb: 0, pssbb: 4, dfb: 12 }),
  barrier(5, 'dmb <imm:domain>', {}),
  barrier(6, 'isb #<imm>', { isb: 15, 'isb sy': 15 }),
];

const registerKind = (names: ReadonlyMap<string, number>): OperandKind => ({
  print: (id) => systemRegisterName(id, names),
  parse(scanner) {
    const word = scanner.word() ?? '';
    const parts = /^s([0-3])_([0-7])_c(1[0-5]|\d)_c(1[0-5]|\d)_([0-7])$/.exec(word);
    if (parts) return systemId(+parts[1], +parts[2], +parts[3], +parts[4], +parts[5]);
    return [...names].find(([name]) => name.toLowerCase() === word)?.[1];
  },
});

/** Name, op1, op2, and the values of CRm that hold its immediate. */
export const processFields = [
  ['UAO', 0, 3, 0, 15],
  ['PAN', 0, 4, 0, 15],
  ['SPSel', 0, 5, 0, 15],
  ['ALLINT', 1, 0, 0, 1],
  ['PM', 1, 0, 2, 3],
  ['SSBS', 3, 1, 0, 15],
  ['DIT', 3, 2, 0, 15],
  ['TCO', 3, 4, 0, 15],
  ['DAIFSet', 3, 6, 0, 15],
  ['DAIFClr', 3, 7, 0, 15],
] as const;

/** `<imm:assigned PAN>` is a field's name, which reads in any case, and then its new value. */
const assigned: OperandKind = {
  print: (value, [name]) => `${name}, #${value}`,
  parse: (scanner, [name]) => (scanner.literal(`${name.toLowerCase()},`) ? scanner.integer() : undefined),
};

function processFieldRow([name, op1, op2, least, most]: (typeof processFields)[number]): Row {
  const crm = most - least > 1 ? 'imm:4' : `${binary(least >> 1, 3)} imm:1`;
  return row(
    `${system} 0 00 ${binary(op1, 3)} 0100 ${crm} ${binary(op2, 3)} 11111`,
    `msr <imm:assigned ${name}>`,
    does.writeSystemField({ id: systemId(0, op1, 4, least, op2) }),
    { kinds: { assigned } },
  );
}

const modes = [
  [1, ' sm', 'svcrsm'],
  [2, ' za', 'svcrza'],
  [3, '', 'svcrsmza'],
] as const;

const modeSwitches = (): Row[] =>
  modes.flatMap(([which, operand, field]) =>
    [0, 1].map((isOn) =>
      row(
        `${system} 0 00 011 0100 0 ${binary(which, 2)} ${isOn} 011 11111`,
        `${isOn ? 'smstart' : 'smstop'}${operand}`,
        does.switchMode({ which, isOn }),
        { feature: 'sme', mode: 'sme', aliases: [{ asm: `msr ${field}, #${isOn}`, when: false }] },
      ),
    ),
  );

/** SYS and SYSL, which write out the parts of an id. */
const byParts = (asm: string): Alias => ({
  asm: asm.replace('PARTS', '#<op1>, c<crn>, c<crm>, #<op2>'),
  when: ({ id }) => id >> 14 === 1,
  view: {
    read({ id }) {
      const [, op1, crn, crm, op2] = partsOf(id);
      return { op1, crn, crm, op2 };
    },
    write: ({ op1, crn, crm, op2 }) => ({
      id: systemId(1, within(op1, 0, 7), within(crn, 0, 15), within(crm, 0, 15), within(op2, 0, 7)),
    }),
  },
});

const maintenanceAliases = (): Alias[] => [
  ...[...cacheOperations].map(([name, id]) => ({ asm: `${name.replace(':', ' ')}, <rt:x>`, fixed: { id } })),
  ...[...wholeCacheOperations].map(([name, id]) => ({ asm: name.replace(':', ' '), fixed: { id, rt: 31 } })),
];

export const systemAccesses = (): Row[] => [
  ...modeSwitches(),
  ...processFields.map(processFieldRow),
  row(`${system} 0 id:16 rt:5`, 'msr <id:register>, <rt:x>', does.writeSystem({}), {
    aliases: [...maintenanceAliases(), byParts('sys PARTS(, <rt=31:x>)')],
    kinds: { register: registerKind(writableRegisters) },
  }),
  row(`${system} 1 id:16 rt:5`, 'mrs <rt:x>, <id:register>', does.readSystem({}), {
    aliases: [byParts('sysl <rt:x>, PARTS')],
    kinds: { register: registerKind(systemRegisters) },
  }),
];
