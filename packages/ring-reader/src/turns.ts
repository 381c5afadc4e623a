/** 2^32 divided by the golden ratio. Its multiples scatter evenly, also those by even or neighbouring partitions. */
const SCATTER = 0x9e3779b9;

/** Starts a list at a place that depends on the partition, so that callers who take its head share the load. */
export function takingTurns<Item>(items: readonly Item[], partition: number): Item[] {
  const start = Math.floor(((Math.imul(partition, SCATTER) >>> 0) / 2 ** 32) * items.length);
  return items.map((_, place) => items[(start + place) % items.length]);
}
