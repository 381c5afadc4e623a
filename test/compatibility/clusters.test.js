import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { encodeRing, readBuilder, syncCluster } from 'ring-builder';
import { describe, expect } from 'vitest';
import { test } from '../support/harness.js';
import { hoursLater } from '../support/rings.js';
import { inRepository } from '../support/tools.js';
import { RECORDED } from './contract.js';

// Cluster files, with the builders and rings that the releases made from them. An upgrade alone must change none of them.

const CLUSTERS = RECORDED.flatMap((commit) =>
  readdirSync(inRepository(`test/fixtures/${commit}/clusters`)).map((cluster) => [commit, cluster]),
);

describe.for(CLUSTERS)('from %s, the cluster "%s"', ([commit, cluster]) => {
  const fixture = (path) => inRepository(`test/fixtures/${commit}/${path}`);
  const { file, now, rings } = JSON.parse(readFileSync(fixture(`clusters/${cluster}/expected.json`)));
  const described = readdirSync(fixture(`clusters/${cluster}`)).filter((name) => name === 'described.yaml');
  const copyTo = (folder) => {
    for (const source of ['inputs', `clusters/${cluster}`]) cpSync(fixture(source), folder.root, { recursive: true });
  };

  test('opens whole', ({ folder }) => {
    copyTo(folder);
    for (const { name, dump } of rings) {
      const { ring } = readBuilder(folder.path(`${name}.builder`));
      expect(folder.json(`dump ${name}.builder`)).toMatchObject(dump);
      expect(Buffer.from(encodeRing(ring))).toEqual(folder.read(`${name}.ring`));
    }
  });

  test.for([file, ...described])('a sync to %s moves nothing, and writes nothing', async (path, { folder }) => {
    copyTo(folder);
    const before = folder.snapshot();
    const report = await syncCluster(folder.path(path), { now: new Date(now) });
    expect(report.rings).toMatchObject(
      rings.map(({ name, version, remainingMoves }) => ({ name, version, remainingMoves, moves: 0, written: [] })),
    );
    expect(folder.snapshot()).toEqual(before);
  });

  test('its rollout ends after the moves that were left', async ({ folder }) => {
    copyTo(folder);
    const moves = rings.map(() => 0);
    for (let day = 1, differs = true; differs; day++) {
      const report = await syncCluster(folder.path(file), { now: hoursLater(25 * day, new Date(now)) });
      for (const [index, ring] of report.rings.entries()) moves[index] += ring.moves;
      ({ differs } = report);
      expect(day).toBeLessThan(20);
    }
    expect(moves).toEqual(rings.map(({ remainingMoves }) => remainingMoves));
  });
});
