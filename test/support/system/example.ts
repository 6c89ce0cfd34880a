/** The example of two tasks, and what it must print. */
import { projectPath } from '../project.js';

export const examplePath = projectPath('examples/system/two-tasks.S');

/** Each task adds its weight three times to every 32-bit element of a tile. */
export const exampleOutput = (bitsOfA: number, bitsOfB: number): string =>
  [
    'task A: SME enabled on first use',
    'task B: SME enabled on first use',
    `task A: ${bitsOfA} bits, tile sum ${3 * 5 * (bitsOfA / 32) ** 2}`,
    `task B: ${bitsOfB} bits, tile sum ${3 * 7 * (bitsOfB / 32) ** 2}`,
    '',
  ].join('\n');
