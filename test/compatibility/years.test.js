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

const codesOf = ({ holds }) => holds.map(([code]) => code);
const isNewHold = (code) => (ours, theirs) => codesOf(ours).includes(code) && !codesOf(theirs).includes(code);
const countOf = ({ rings }, figure) => rings.reduce((total, ring) => total + ring[figure].length, 0);
const isOfCapacity = (code) => ['CAPACITY_CUT', 'WEIGHT_CUT'].includes(code);
const withRings = (outcome, change) => ({
  ...outcome,
  rings: outcome.rings.map((ring) => ({ ...ring, ...change(ring) })),
});
const differOnlyIn = (blur) => (ours, theirs) =>
  !isDeepStrictEqual(ours, theirs) && isDeepStrictEqual(blur(ours), blur(theirs));

/** Where this release is meant to differ. Each is given both outcomes and some facts of the step, and says whether it applies. */
const INTENDED = {
  'a shorter minPartHours is held while data moves, or without its line': isNewHold('LOCK_SHORTENED'),
  'a return after a week is held': isNewHold('DELETED_DATA_MAY_RETURN'),
  'swaps are judged with those in flight': isNewHold('SERIALS_CHANGED'),
  'one death is not held for its capacity': (ours, theirs) =>
    countOf(ours, 'repaired') > 0 &&
    codesOf(ours).filter(isOfCapacity).length < codesOf(theirs).filter(isOfCapacity).length,
  'more is repaired while something is held, and the ids are for what is left': (ours, theirs) =>
    ours.exitCode === 3 && countOf(theirs, 'unrepaired') > 0,
  'a fault in a file has a report, and stops no repair': (ours, theirs) =>
    theirs.error === 'BAD_INVENTORY' && theirs.rings.length === 0 && ours.held,
  'the hold of a tolerance comes after the others': differOnlyIn((run) => ({ ...run, holds: run.holds.toSorted() })),
  'a new tolerance is published without strict too, so the standing warnings come': (ours, theirs, { text }) =>
    text.includes('strict: false') && differOnlyIn((run) => withRings(run, () => ({ standing: [] })))(ours, theirs),
  'a source that has left the ring can die': (ours, theirs, { departed }) =>
    ours.rings.some(({ repaired }) => repaired.some((disk) => departed.includes(disk))) &&
    differOnlyIn((run) =>
      withRings(run, ({ repaired }) => ({ repaired: repaired.filter((disk) => !departed.includes(disk)) })),
    )(ours, theirs),
  'after a repair, the ids are those that the last release asks for in its next run': (ours, theirs, { nextIds }) =>
    ours.holds.every(([, , id]) => nextIds.includes(id)) &&
    differOnlyIn((run) => ({ ...run, holds: codesOf(run) }))(ours, theirs),
  'an outage that is held, or whose end is, changes the detours': (ours, theirs, { hasOutage }) =>
    ours.held &&
    (hasOutage || ours.rings.some(({ moves }) => moves === undefined)) &&
    differOnlyIn((run) => withRings(run, () => ({ moves: undefined })))(ours, theirs),
  'a ring that the file has lost keeps its outages': (ours, theirs, { text }) =>
    !text.includes('archive') &&
    differOnlyIn((run) => withRings(run, ({ name }) => name === 'archive' && { moves: undefined }))(ours, theirs),
};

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
      const departed = ['account', 'object', 'archive'].flatMap(
        (name) => site.ring(name).inFlight?.departed.map(addressOf) ?? [],
      );
      const copy = folder.copy([]);
      cpSync(folder.root, copy.root, { recursive: true });
      const ours = await outcomeOf(library, copy.path('cluster.yaml'), options);
      rmSync(copy.root, { recursive: true });
      const theirs = await outcomeOf(old, path, options);

      const next = theirs.exitCode === 3 ? await outcomeOf(old, path, { ...options, check: true }) : { holds: [] };
      const [nextIds, hasOutage] = [next.holds.map(([, , id]) => id), site.disks.some(({ state }) => state === 'down')];
      if (
        !Object.values(INTENDED).some((applies) =>
          applies(ours, theirs, { text: site.text, departed, nextIds, hasOutage }),
        )
      ) {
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
