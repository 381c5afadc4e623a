import { addDevices, createBuilder, encodeBuilder } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, host } from '../support/rings.js';

const start = built();

test.for([
  ['create x.builder --part-power 8', /already exists/],
  ['create y.builder', /--part-power/],
  ['create y.builder --part-power 33', /from 0 to 26/],
  ['create y.builder --part-power -1', /from 0 to 26/],
  ['create y.builder --part-power 8 --replicas 0.9', /from 1 to 64/],
  ['create y.builder --part-power 8 --min-part-hours -4', /from 0 to/],
  ['create y.builder --part-power 26 --replicas 64', /the limit is/],
  ['create y.builder --part-power 8 --hash sha1', /murmur3 or md5/],
  ['create y.ring --part-power 8', /named like a ring/],
  ['create nowhere/y.builder --part-power 8', /no such file/],
  ['rebalance few.builder', /needs at least 3 devices with weight, and there are 2. Add 1 device/],
  ['lookup few.builder key', /no ring yet/],
  ['add-device x.builder z1-10.1.1.1:6200/d0 100', /already in the builder as d0/],
  ['add-device x.builder z1-10.9.9.9/a 1 z2-10.9.9.9/a 1', /given twice/],
  ['add-device x.builder z1-10.9.9.9/a nan', /weight must be a number/],
  ['add-device x.builder z1-10.9.9.9/a 1e999', /weight must be/],
  ['add-device x.builder --zone 1 --host h --device a --weight -5', /weight must be/],
  ['add-device x.builder --zone 1 --host h --device a/b --weight 5', /is a path/],
  ['add-device x.builder --zone 1 --host h --weight 5', /needs its device/],
  ['add-device x.builder --zone 01 --host h --device a --weight 5', /look like one zone/],
  ['add-device x.builder --zone 1 --zone 2 --host h --device a --weight 5', /given twice/],
  ['add-device x.builder z1-10.9.9.9:99999/a 1', /port must be/],
  ['add-device x.builder z1-10.9.9.999/a 1', /IP address or a host name/],
  ['add-device x.builder z1-10.9.9.9/a', /pairs/],
  ['add-device x.ring z1-10.9.9.9/a 1', /a ring, not a builder/],
  ['set-weight x.builder d99 1', /No device matches "d99"/],
  ['set-weight x.builder z1 1', /matches 4 devices.*--yes/],
  ['set-weight x.builder d0 1 d1 -1', /weight must be/],
  ['set-info x.builder d0 --device d1', /already in the builder as d1/],
  ['set-info x.builder d0', /Say what to change/],
  ['set-overload x.builder -0.1', /overload must be/],
  ['rebalance x.builder --max-moves lots', /must be a number/],
  ['rebalance x.builder --tolerance 5', /Write it like 5%/],
  ['rebalance x.builder --dryrun', /Did you mean --dry-run\?/],
  ['rebalance x.builder --dry-run=yes', /takes no value/],
  ['rebalance x.builder extra', /one argument too many/],
  ['rebalnce x.builder', /Did you mean rebalance\?/],
  ['apply x.builder x.ring', /is a ring, not an inventory/],
  ['diff x.ring', /no earlier version/],
  ['show damaged.builder', /damaged.*`recover`/],
  ['validate damaged.builder', /damaged/],
  ['diff x.builder --data-size 800', /like 800TB/],
  ['diff x.builder --html x.builder', /would be lost/],
  ['export-swift x.builder x.ring.gz', /md5/],
  ['part-power x.builder finish', /next step .* is prepare/],
])('%s', async ([command, message], { folder }) => {
  await folder.save(start);
  folder.write('few.builder', encodeBuilder(addDevices(createBuilder({ partPower: 4 }), host(1, 1, 2))));
  folder.write('damaged.builder', folder.read('x.builder').subarray(0, -1));
  expect(folder.refuses(command)).toMatch(message);
});
