/** An instruction's operation and arguments, as far as timing looks at them. */
import type { Decoded } from '../step.js';

type NumberName =
  | ('size' | 'sourceSize' | 'memorySize' | 'count' | 'lanes' | 'tile' | 'mask' | 'wv' | 'offset' | 'imm' | 'which')
  | ('xn' | 'xm' | 'rt' | 'pg' | 'pn' | 'pm' | 'extend' | 'scaled' | 'id' | 'shift' | 'offsetSize' | 'cond');
type FlagName =
  ('isLoad' | 'isPair' | 'vertical' | 'interleaved' | 'postIndexed' | 'setsFlags' | 'links' | 'keep') | 'signedOffsets';
type WordName =
  | ('lane' | 'left' | 'pairing' | 'second' | 'to' | 'direction' | 'addressing' | 'unit' | 'part' | 'role')
  | ('rest' | 'predication' | 'by' | 'vector' | 'traps');

/** Each operation has only some of these; isa/forms/AREA/operations.ts says which, and what they mean. */
export type Arguments = Readonly<
  Record<NumberName, number> &
    Partial<Record<FlagName, boolean> & Record<WordName, string>> & {
      register?: string | number;
      sources?: readonly { readonly from: string }[];
      result?: { readonly keep?: boolean };
    }
>;

export const operationOf = ({ form }: Decoded): string => form.row.does.operation;
export const argumentsOf = ({ args }: Decoded): Arguments => args as Arguments;

/** A table from lists of operations, each written as one string. */
export function byOperation<Value>(rows: readonly (readonly [string, Value])[]): ReadonlyMap<string, Value> {
  return new Map(rows.flatMap(([names, value]) => names.split(/\s+/).map((name) => [name, value] as const)));
}
