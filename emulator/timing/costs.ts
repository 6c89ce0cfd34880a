/** What a chip's table must say: the classes of instruction, the other parameters, and what each one can limit. */

/** What the time of a run is charged to. */
export const causes = [
  'matrix-issue',
  'za-dependence',
  'za-moves',
  'vector-issue',
  'register-dependence',
  'loads',
  'stores',
  'memory',
  'translation',
  'core',
  'mode-switch',
] as const;
export type Cause = (typeof causes)[number];

/** Instructions that share a pipe take turns in it. The first five belong to the SME unit. */
export const unitPipes = ['matrix', 'move', 'vector', 'load', 'store'] as const;
export const pipes = [
  ...unitPipes,
  ...(['integer', 'multiply', 'branch', 'coreLoad', 'coreStore', 'simd', 'predicate'] as const),
];
export type PipeName = (typeof pipes)[number];

/** Each class has the entries `CLASS.issue` and `CLASS.latency`, in cycles. */
export const costClasses = {
  'outer.f32': 'matrix',
  'outer.f64': 'matrix',
  'outer.f16': 'matrix',
  'outer.i32': 'matrix',
  'outer.i64': 'matrix',
  'outer.bits': 'matrix',
  'array.multiply': 'matrix',
  'array.floatDot': 'matrix',
  'array.long': 'matrix',
  'array.add': 'matrix',
  'tile.add': 'matrix',
  'tile.zero': 'matrix',
  'move.toZa': 'move',
  'move.fromZa': 'move',
  'z.lookup': 'vector',
  'z.simple': 'vector',
  'z.permute': 'vector',
  'z.multiply': 'vector',
  'z.float': 'vector',
  'z.floatOther': 'vector',
  'z.floatDot': 'vector',
  'z.divide': 'vector',
  'z.reduce': 'vector',
  'load.one': 'load',
  'load.two': 'load',
  'load.four': 'load',
  'load.za': 'load',
  'store.z': 'store',
  'store.za': 'store',
  'core.integer': 'integer',
  'core.multiply': 'multiply',
  'core.divide': 'multiply',
  'core.branch': 'branch',
  'core.load': 'coreLoad',
  'core.store': 'coreStore',
  'core.simd': 'simd',
  'core.float': 'simd',
  'core.floatDivide': 'simd',
  'core.transfer': 'simd',
  'core.predicate': 'predicate',
  'core.system': 'integer',
} as const satisfies Record<string, PipeName>;
export type CostClass = keyof typeof costClasses;

/** The values that an entry may have. */
export type Range = 'nonNegative' | 'positive' | 'count' | 'powerOfTwo';

const parameters = {
  'unit.vectorBits': ['powerOfTwo'],
  'unit.gigahertz': ['positive'],
  'unit.width': ['positive', 'core'],
  'unit.queue': ['count'],
  'unit.window': ['count'],
  'unit.toCoreCycles': ['nonNegative', 'register-dependence'],
  'unit.modeSwitchNs': ['nonNegative', 'mode-switch'],
  'outer.precisionSwitchCycles': ['nonNegative'],
  'array.bankCycles': ['nonNegative', 'matrix-issue'],
  'array.bankVectors': ['count'],
  'array.sharedOperandFactor': ['positive', 'matrix-issue'],
  'core.gigahertz': ['positive'],
  'core.width': ['positive', 'core'],
  'core.window': ['count'],
  'core.takenBranchCycles': ['nonNegative', 'core'],
  'core.mispredictCycles': ['nonNegative', 'core'],
  'l1.bytes': ['count'],
  'l1.ways': ['count'],
  'l1.fillCycles': ['nonNegative', 'core'],
  'l2.bytes': ['count'],
  'l2.ways': ['count'],
  'l2.lineBytes': ['powerOfTwo'],
  'l2.coreLatencyNs': ['nonNegative', 'core'],
  'l2.readBytesPerCycle': ['positive', 'loads'],
  'l2.writeBytesPerCycle': ['positive', 'stores'],
  'l2.splitCycles': ['nonNegative'],
  'l2.bankCycles': ['nonNegative', 'loads'],
  'tlb.pageBytes': ['powerOfTwo'],
  'tlb.entries': ['count'],
  'tlb.ways': ['count'],
  'tlb.walkCycles': ['nonNegative', 'translation'],
  'memory.latencyNs': ['nonNegative', 'memory'],
  'memory.gigabytesPerSecond': ['positive', 'memory'],
  'memory.scatteredLineNs': ['nonNegative', 'memory'],
  'memory.writeBackLineNs': ['nonNegative'],
  'memory.prefetchLeadNs': ['nonNegative'],
} as const satisfies Record<string, readonly [Range, Cause?]>;

export type EntryName = keyof typeof parameters | `${CostClass}.${'issue' | 'latency'}`;

export interface EntryKind {
  readonly name: EntryName;
  readonly range: Range;
  /** Only entries that an instruction can wait for have one. */
  readonly cause?: Cause;
}

/** What waiting means: for the pipe, and for a result from it. */
const unitCauses: Partial<Record<PipeName, readonly [Cause, Cause]>> = {
  matrix: ['matrix-issue', 'za-dependence'],
  move: ['za-moves', 'za-moves'],
  vector: ['vector-issue', 'register-dependence'],
  load: ['loads', 'loads'],
  store: ['stores', 'stores'],
};

export const entryKinds: readonly EntryKind[] = [
  ...Object.entries(parameters).map(([name, [range, cause]]) => ({ name: name as EntryName, range, cause })),
  ...Object.entries(costClasses).flatMap(([name, pipe]) =>
    ['issue', 'latency'].map(
      (part, index): EntryKind => ({
        name: `${name}.${part}` as EntryName,
        range: 'nonNegative',
        cause: unitCauses[pipe]?.[index] ?? 'core',
      }),
    ),
  ),
];

/** The model blames each wait on an entry, by this number. */
export const entryIndex = Object.fromEntries(entryKinds.map(({ name }, index) => [name, index])) as Readonly<
  Record<EntryName, number>
>;
