import { type Dump, dumpRing } from '../../analysis/state/dump.js';
import { inspectRing } from '../../io/inspect.js';
import { domainName } from '../../model/domain-names.js';
import { safeJson } from '../../text/safe-text.js';
import { defineCommand } from '../command.js';

const CELLS_AT_ONCE = 8192;

export const dump = defineCommand({
  name: 'dump',
  operands: '<ring>',
  summary: 'Print all of a ring: its devices, and the device ids of every partition.',
  examples: ['dump objects.ring --json'],
  options: {},
  async run([path], _flags, json) {
    const { ring, warnings } = await inspectRing(path);
    const contents = dumpRing(ring);
    return { pieces: json ? asJson(contents) : asText(contents), warnings };
  },
});

/** Yields the JSON in pieces, as a large table would not fit in one string. */
function* asJson({ table, ...rest }: Dump): Iterable<string> {
  yield `${safeJson(rest).slice(0, -1)},"table":[`;
  for (const [replica, row] of table.entries()) {
    yield replica === 0 ? '\n[' : ',\n[';
    for (let first = 0; first < row.length; first += CELLS_AT_ONCE) {
      yield (first > 0 ? ',' : '') + row.subarray(first, first + CELLS_AT_ONCE).join();
    }
    yield ']';
  }
  yield '\n]}\n';
}

function* asText({ version, partPower, replicas, hash, devices, table }: Dump): Iterable<string> {
  yield `version ${version}, part power ${partPower}, ${replicas} replicas, ${hash}\n`;
  for (const device of devices) yield `${domainName(device, 'device')} weight ${device.weight}\n`;
  for (let partition = 0; partition < table[0].length; partition++) {
    yield `${partition}: ${table.flatMap((row) => row[partition] ?? []).join(' ')}\n`;
  }
}
