export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function sum<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let total = 0;
  for (const item of items) total += amountOf(item);
  return total;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The largest amount, or 0 if none is above that. Unlike `Math.max`, it takes any number of items. */
export function largest<Item>(items: Iterable<Item>, amountOf: (item: Item) => number): number {
  let most = 0;
  for (const item of items) most = Math.max(most, amountOf(item));
  return most;
}

/** Of an even number of values, returns the larger of the two in the middle. */
export function median(values: readonly number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

/** Sets the marks at the given indexes to 1, and returns `marks`. */
export function marking(marks: Uint8Array, places: Iterable<number> = []): Uint8Array {
  for (const place of places) marks[place] = 1;
  return marks;
}

const pieces = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

/** Sorts by name, with z2 before z10. */
export function sortedByName<Item>(items: readonly Item[], nameOf: (item: Item) => string): Item[] {
  return items
    .map((item) => ({ item, key: pieces(nameOf(item)) }))
    .sort((left, right) => Number(left.key > right.key) - Number(left.key < right.key))
    .map(({ item }) => item);
}
