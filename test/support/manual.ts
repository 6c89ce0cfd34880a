/** Follows a page of the manual as a reader would: saving the files that it shows, and typing its commands. */
import { expect } from 'vitest';
import { readProjectFile } from './project.js';

export interface Reader {
  save(name: string, contents: string): unknown;
  type(line: string): { status: number | null; stdout: string; stderr: string };
}

/** As a shell splits a line whose only special characters are single quotes. */
export const wordsOf = (line: string) => [...line.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);

/** In shown output, `…` stands for anything. Output that ends with it may go on for more lines. */
const patternOf = (shown: string) =>
  new RegExp(`^${shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.*')}$`, 's');

/** A block after "Save … as `NAME`:" is that file, and a `console` block is commands with their output. Gives their count. */
export function follow(page: string, reader: Reader): number {
  const blocks = readProjectFile(page).matchAll(/(?:as\s`([^`]+)`:\n\n)?```(\w+)\n(.*?)```/gs);
  let count = 0;
  for (const [, name, language, text] of blocks) {
    if (name) reader.save(name, text);
    if (language !== 'console') continue;
    for (const [, line, shown] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      const { status, stdout, stderr } = reader.type(line);
      expect(stdout + stderr, line).toMatch(patternOf(shown));
      expect(status, line).toBe(shown.includes('error:') ? 1 : 0);
      count++;
    }
  }
  return count;
}
