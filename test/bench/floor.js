// The least that any Node program could take: start, then write and sync files of the given sizes.
import { writeFileSync } from 'node:fs';

for (const [index, size] of process.argv.slice(2).entries()) {
  writeFileSync(`floor-${index}`, Buffer.alloc(Number(size), 1), { flush: true });
}
