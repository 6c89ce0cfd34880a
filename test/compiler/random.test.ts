/** A quick batch of random programs. scripts/check-programs.ts runs more. */
import { expect, test } from 'vitest';
import { writeAssembly } from '../../backend/index.js';
import { checkRandomProgram } from '../support/check-program.js';

const seeds = [1, 2, 3, 4, 5, 10, 11, 21, 26, 33, 35, 44, 120, 148];
/** How each shows in the plan or in the assembly. */
const features = {
  'block scales inside ZA': /scales:/,
  'overlapped epilogues': /overlap on/,
  'merged indices': /\w\*\w+[\],]/,
  'operands read in place': /in place/,
  'tables of floats': /luti\d.*\n(?:.*\n){0,12}.*(?:fmopa|fdot|fmla)/,
  'loops around statements': /for each/,
  'spilled vectors': /addsvl\s+sp/,
};

test("random programs verify, and reach the compiler's corners", () => {
  const builds = seeds.map(checkRandomProgram);
  const texts = builds.map((build) => build.dump('schedule') + writeAssembly(build, {}));
  const missed = Object.entries(features).filter(([, mark]) => !texts.some((text) => mark.test(text)));
  expect(missed.map(([name]) => name)).toEqual([]);
});
