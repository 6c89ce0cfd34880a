/** A stable sort that is quick where many keys are equal, as it compares each distinct key in native code. */
export function inDescendingOrder<Item>(items: readonly Item[], keyOf: (item: Item) => number): Item[] {
  const groups = new Map<number, Item[]>();
  items.forEach((item) => {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  });
  return [...Float64Array.from(groups.keys()).sort().reverse()].flatMap((key) => groups.get(key) as Item[]);
}
