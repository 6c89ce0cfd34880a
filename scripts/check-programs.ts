/** Verifies a long run of random programs: `tsx scripts/check-programs.ts FIRST COUNT`. */
import { checkRandomProgram } from '../test/support/check-program.js';

const [first = 1, count = 2000] = process.argv.slice(2).map(Number);
let failures = 0;
for (let seed = first; seed < first + count; seed++) {
  try {
    checkRandomProgram(seed);
  } catch (error) {
    failures++;
    console.log(`${(error as Error).message}\n`);
  }
}
console.log(`${count - failures} of ${count} programs verified`);
process.exitCode = failures > 0 ? 1 : 0;
