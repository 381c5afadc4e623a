// Small files in each of Swift's formats, written here so that their tests need neither Swift nor its data.
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { range } from './rings.js';

const number = (value, length, order) => {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return order === 'big' ? bytes.subarray(0, length).reverse() : bytes.subarray(0, length);
};
const join = (...parts) =>
  Buffer.concat(parts.flat().map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)));

export class PythonArray {
  constructor(typecode, items) {
    Object.assign(this, { typecode, items });
  }
}

/** Protocol 2. An object that comes twice is written once and then referred to, as Python does. */
export function pickle(root, { python = 3 } = {}) {
  const memo = new Map();
  const write = (value) => {
    if (value === null) return join('N');
    if (typeof value === 'boolean') return join(value ? '\x88' : '\x89');
    if (Number.isInteger(value) && value >= 0 && value < 2 ** 31) {
      return value < 256 ? join('K', number(value, 1)) : join('J', number(value, 4));
    }
    if (typeof value === 'number') return join('G', Buffer.from(Float64Array.of(value).buffer).reverse());
    if (typeof value === 'string') {
      return join(python === 2 ? 'U' : 'X', number(Buffer.byteLength(value), python === 2 ? 1 : 4), Buffer.from(value));
    }
    if (value instanceof PythonArray) {
      return join('carray\narray\n', write(value.typecode), write(value.items), '\x86R');
    }
    if (memo.has(value)) return join('j', number(memo.get(value), 4));
    memo.set(value, memo.size);
    const remember = join('r', number(memo.get(value), 4));
    return Array.isArray(value)
      ? join(']', remember, '(', value.map(write), 'e')
      : join('}', remember, '(', Object.entries(value).flat().map(write), 'u');
  };
  return join('\x80\x02', write(root), '.');
}

/** Four devices with a hole at id 2, and 16 partitions of 3 replicas. */
export function sample() {
  const device = (id) => ({
    id,
    region: 1,
    zone: id,
    ip: `10.0.0.${id + 1}`,
    port: 6200,
    replication_ip: `10.1.0.${id + 1}`,
    replication_port: 6300,
    device: 'sda',
    weight: 100,
    meta: id === 1 ? 'é雪' : '',
  });
  const ids = [0, 1, 3, 4];
  return {
    devs: [device(0), device(1), null, device(3), device(4)],
    rows: range(3).map((replica) => range(16).map((partition) => ids[(partition + replica) % 4])),
    partPower: 4,
  };
}

const cells = (rows, length, order) => rows.flat().map((id) => number(id, length, order));

export function ringV0({ devs, rows, partPower }) {
  const old = devs.map(
    (dev) => dev && { id: dev.id, zone: dev.zone, ip: dev.ip, port: dev.port, device: dev.device, weight: dev.weight },
  );
  return gzipSync(
    pickle(
      { devs: old, replica2part2dev_id: rows.map((row) => new PythonArray('H', row)), part_shift: 32 - partPower },
      { python: 2 },
    ),
  );
}

export function ringV1({ devs, rows, partPower }, { order = 'little', header } = {}) {
  const text = Buffer.from(
    JSON.stringify({
      devs,
      part_shift: 32 - partPower,
      replica_count: rows.length,
      byteorder: order,
      version: 7,
      ...header,
    }),
  );
  return gzipSync(join('R1NG\0\x01', number(text.length, 4, 'big'), text, cells(rows, 2, order)));
}

/** Without the flushes that let Swift seek, which a reader that inflates it all does not need. */
export function ringV2({ devs, rows, partPower }, idBytes = 2) {
  const section = (payload) => join(number(payload.length, 8, 'big'), payload);
  const json = (value) => Buffer.from(JSON.stringify(value));
  const payloads = {
    metadata: json({
      part_shift: 32 - partPower,
      dev_id_bytes: idBytes,
      replica_count: rows.flat().length / 2 ** partPower,
      version: null,
    }),
    devices: json(devs),
    assignments: join(cells(rows, idBytes, 'big')),
  };
  let data = join('R1NG\0\x02');
  const index = {};
  for (const [name, payload] of Object.entries(payloads)) {
    const bytes = section(payload);
    index[`swift/ring/${name}`] = [
      0,
      data.length,
      0,
      data.length + bytes.length,
      'sha256',
      createHash('sha256').update(bytes).digest('hex'),
    ];
    data = join(data, bytes);
  }
  return gzipSync(join(data, section(json(index)), number(data.length, 8, 'big'), number(0, 8, 'big')));
}

export function builderPickle({ devs, rows, partPower }, fields = {}, options = {}) {
  const table = rows?.map((row) => new PythonArray('H', row)) ?? null;
  const common = {
    part_power: partPower,
    parts: 2 ** partPower,
    replicas: 3,
    min_part_hours: 6,
    version: 7,
    overload: 0.05,
    devs,
    devs_changed: false,
  };
  return pickle(
    {
      ...common,
      _replica2part2dev: table,
      _last_part_moves: null,
      _last_part_moves_epoch: null,
      _remove_devs: [],
      ...fields,
    },
    options,
  );
}
