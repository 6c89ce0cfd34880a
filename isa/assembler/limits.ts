/** What stops a runaway macro or a huge `.space` before it takes all time or memory. */
import { LimitReached } from './errors.js';

export const mostOutputBytes = 2 ** 28;
export const longestLine = 2 ** 20;
const mostNesting = 64;
const mostExpansions = 2_000_000;
const mostExpandedCharacters = 2 ** 26;

export function checkNesting(depth: number, what: string): void {
  if (depth > mostNesting) throw new LimitReached(`${what} nest more than ${mostNesting} deep`);
}

/** Counts the text that macros and repeats make. */
export class ExpansionBudget {
  private pieces = 0;
  private characters = 0;

  /** Gives the text back. */
  spend(text: string): string {
    this.characters += text.length;
    if (text.length > longestLine || ++this.pieces > mostExpansions || this.characters > mostExpandedCharacters) {
      throw new LimitReached('macros and repeats expand to too much text');
    }
    return text;
  }
}
