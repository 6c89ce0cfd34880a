/** The registers that an instruction reads and writes, from its syntax and its operation. ZA is in za-access.ts. */
import type { Form } from '../../isa/form.js';
import { systemRegisters } from '../../isa/forms/base/system-names.js';
import { sharedKinds } from '../../isa/operands.js';
import { type Operand, Syntax } from '../../isa/syntax.js';
import type { Decoded } from '../step.js';
import { type Arguments, argumentsOf, byOperation, operationOf } from './arguments.js';

/** One numbering for all registers. SP is general register 31, and FFR predicate 16. */
export const register = { x: 0, flags: 32, p: 33, ffr: 49, z: 50, zt0: 82, end: 83 } as const;

export const isPredicate = (id: number): boolean => id >= register.p && id < register.z;

export interface RegisterUse {
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  /** A base register that moves on. It is ready long before what is loaded. */
  readonly advances?: number;
  /** The length of its longest list of vectors, or 1. */
  readonly vectors: number;
}

type Test = (args: Arguments) => boolean;
const always: Test = () => true;
const isLoad: Test = ({ isLoad, direction }) => isLoad ?? direction === 'load';
const isNzcv: Test = ({ id }) => id === systemRegisters.get('NZCV');

/** Which operations write the registers that they transfer, rather than read them. */
const fillsTransferred = byOperation<Test>([
  ['scalarAccess transferNeon transferVectors transferScattered transferRegister loadRepeated', isLoad],
  ['atomicUpdate loadExclusive readSystem', always],
  ['moveSlices moveArrayVectors moveTableWord', ({ to }) => to === 'z' || to === 'x'],
]);

/** Which read their destination, though neither their syntax nor their list of sources says so. */
const keepsDestination = byOperation<Test>([
  ['moveWide bitfieldMove', ({ rest }) => rest === 'kept'],
  ['insertElement shiftIn incrementScalar incrementVector compareAndSwap xorInterleaved', always],
  ['floatMatrixMulAdd floatComplexMulAdd', always],
  ['transferNeon', ({ part }) => part === 'lane'],
  ['moveSlices', ({ count }) => count === 1],
  ['floatMoveFromGeneral', (args) => 'index' in args && args.index !== 0],
]);

const { flags, ffr, zt0 } = register;
const flagWriters = `conditionalCompare insertFlags evaluateIntoFlags invertCarry floatCompare floatToJavaScript
  predicateTest predicateFirst predicateNext whileCompare whileNoConflict compareTerminate compareLanes matchLanes`;
const flagReaders = `addWithCarry conditionalCompare conditionalSelect insertFlags evaluateIntoFlags invertCarry
  branchOnFlags floatSelect compareTerminate`;
const movesTable: Test = (args) => args.register === 'zt0';
const reportsFaults: Test = ({ traps }) => traps !== undefined;

type Implicit = readonly [number, ReadonlyMap<string, Test>];
const implicit = (id: number, ...rows: [string, Test][]): Implicit => [id, byOperation(rows)];

const implicitReads: readonly Implicit[] = [
  implicit(flags, [flagReaders, always], ['readSystem', isNzcv], ['floatCompare', ({ cond }) => cond < 14]),
  implicit(ffr, ['readFirstFault', always], ['transferVectors transferScattered', reportsFaults]),
  implicit(zt0, ['lookUpTable moveTableWord', always], ['transferRegister', (a) => movesTable(a) && !isLoad(a)]),
];

const implicitWrites: readonly Implicit[] = [
  implicit(flags, [flagWriters, always], ['writeSystem', isNzcv]),
  implicit(30, ['branch branchToRegister', ({ links, role }) => links ?? role === 'call']),
  implicit(ffr, ['writeFirstFault setFirstFault', always], ['transferVectors transferScattered', reportsFaults]),
  implicit(
    zt0,
    ['zeroTable', always],
    ['moveTableWord', ({ to }) => to === 'zt0'],
    ['transferRegister', (args) => movesTable(args) && isLoad(args)],
  ),
];

