/** The sizes past which a program is refused. Each is far above real use; docs/language.md states them. */

export const limits = {
  sourceCharacters: 500_000,
  wordCharacters: 200,
  bracketDepth: 64,
  /** Names, numbers and operators. */
  statementTokens: 10_000,
  /** Later passes recurse over expressions. Each operator of a chain such as `a + b + c` is one level. */
  expressionDepth: 400,
  /** In one kernel, each `@` included. A product takes the compiler a few megabytes. */
  reductions: 500,
  rank: 8,
  /** A dimension is an `i32` value. */
  extent: 2 ** 31 - 1,
  /** The product of a tensor's fixed extents. */
  elements: 2 ** 40,
} as const;
