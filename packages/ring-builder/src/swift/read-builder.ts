import { damaged, Fields, integer } from 'ring-reader/internal';
import type { MoveTimes } from '../builder/builder.js';
import { LAST_SECOND } from '../builder/clock.js';
import { clamp } from '../collections.js';
import {
  checkPartPower,
  optional,
  pickledFields,
  readCommonFields,
  type SwiftContents,
  tableFromRows,
} from './contents.js';

/** Swift stops counting a partition's age here. */
const OLDEST_AGE_HOURS = 255;

export function readSwiftBuilder(bytes: Uint8Array): SwiftContents {
  const fields = pickledFields(bytes, 'builder', 'part_power');
  const partPower = checkPartPower(fields.integer('part_power', 0, 32));
  const common = readCommonFields(fields, fields.raw('devs'), partPower);
  const list = (name: string): unknown[] => fields.list(name);
  const rows = optional(fields, '_replica2part2dev', list);
  const minPartHours = fields.raw('min_part_hours');
  if (typeof minPartHours !== 'number') throw damaged('"min_part_hours" is not a number');
  return {
    source: 'builder',
    format: 1,
    ...common,
    removedIds: (optional(fields, '_remove_devs', list) ?? []).map((entry) =>
      new Fields(entry, 'a removed device').integer('id', 0),
    ),
    table: rows?.length ? tableFromRows(rows, partPower, common.devices) : null,
    builder: {
      replicas: fields.amount('replicas'),
      minPartHours: Math.max(0, minPartHours),
      overload: optional(fields, 'overload', (name) => fields.amount(name)) ?? 0,
      moveTimes: rows?.length ? readMoveTimes(fields, 2 ** partPower) : null,
    },
  };
}

/** Swift keeps each partition's age in whole hours, as of one moment. */
function readMoveTimes(fields: Fields, partitionCount: number): MoveTimes | null {
  const ages = fields.raw('_last_part_moves') ?? [];
  const epoch = optional(fields, '_last_part_moves_epoch', (name) => fields.amount(name));
  if (!(Array.isArray(ages) || ages instanceof Uint32Array)) throw damaged('its move ages are not a list');
  if (ages.length === 0 || !epoch) return null;
  if (ages.length !== partitionCount) throw damaged('it has the wrong number of move ages');
  const timeOf = new Uint8Array(partitionCount).map(
    (_, partition) => OLDEST_AGE_HOURS - integer(ages[partition], '_last_part_moves', 0, OLDEST_AGE_HOURS),
  );
  const timeAt = (place: number): number => clamp(Math.ceil(epoch - (OLDEST_AGE_HOURS - place) * 3600), 0, LAST_SECOND);
  return {
    times: Array.from({ length: OLDEST_AGE_HOURS + 1 }, (_, place) => (place === 0 ? 0 : timeAt(place))),
    timeOf,
  };
}
