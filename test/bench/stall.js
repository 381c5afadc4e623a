// Measures the longest stall of the event loop while a watcher takes a new ring, and `parseRing` on the same file.
// Usage: stall.js FOLDER, which holds 1.ring and 2.ring. It prints JSON.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseRing, watchRing } from 'ring-reader';

const [folder] = process.argv.slice(2);
const publish = (version) => copyFileSync(join(folder, `${version}.ring`), join(folder, 'watched.ring'));

/** The longest time between two turns of the loop. */
async function longestStall(work) {
  let [longestMs, lastTurn, working] = [0, performance.now(), true];
  const turn = () => {
    const now = performance.now();
    [longestMs, lastTurn] = [Math.max(longestMs, now - lastTurn), now];
    if (working) setTimeout(turn, 0);
  };
  turn();
  await work();
  working = false;
  turn();
  return longestMs;
}

publish(1);
const watcher = await watchRing(join(folder, 'watched.ring'), { intervalMs: Infinity });
publish(2);
const stallMs = await longestStall(async () => {
  if (!(await watcher.reload())) throw new Error('The watcher did not take the new ring.');
  watcher.current.handoffs(0).next();
});

const bytes = readFileSync(join(folder, '2.ring'));
const started = performance.now();
parseRing(bytes);
console.log(JSON.stringify({ stallMs, parseMs: performance.now() - started }));
