/** 2^32 divided by the golden ratio. Multiplying by it spreads even neighbouring numbers evenly. */
const SCATTER = 0x9e3779b9;

/** Rotates a list by an amount that depends on the partition, so that callers who take its first item spread the load. */
export function takingTurns<Item>(items: readonly Item[], partition: number): Item[] {
  const start = Math.floor(((Math.imul(partition, SCATTER) >>> 0) / 2 ** 32) * items.length);
  return items.map((_, place) => items[(start + place) % items.length]);
}
