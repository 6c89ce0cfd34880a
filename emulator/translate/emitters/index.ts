/** Every emitter. An operation without one is carried out by the exact path, from inside translated code. */
import { scalarDefinitions } from '../../semantics/base/index.js';
import type { Emission, Emit } from '../emitter.js';
import { scalable } from '../scalable/index.js';
import { conversions } from './conversions.js';
import { neonFloat } from './neon-float.js';
import { neonInteger } from './neon-integer.js';
import { neonMoves } from './neon-moves.js';
import { system } from './system.js';

const emissions: readonly Emission[] = [
  ...scalarDefinitions.map(({ operation, semantics }): Emission => ({ operation, emit: semantics })),
  ...system,
  ...neonMoves,
  ...neonInteger,
  ...neonFloat,
  ...conversions,
  ...scalable,
];

const byOperation = new Map<string, Emit[]>();
for (const { operation, emit } of emissions) byOperation.set(operation, [...(byOperation.get(operation) ?? []), emit]);

export const emittersOf = (operation: string): readonly Emit[] => byOperation.get(operation) ?? [];
