import { type Device, type Secret, swiftKey } from 'ring-reader/internal';
import { type Location, lookupKeys } from '../../analysis/state/lookup.js';
import { inspectRing } from '../../io/inspect.js';
import { readSwiftConf } from '../../io/read.js';
import { addressOf } from '../../model/device.js';
import { domainTitle } from '../../model/domain-names.js';
import { parseNumber } from '../../model/numbers.js';
import { badInput, decoding } from '../../notices/errors.js';
import { parseSwiftConf } from '../../swift/conf.js';
import { onEachRing } from '../cluster-files.js';
import { aSwitch, aValue, defineWholeCommand, someWords } from '../command.js';
import { blocks, table } from '../views/text-layout.js';

const ofBuilder = defineWholeCommand({
  name: 'lookup',
  operands: '<ring> [key]...',
  summary:
    "Show where keys live. An md5 ring takes its secret from RING_HASH_PREFIX and RING_HASH_SUFFIX, or from Swift's configuration.",
  examples: [
    'lookup objects.ring photos/cat.jpg --handoffs',
    'lookup object.ring.gz AUTH_test photos cat.jpg --swift-conf swift.conf',
  ],
  options: {
    handoffs: aSwitch('Also show as many stand-in devices as there are replicas'),
    allHandoffs: aSwitch('Show every stand-in device', 'a'),
    swiftConf: aValue('Take the secret from this swift.conf. The keys are then an account, a container and an object'),
    partition: someWords('list', 'Show these partitions'),
  },
  takesKeys: true,
  async run([path, ...words], flags) {
    const conf = flags.swiftConf;
    const partitions = (flags.partition ?? []).map((text) => parseNumber(text, 'partition'));
    if (words.length + partitions.length === 0) throw badInput('Give a key to look up, or --partition.');
    const { ring, warnings } = await inspectRing(path);
    const keys = conf === undefined || words.length === 0 ? words : [swiftPath(words)];
    const secret =
      conf === undefined
        ? ring.hash === 'md5'
          ? secretFromEnvironment()
          : undefined
        : readSwiftConf(conf, parseSwiftConf);
    const handoffs = flags.allHandoffs ? Infinity : flags.handoffs ? ring.table.width : 0;
    const results = lookupKeys(ring, [...keys, ...partitions], { secret, handoffs });
    return { json: { version: ring.version, results }, text: () => blocks(...results.map(locationText)), warnings };
  },
});

export const lookup = onEachRing(ofBuilder, () => 'A key belongs to one ring');

/** As for swift-get-nodes, one word may be the whole path. */
function swiftPath(words: string[]): string {
  if (words.length > 3) {
    throw badInput('With --swift-conf, give one account, and optionally a container and an object.');
  }
  const [account, container, ...object] =
    words.length === 1
      ? words[0]
          .replace(/^\/+/, '')
          .replace(/(?<!\/)\/+$/, '')
          .split('/')
      : words;
  return decoding(undefined, () => swiftKey(account, container, object.join('/')));
}

/** The secret is not a flag, as other users of the machine could read that in the list of processes. */
function secretFromEnvironment(): Secret | undefined {
  const { RING_HASH_PREFIX: prefix, RING_HASH_SUFFIX: suffix } = process.env;
  return prefix || suffix ? { prefix, suffix } : undefined;
}

function locationText({ key, partition, devices, handoffs }: Location): string[] {
  const rowFor = (role: string) => (device: Device, index: number) => [
    `${role} ${index}`,
    `d${device.id}`,
    domainTitle(device, 'zone'),
    addressOf(device),
  ];
  const rows = table(['', '', '', ''], [...devices.map(rowFor('replica')), ...handoffs.map(rowFor('handoff'))]).slice(
    1,
  );
  return [`${key === null ? 'Partition' : `${key}: partition`} ${partition}`, ...rows.map((row) => `  ${row}`)];
}
