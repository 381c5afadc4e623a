// What other programs write, and what Swift's own parsers let through.

import { gzipSync } from 'node:zlib';
import { importSwift, parseFile, rebalance } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { askSwift, swiftPython } from '../support/python.js';
import { errorOf } from '../support/rings.js';
import { builderPickle, pickle, ringV1, ringV2, sample } from '../support/swift-files.js';

const withTombstone = (id) => {
  const { devs, ...rest } = sample();
  return { ...rest, devs: devs.with(id, { ...devs[0], id, device: 'gone', weight: -1, scheme: 'http' }) };
};

test.for([ringV1, builderPickle])("Hummingbird's removed device is a hole: %#", (write) => {
  const { devices, ring } = importSwift(write(withTombstone(2))).builder;
  const expected = importSwift(write(sample())).builder;
  expect(devices).toEqual(expected.devices);
  expect(ring.table).toEqual(expected.ring.table);
});

test('one that the table still names awaits its removal', () => {
  const { builder, report } = importSwift(ringV1(withTombstone(4)));
  expect(report.pendingRemovals).toBe(1);
  expect(rebalance(builder).builder.ring.devices.map(({ id }) => id)).toEqual([0, 1, 3]);
});

test("Swift finds the same devices in Hummingbird's ring and in our export of it", ({ folder, needs }) => {
  needs('Swift');
  folder.write('theirs.ring.gz', ringV1(withTombstone(2)));
  folder.run('import-swift theirs.ring.gz ours.builder');
  folder.run('export-swift ours.builder out.ring.gz');
  const names = ['a', 'b', 'c', 'd'].map((account) => [account]);
  const [theirs, ours] = ['theirs', 'out'].map((name) =>
    askSwift('locate', { path: `${folder.root}/${name}.ring.gz`, names, handoffs: 5 }),
  );
  expect(ours).toEqual(theirs);
});

test.for([
  ['text', Buffer.from('{ "components": [] }')],
  ['another gzip', gzipSync('a tar archive')],
  ['another pickle', pickle({ model: [1] })],
  ['another pickle in gzip', gzipSync(pickle([1]))],
  ['a pickle of an object', Buffer.from('\x80\x02}}b.', 'latin1')],
  ['a pickle of a later protocol', Buffer.from('\x80\x04}.', 'latin1')],
  ['ids of 8 bytes', ringV2(sample(), 8)],
])('%s is unsupported, and not damaged', ([, bytes]) => {
  for (const read of [importSwift, parseFile]) {
    const { message } = errorOf(() => read(bytes));
    expect(message).toContain('unsupported');
    expect(message).not.toContain('damaged');
  }
});

const policy = (number, { type = 'liberasurecode_rs_vand', data = '2', parity = '1' } = {}) =>
  `[storage-policy:${number}]\nname = coded\npolicy_type = erasure_coding\nec_type = ${type}\nec_num_data_fragments = ${data}\nec_num_parity_fragments = ${parity}\n`;

function importUnder(folder, conf, replicas = 3) {
  const rows = Array.from({ length: replicas }, (_, replica) => sample().rows[replica % 3]);
  folder.write('object.ring.gz', ringV1({ ...sample(), rows }));
  folder.write('swift.conf', conf);
  const { erasureCode, warnings } = folder.json('import-swift object.ring.gz x.builder --swift-conf swift.conf');
  return { erasureCode, ...Object.fromEntries(warnings.map(({ code, message }) => [code, message])) };
}

const SPELLINGS = [policy(' 0'), policy('00 ', { data: '+2', parity: '0_1' })];

test.for(SPELLINGS)('numbers in swift.conf are read as Python reads them: %#', (conf, { folder }) => {
  expect(importUnder(folder, conf).erasureCode).toBe('2+1');
});

test('Swift reads those spellings in the same way', ({ needs }) => {
  needs('Swift');
  const script = `
import configparser, sys
from swift.common.storage_policy import parse_storage_policies
for text in sys.argv[1:]:
    conf = configparser.ConfigParser()
    conf.read_string(text)
    policy = parse_storage_policies(conf)[0]
    print(policy.ec_ndata, policy.ec_nparity)`;
  expect(swiftPython.run(['-c', script, ...SPELLINGS]).stdout).toBe('2 1\n2 1\n');
});

test.for([
  ['flat_xor_hd_3', 3, /not every 3 fragments .* losing 3 may destroy it/],
  ['isa_l_rs_vand', 5, /not certain/],
  ['shss', 3, /not certain/],
  ['isa_l_rs_vand', 4, /^none$/],
  ['liberasurecode_rs_vand', 5, /^none$/],
])('the ec_type %s with %i parity fragments warns: %s', ([type, parity, warning], { folder }) => {
  const { WEAK_ERASURE_CODE = 'none' } = importUnder(folder, policy(0, { type, data: 3, parity }), 3 + parity);
  expect(WEAK_ERASURE_CODE).toMatch(warning);
});

test('a policy_type that Swift does not have is not taken for replication in silence', ({ folder }) => {
  expect(importUnder(folder, '[storage-policy:0]\npolicy_type = hec\n')).toHaveProperty('POLICY_TYPE_UNKNOWN');
});
