/** Condition codes. */

/** Whether condition number `condition` holds for the flags `nzcv`, with N as bit 3. */
export function conditionHolds(condition: number, nzcv: number): boolean {
  const [n, z, c, v] = [(nzcv & 8) !== 0, (nzcv & 4) !== 0, (nzcv & 2) !== 0, (nzcv & 1) !== 0];
  const holds = [z, c, n, v, c && !z, n === v, n === v && !z, true][condition >> 1];
  // An odd number negates its condition, except that `nv` also means always.
  return condition & 1 && condition !== 15 ? !holds : holds;
}
