// Turns a table of hand-computed cases into tests of result bits and flags.
import { expect, test } from 'vitest';
import type { FloatContext } from '../../emulator/float/index.js';

export const UP = 1 << 22;
export const DOWN = 2 << 22;
export const TOWARD_ZERO = 3 << 22;

type Result = bigint | number | boolean;
type Case = [name: string, fpcr: number, run: (context: FloatContext) => Result, result: Result, fpsr: number];

export function check(cases: Case[]): void {
  test.for(cases)('%s', ([, fpcr, run, result, fpsr]) => {
    const context = { fpcr, fpsr: 0 };
    expect({ result: run(context).toString(16), fpsr: context.fpsr }).toEqual({ result: result.toString(16), fpsr });
  });
}
