import { createHash } from 'node:crypto';
import { constants, gunzipSync, inflateRawSync } from 'node:zlib';
import { expect } from 'vitest';

/** Reads a v2 ring by seeking, as Swift does, and checks its layout on the way. Returns its sections. */
export function expectSeekableV2(bytes) {
  const file = Buffer.from(bytes);
  const whole = gunzipSync(file);
  const inflate = (start, end) => inflateRawSync(file.subarray(start, end), { finishFlush: constants.Z_SYNC_FLUSH });
  const payloadOf = (section) => section.subarray(8, 8 + Number(section.readBigUInt64BE()));
  expect(file.toString('hex', file.indexOf(0, 10) + 1)).toMatch(
    /^000600f9ff52314e470002000000ffff.*(000800f7ff.{16}000000ffff){2}010000ffff.{16}$/,
  );

  const indexSection = inflate(Number(inflate(file.length - 31).readBigUInt64BE()));
  expect(whole.subarray(Number(whole.readBigUInt64BE(whole.length - 16)))).toEqual(indexSection);
  const sections = Object.entries(JSON.parse(payloadOf(indexSection))).map(
    ([name, [start, plainStart, end, plainEnd, method, digest]]) => {
      const section = inflate(start, end);
      expect(section).toEqual(whole.subarray(plainStart, plainEnd));
      expect(createHash(method).update(section).digest('hex')).toBe(digest);
      return [
        name.replace('swift/ring/', ''),
        name.endsWith('assignments') ? payloadOf(section) : JSON.parse(payloadOf(section)),
      ];
    },
  );
  return Object.fromEntries(sections);
}
