// Random years of edits, synced by the last release and by this one. Each step starts both from the same stored files.

import { cpSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import * as library from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { RELEASES, released } from '../support/released.js';
import { hoursLater, range } from '../support/rings.js';
import { Site, server } from '../support/site.js';

const YEARS = 3 * Number(process.env.FUZZ ?? 1);
const STEPS = 60;

const pickFrom = (items, pick) => items[pick % items.length];
const addressOf = ({ host, device }) => `${host}/${device}`;
const onDisk = (fields) => (site, pick) => site.set(addressOf(pickFrom(site.disks, pick)), fields);
const onHost = (fields) => (site, pick) => site.set(`${pickFrom(site.disks, pick).host}/`, fields);
const withKey = (key, values) => (site, pick) =>
  site.replace(new RegExp(`defaults:\\n((?:  .*\\n)*?)(?:  ${key}:.*\\n|(?=rings))`), (_, others) => {
    const value = pickFrom(values, pick);
    return `defaults:\n${others}${value === undefined ? '' : `  ${key}: ${value}\n`}`;
  });

/** What operators do to the two files, slips included. */
const EDITS = {
  nothing: () => {},
  death: onDisk({ state: 'failed' }),
  'death of a host': onHost({ state: 'failed' }),
  drain: onDisk({ state: 'draining' }),
  outage: onHost(({ state }) => ({ state: state || 'down' })),
  'end of outages': (site) => site.set('', ({ state }) => (state === 'down' ? { state: '' } : {})),
  'cleared state': onDisk({ state: '' }),
  'unknown state': onDisk({ state: 'FAULTED' }),
  swap: (site, pick) => onDisk({ serial: `S${pick}`, state: '' })(site, pick),
  'larger swap': (site, pick) => onDisk({ serial: `L${pick}`, weight: '40TB', state: '' })(site, pick),
  growth: (site, pick) => site.add(server(1 + (pick % 4), 10 + site.step)),
  'new zone': (site) => site.add(server(5, 10 + site.step)),
  weight: (site, pick) => onDisk({ weight: pickFrom(['6TB', '12TB', '80TB'], pick >> 8) })(site, pick),
  'new address': (site, pick) => onHost({ host: `10.9.9.${site.step}` })(site, pick),
  'new rack': onHost({ rack: 'r9' }),
  'lost row': (site, pick) => site.drop(addressOf(pickFrom(site.disks, pick))),
  port: (site, pick) => site.replace(/port: 620[2-4]/, `port: ${6202 + (pick % 3)}`),
  'part power': (site) => site.replace('partPower: 7', 'partPower: 8'),
  'lost ring': (site) => site.replace(/ +archive.*\n/, ''),
  code: (site) => site.replace('3+2', '4+1'),
  rule: (site) => site.replace(/ +rules:.*\n/, ''),
  strict: (site, pick) => site.replace(/strict: \w+/, `strict: ${pick % 3 > 0}`),
  budget: withKey('budget', [undefined, '{ maxMoves: 9, roundHours: 6 }', '{ maxMovesPerDevice: 2 }']),
  locks: withKey('minPartHours', [1, 24, 48]),
  overload: withKey('overload', [undefined, '10%']),
  tolerance: withKey('tolerance', [undefined, '5%']),
};

const aStep = fc.record({
  edits: fc.array(fc.tuple(fc.constantFrom(...Object.keys(EDITS), 'death', 'swap'), fc.nat()), { maxLength: 2 }),
  hours: fc.constantFrom(1, 1, 7, 30, 700),
  pause: fc.constantFrom(...Array(7).fill(false), true),
  // What is done about a hold.
  answer: fc.constantFrom('accept', 'accept', 'take back', 'take back', 'wait'),
});

/** What a script sees of a run. */
async function outcomeOf({ syncCluster }, path, options) {
  const outcome = await syncCluster(path, options).catch((error) => {
    if (error.name !== 'BuilderError') throw error;
    return { ...error.report, error: error.code };
  });
  const { error, finished, held, objections = [], rings = [] } = outcome;
  return {
    exitCode: error ? 2 : finished ? 0 : 3,
    error,
    held,
    holds: objections.map(({ code, flag, accept, acceptAsSameDisks }) => [code, flag, accept, acceptAsSameDisks]),
    rings: rings.map(({ name, fault, moves, remainingMoves, repaired, unrepaired, down, warnings }) => ({
      name,
      fault: fault?.code,
      // A detour around a disk that is down may cost a later move, and which table is chosen decides that.
      moves: down.length > 0 ? undefined : moves + remainingMoves,
      repaired: repaired.map(addressOf),
      unrepaired: unrepaired.map(addressOf),
      standing: warnings.flatMap(({ accept }) => accept?.replace(/(-\d{1,3})+$/, '') ?? []),
    })),
  };
}

/** Where this release is meant to differ. Each is given both outcomes, the site and `outOfRingsOf` it, and says whether it applies. */
const INTENDED = {
  'a standing warning comes only when it is new or worse': (ours, theirs) =>
    !isDeepStrictEqual(ours, theirs) &&
    ours.rings.every(({ standing }, place) => isAmong(standing, theirs.rings[place]?.standing ?? [])) &&
    isDeepStrictEqual(...[ours, theirs].map((run) => withRings(run, { standing: [] }))),
  'a harmless change is not held, and what still is keeps its id': (ours, theirs) => {
    const lifted = theirs.holds.filter(([code]) => !ours.holds.some(([own]) => own === code));
    const keepsIds = ours.exitCode !== theirs.exitCode || ours.exitCode === 3 || isAmong(ours.holds, theirs.holds);
    return lifted.length > 0 && lifted.every(([code]) => JUDGED_BY_EFFECT.includes(code)) && keepsIds;
  },
  'a listed id still covers its part of a change that has grown': (ours, theirs, { accepted }) =>
    theirs.holds.some(
      ([code]) =>
        !JUDGED_BY_EFFECT.includes(code) &&
        !ours.holds.some(([own]) => own === code) &&
        accepted.some((id) => id.startsWith(code.toLowerCase().replaceAll('_', '-'))),
    ),
  'a drained source keeps its id, and a disk that is down is not added': (ours, _, { disks }, outOfRings) =>
    !ours.rings.some(({ fault }) => fault) &&
    disks.some((disk) => {
      const { isGone, isSource } = outOfRings(disk);
      return disk.state === 'down' ? isGone : isSource && disk.state !== 'failed' && disk.state !== 'draining';
    }),
};

/** A rename, an undone drain, a weight that goes back, a lone death and a second swap. */
const JUDGED_BY_EFFECT = [
  'DEVICE_CHANGED',
  'DRAIN_UNDONE',
  'WEIGHT_JUMPS',
  'WEIGHT_IMPLAUSIBLE',
  'SAFETY_CUT',
  'CAPACITY_CUT',
  'SERIALS_CHANGED',
];

const isAmong = (some, all) => some.every((one) => all.some((other) => isDeepStrictEqual(one, other)));
const withRings = (run, fields) => ({ ...run, rings: run.rings.map((ring) => ({ ...ring, ...fields })) });

/** For a disk: whether one of its rings lacks it, and whether one has drained it and still names it as a source. */
function outOfRingsOf(site) {
  const rings = { ssd: [site.ring('account')], hdd: [site.ring('object'), site.ring('archive')] };
  const has = (devices, disk) => devices.some((device) => addressOf(device) === addressOf(disk));
  const drainedIn = ({ devices, inFlight }) => [
    ...devices.filter(({ weight }) => weight === 0),
    ...(inFlight?.departed ?? []),
  ];
  return (disk) => ({
    isGone: rings[disk.class].some(({ devices }) => !has(devices, disk)),
    isSource: rings[disk.class].some((ring) => has(drainedIn(ring), disk)),
  });
}

test.for(range(YEARS))(
  'year %i gives the holds, ids, exit codes and moves of the last release',
  async (year, { folderInMemory: folder, needs }) => {
    needs('the git history');
    const old = released(RELEASES.at(-1)).library;
    const site = new Site(folder);
    await old.syncCluster(site.write(), { create: true, now: hoursLater(0) });
    const seed = year + 1000 * Number(process.env.SEED ?? 0);
    const seen = { compared: 0, held: 0 };
    let good = { text: site.text, disks: site.disks };

    for (const [step, { edits, hours, pause, answer }] of fc
      .sample(aStep, { numRuns: STEPS, seed, unbiased: true })
      .entries()) {
      site.step = step;
      site.hour += hours;
      for (const [kind, pick] of edits) EDITS[kind](site, pick);
      const path = site.write();
      const options = { now: hoursLater(site.hour), pause };
      const outOfRings = outOfRingsOf(site);
      const copy = folder.copy([]);
      cpSync(folder.root, copy.root, { recursive: true });
      const ours = await outcomeOf(library, copy.path('cluster.yaml'), options);
      rmSync(copy.root, { recursive: true });
      const theirs = await outcomeOf(old, path, options);

      if (!Object.values(INTENDED).some((applies) => applies(ours, theirs, site, outOfRings))) {
        expect(ours, `step ${step}, after ${edits.map(([kind]) => kind)}`).toEqual(theirs);
        seen.compared++;
      }
      const ids = theirs.holds.map(([, , accept]) => accept);
      const canAccept = ids.length > 0 && !ids.includes(null) && theirs.rings.every(({ fault }) => !fault);
      if (theirs.exitCode === 0) good = { text: site.text, disks: site.disks };
      else if (answer === 'accept' && canAccept) site.accepted = [...site.accepted, ...ids];
      else if (answer !== 'wait') Object.assign(site, good);
      if (theirs.held) seen.held++;
    }
    expect(seen.compared).toBeGreaterThan(STEPS / 2);
    expect(seen.held).toBeGreaterThan(5);
  },
);
