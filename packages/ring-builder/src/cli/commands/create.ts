import type { HashName } from 'ring-reader/internal';
import { type CreateOptions, createBuilder } from '../../builder/builder.js';
import { settingsOf } from '../../builder/settings.js';
import { saveNewBuilder } from '../../io/create.js';
import { badInput } from '../../notices/errors.js';
import { amount, counted } from '../../text/words.js';
import { aNumber, aSetting, aSwitch, aValue, defineCommand, type Outcome } from '../command.js';
import { writing } from '../editing.js';
import { CODE_OPTIONS } from '../shared-options.js';

export const create = defineCommand({
  name: 'create',
  operands: '<builder>',
  summary: 'Start a new builder. It never overwrites one.',
  examples: [
    'create objects.builder --part-power 16',
    'create objects.builder --part-power 18 --replicas 14 --overload 10%',
    'create archive.builder --part-power 18 --erasure-code 8+3 --levels region,zone,rack,host',
  ],
  options: {
    partPower: aNumber(
      'part power',
      'The ring has 2^N partitions. Aim for 100 or more for each device you will ever have (required)',
    ),
    replicas: aSetting('replicas', 'Copies of each partition. May be fractional (default 3)'),
    minPartHours: aSetting('minPartHours', 'How long a partition stays put after a move (default 1)'),
    overload: aSetting(
      'overload',
      'How far past its weight a device may go to keep replicas apart: auto (the default), 0.1 or 10%',
    ),
    spread: aSetting('spread', "How replicas are kept apart: safest (the default), or swift for Swift's shares"),
    spreadFloors: aSetting(
      'spreadFloors',
      "true (the default), or false to keep only spread's ceilings, as Swift does",
    ),
    leaders: aSetting(
      'leaders',
      'Keep replica 0 evenly spread: even, or over the devices that match, such as region=east',
    ),
    levels: aSetting('levels', 'The levels of failure domain, widest first (default region,zone,host)'),
    ...CODE_OPTIONS,
    hash: aValue<HashName>('murmur3 (the default) or md5'),
    needsSecret: aSwitch('Make readers of an md5 ring refuse lookups until they are given a secret'),
    keepVersions: aSetting('keepVersions', 'How many ring versions the history keeps (default 20)'),
  },
  run([path], { partPower, ...settings }) {
    if (partPower === undefined) throw badInput('Give --part-power, such as 16 for 65,536 partitions.');
    return createFile(path, { partPower, ...settings });
  },
});

export async function createFile(path: string, options: CreateOptions): Promise<Outcome> {
  const builder = createBuilder(options);
  const { id, partPower, hash, replicas } = builder;
  const { warnings } = await writing((store) => saveNewBuilder(path, builder, store));
  return {
    json: { id, partPower, hash, ...settingsOf(builder) },
    text: () => [`Created ${path}: ${counted(2 ** partPower, 'partition')} × ${amount(replicas, 4)} replicas.`],
    warnings,
  };
}
