export interface NameRun<Item> {
  /** A name, or a range such as sd{c..f}1. */
  pattern: string;
  items: Item[];
}

/** Joins neighbours whose names count up in one place, and that `continues` accepts. The way back is `expandRanges`. */
export function intoRuns<Item>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  continues: (run: Item[], next: Item) => boolean,
): NameRun<Item>[] {
  const runs: NameRun<Item>[] = [];
  for (let first = 0; first < items.length; first += runs[runs.length - 1].items.length) {
    const name = nameOf(items[first]);
    let best: NameRun<Item> = { pattern: name, items: [items[first]] };
    for (const { 0: start, index } of name.matchAll(/\d{1,9}|[a-zA-Z]/g)) {
      const [head, tail] = [name.slice(0, index), name.slice(index + start.length)];
      const run = [items[first]];
      for (
        let next = items[first + 1];
        next && nameOf(next) === head + countedOn(start, run.length) + tail && continues(run, next);
        next = items[first + run.length]
      )
        run.push(next);
      if (run.length > best.items.length)
        best = { pattern: `${head}{${start}..${countedOn(start, run.length - 1)}}${tail}`, items: run };
    }
    runs.push(best);
  }
  return runs;
}

/** The number or letter so many steps after `start`. Past "z" it is a NUL, which matches no name. */
function countedOn(start: string, steps: number): string {
  if (/\d/.test(start)) return String(Number(start) + steps).padStart(start.startsWith('0') ? start.length : 0, '0');
  const letter = String.fromCharCode(start.charCodeAt(0) + steps);
  return (/[a-z]/.test(start) ? /[a-z]/ : /[A-Z]/).test(letter) ? letter : '\0';
}
