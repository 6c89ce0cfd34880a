/** Which class of a chip's table prices an instruction. In streaming mode, all vector work goes to the SME unit. */
import { cacheOperations, systemRegisters } from '../../isa/forms/base/system-names.js';
import type { Decoded } from '../step.js';
import { type Arguments, argumentsOf, byOperation, operationOf } from './arguments.js';
import type { CostClass } from './costs.js';

type Rule = (args: Arguments, isStreaming: boolean) => CostClass;

const fixed =
  (name: CostClass): Rule =>
  () =>
    name;
const byMode =
  (onUnit: CostClass, onCore: CostClass): Rule =>
  (_, isStreaming) =>
    isStreaming ? onUnit : onCore;

const simple = byMode('z.simple', 'core.simd');
const multiply = byMode('z.multiply', 'core.float');
const float = byMode('z.float', 'core.float');
const floatOther = byMode('z.floatOther', 'core.float');
const divide = byMode('z.divide', 'core.floatDivide');

/** The first rule whose pattern matches the name of the lane function. */
const byLane =
  (otherwise: Rule, ...rules: [RegExp, Rule][]): Rule =>
  (args, isStreaming) =>
    (rules.find(([pattern]) => pattern.test(args.lane ?? ''))?.[1] ?? otherwise)(args, isStreaming);

function outerProduct({ left, size, sourceSize }: Arguments): CostClass {
  if (left === 'bits') return 'outer.bits';
  if (left === 'signed' || left === 'unsigned') return size === 64 ? 'outer.i64' : 'outer.i32';
  if (sourceSize === 16) return 'outer.f16';
  return size === 64 ? 'outer.f64' : 'outer.f32';
}

function arrayProduct({ left, size, sourceSize, pairing }: Arguments): CostClass {
  if (pairing === 'long' && size > sourceSize) return 'array.long';
  return (left === 'float' || left === 'bfloat') && sourceSize === 16 ? 'array.floatDot' : 'array.multiply';
}

const vectorTransfer: Rule = ({ direction, isLoad = direction === 'load', count = 1, isPair }, isStreaming) => {
  if (!isStreaming) return isLoad ? 'core.load' : 'core.store';
  if (!isLoad) return 'store.z';
  if (count > 2) return 'load.four';
  return count === 2 || isPair ? 'load.two' : 'load.one';
};
const zaTransfer: Rule = ({ direction }) => (direction === 'load' ? 'load.za' : 'store.za');

/** Reading a thread pointer or the flags is as cheap as a move. */
const cheapRegisters = ['NZCV', 'TPIDR_EL0', 'TPIDRRO_EL0', 'TPIDR2_EL0'].map((name) => systemRegisters.get(name));
export const zeroesBlock = ({ id }: Arguments): boolean => id === cacheOperations.get('dc:zva');

const rules = byOperation<Rule>([
  [
    `addSubtract addWithCarry logical conditionalCompare conditionalSelect moveWide relativeAddress bitfieldMove
     extractRegister shiftRegister reverseRegister countLeading insertFlags evaluateIntoFlags invertCarry hint
     clearExclusive switchMode countElements readLength addLength compareTerminate`,
    fixed('core.integer'),
  ],
  ['multiplyRegister multiplyRegisterHigh crc32', fixed('core.multiply')],
  ['divideRegister', fixed('core.divide')],
  ['branch branchToRegister branchOnFlags branchOnZero branchOnBit', fixed('core.branch')],
  ['raiseException returnFromException writeSystemField writeProcessField', fixed('core.system')],
  [
    'readSystem writeSystem',
    (args) => (zeroesBlock(args) ? 'core.store' : cheapRegisters.includes(args.id) ? 'core.integer' : 'core.system'),
  ],
  ['noEffect', ({ role }) => (role === 'prefetch' ? 'core.load' : 'core.system')],
  ['loadExclusive atomicUpdate compareAndSwap prefetchVector', fixed('core.load')],
  ['storeExclusive', fixed('core.store')],
  ['scalarAccess', (args, isStreaming) => vectorTransfer(args, isStreaming && args.register === 'vector')],
  ['transferNeon transferVectors transferScattered loadRepeated', vectorTransfer],
  ['transferSlice', zaTransfer],
  [
    'transferRegister',
    (args, isStreaming) =>
      (args.register === 'za' || args.register === 'zt0' ? zaTransfer : vectorTransfer)(args, isStreaming),
  ],

  [
    `predicateTrue predicateFalse counterTrue predicateLogic predicateTest predicateSelect expandCounter predicateBreak
     propagateBreak predicateFirst predicateNext readFirstFault writeFirstFault setFirstFault whileCompare
     whileNoConflict countActive countCounter interleavePredicates reversePredicate unpackPredicate`,
    fixed('core.predicate'),
  ],
  ['incrementScalar', ({ by }) => (by === 'pattern' ? 'core.integer' : 'core.predicate')],

  ['integerLanes', byLane(simple, [/^divide/, divide], [/multiply|doubling/i, multiply])],
  [
    `integerPattern integerComplexAdd incrementVector copyVector selectLanes laneIndices xorInterleaved compareLanes
     floatSelect`,
    simple,
  ],
  ['integerDot integerMatrixMultiply integerComplexMultiplyAdd integerComplexDot', multiply],
  [
    'floatLanes',
    byLane(
      floatOther,
      [/^(move|abs|neg)$/, simple],
      [/^(div|sqrt)$/, divide],
      [/^(add|sub|(neg)?mul(Add|Sub)?)$/i, float],
    ),
  ],
  [
    `floatRound floatConvert floatNarrowPair floatMulAddWide floatComplexAdd floatComplexMulAdd floatPairwise
     floatCompareLanes floatCompare`,
    floatOther,
  ],
  ['floatDot floatMatrixMulAdd', byMode('z.floatDot', 'core.float')],
  [
    'floatReduce floatOrderedSum integerReduce matchLanes histogramPrefix histogramSegment',
    byMode('z.reduce', 'core.float'),
  ],
  [
    `broadcast insertElement shiftIn extractLast extractVector spliceVectors compactLanes tableLookup interleave
     interleaveGroup reverseVector reverseInLanes unpack integerPairs narrowGroup`,
    byMode('z.permute', 'core.simd'),
  ],
  ['floatToGeneral floatFromGeneral floatToJavaScript', byMode('z.floatOther', 'core.transfer')],
  ['floatMoveToGeneral floatMoveFromGeneral extractElement', byMode('z.permute', 'core.transfer')],

  ['outerProduct', outerProduct],
  ['multiplyIntoArray', arrayProduct],
  ['addIntoArray', fixed('array.add')],
  ['addToTile', fixed('tile.add')],
  ['zeroTiles', fixed('tile.zero')],
  ['moveSlices moveArrayVectors', ({ to }) => (to === 'za' ? 'move.toZa' : 'move.fromZa')],
  ['lookUpTable zeroTable moveTableWord', fixed('z.lookup')],
]);

export function classify(decoded: Decoded, isStreaming: boolean): CostClass {
  const rule = rules.get(operationOf(decoded));
  if (!rule) throw new Error(`the timing model has no class for the operation '${operationOf(decoded)}'`);
  return rule(argumentsOf(decoded), isStreaming);
}