const operandLists = new Map<Form, readonly Operand[]>();

function registerOperands(form: Form): readonly Operand[] {
  let operands = operandLists.get(form);
  if (!operands) {
    const isRegister = ({ field }: Operand): boolean => /^([rxzp][a-z]2?|zbase|zoffset|wv)$/.test(field);
    operands = new Syntax(form.row.asm, form.row.kinds).operands.filter(isRegister);
    operandLists.set(form, operands);
  }
  return operands;
}

/** A field's first letter gives its kind of register. */
function registersIn({ field, kind, args: list }: Operand, decoded: Decoded): number[] {
  const first = decoded.fields[field];
  const args = argumentsOf(decoded);
  const [length, stride] = kind === sharedKinds.list ? [Number(list[1]), Number(list[3] ?? 1)] : [1, 1];
  const run = (base: number, modulus: number): number[] =>
    Array.from({ length }, (_, member) => base + ((first + member * stride) % modulus));
  if (field[0] === 'z' || (args.register === 'vector' && field[0] === 'r')) return run(register.z, 32);
  if (field[0] === 'p') return run(register.p, 16);
  if (kind === sharedKinds.xsp || kind === sharedKinds.wsp) return [first];
  const isPair = operationOf(decoded) === 'compareAndSwap' && args.isPair;
  return (isPair ? [first, first + 1] : [first]).filter((number) => number < 31);
}

export function registerUse(decoded: Decoded): RegisterUse {
  const [operation, args] = [operationOf(decoded), argumentsOf(decoded)];
  const holds = (table: ReadonlyMap<string, Test>): boolean => table.get(operation)?.(args) ?? false;
  const implied = (rows: readonly Implicit[]): number[] => rows.filter(([, table]) => holds(table)).map(([id]) => id);
  const isDestination = (field: string): boolean =>
    field[1] === 'd' ||
    (field[1] === 't' && holds(fillsTransferred)) ||
    (field === 'rs' && (operation === 'compareAndSwap' || operation === 'storeExclusive'));
  const keeps =
    args.predication === 'merge' ||
    (args.keep ?? args.result?.keep) ||
    args.sources?.some(({ from }) => from === 'zd') ||
    holds(keepsDestination);

  const reads = implied(implicitReads);
  const writes = [...implied(implicitWrites), ...(args.setsFlags ? [flags] : [])];
  const written = new Set<string>();
  let vectors = 1;
  for (const operand of registerOperands(decoded.form)) {
    const ids = registersIn(operand, decoded);
    if (operand.field[0] === 'z') vectors = Math.max(vectors, ids.length);
    // A destination that the syntax repeats is also a source.
    const isWritten = isDestination(operand.field) && !written.has(operand.field);
    written.add(operand.field);
    if (isWritten) writes.push(...ids);
    if (!isWritten || keeps) reads.push(...ids);
  }
  const advances = args.postIndexed || args.addressing === 'pre' || args.addressing === 'post' ? args.xn : undefined;
  return { reads: [...new Set(reads)], writes: [...new Set(writes)], advances, vectors };
}

const vectorWork = new WeakMap<Decoded, boolean>();

/** Whether all that an instruction changes is vector data: in Z registers, ZA, ZT0 or memory. */
export function isVectorWork(decoded: Decoded): boolean {
  if (decoded.form.row.mode === 'any') return false;
  const known = vectorWork.get(decoded);
  if (known !== undefined) return known;
  const { reads, writes, advances } = registerUse(decoded);
  const usesVectors = decoded.form.row.mode.endsWith('za') || [...reads, ...writes].some((id) => id >= register.z);
  const isPure = usesVectors && advances === undefined && writes.every((id) => id >= register.z);
  vectorWork.set(decoded, isPure);
  return isPure;
}
