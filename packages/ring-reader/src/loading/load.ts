import { parseRing, type Ring } from '../ring.js';
import { Feed } from './feed.js';
import { openSource } from './open-source.js';
import type { LoadOptions } from './options.js';
import { errorAbout } from './report.js';
import { keepingAlive } from './timers.js';

/** Reads and checks a ring from a file, or from an http or https URL. */
export async function loadRing(location: string | URL, options: LoadOptions = {}): Promise<Ring> {
  const source = openSource(location, options);
  if (options.cacheFile) return (await keepingAlive(new Feed(source, options).first())).ring;
  try {
    return parseRing(await keepingAlive(source.read()), options);
  } catch (error) {
    throw errorAbout(source.name, error);
  }
}
