import fc from 'fast-check';
import { assessRisk, rebalance, statusOf } from 'ring-builder';
import { expect, test } from 'vitest';
import { check } from '../support/arbitrary.js';
import { labelOf } from '../support/oracle.js';
import { errorOf, range, total } from '../support/rings.js';
import { builderOf, ruledCluster } from '../support/ruled-clusters.js';

// "Safest" and "fullest", proved on small clusters by trying every set of devices. A set is a bit mask.

const sizeOf = (set) => (set === 0 ? 0 : (set & 1) + sizeOf(set >> 1));

function domainsOf({ devices, levels, rules }) {
  return levels.flatMap((level, depth) => {
    const pathOf = (device) => String(levels.slice(0, depth + 1).map((name) => labelOf(device, name)));
    return [...new Set(devices.map(pathOf))].map((path) => {
      const members = devices.filter((device) => pathOf(device) === path);
      const own = rules.filter(
        (rule) =>
          rule.level === level &&
          Object.entries(rule.where ?? {}).every(([name, label]) => labelOf(members[0], name) === label),
      );
      const [min, max] = [
        Math.max(0, ...own.map((rule) => rule.min ?? 0)),
        Math.min(99, ...own.map((rule) => rule.max ?? 99)),
      ];
      return { depth, set: total(members.map(({ id }) => 1 << id)), min, max };
    });
  });
}

function search(builder) {
  const { devices, levels, replicas } = builder;
  const [sets, domains] = [range(1 << devices.length), domainsOf(builder)];
  const countIn = (set, domain) => sizeOf(set & domain.set);
  const within = (outer) => domains.filter(({ set, depth }) => (set & outer.set) === set && depth >= outer.depth);
  const isUnderCaps = (set, among) => among.every((domain) => countIn(set, domain) <= domain.max);
  const meetsMins = (set, among) => among.every((domain) => countIn(set, domain) >= domain.min);
  const allowedRows = () =>
    sets.filter((row) => sizeOf(row) === replicas && isUnderCaps(row, domains) && meetsMins(row, domains));
  if (allowedRows().length === 0) return null;

  for (const domain of domains)
    domain.need = Math.min(...sets.filter((set) => meetsMins(set, within(domain))).map(sizeOf));
  const capAll = (among, isEnough) => {
    const caps = among.map(({ max }) => max);
    range(replicas + 1).find((cap) => {
      for (const [place, domain] of among.entries()) domain.max = Math.min(caps[place], Math.max(cap, domain.need));
      return isEnough();
    });
  };
  // The safest table uses only the safest rows: those whose worst region is least, then their worst zone, and so on.
  let safestRows = allowedRows();
  const mostLost = levels.map((_, depth) => {
    const worstOf = (row) =>
      Math.max(...domains.filter((domain) => domain.depth === depth).map((domain) => countIn(row, domain)));
    const least = Math.min(...safestRows.map(worstOf));
    safestRows = safestRows.filter((row) => worstOf(row) === least);
    return least;
  });

  for (const depth of levels.keys())
    capAll(
      domains.filter((domain) => domain.depth === depth),
      () => allowedRows().length > 0,
    );
  for (const parent of [{ depth: -1, set: sets.at(-1), max: replicas }, ...domains]) {
    const below = within(parent).filter(({ depth }) => depth > parent.depth);
    const room = () =>
      Math.min(
        parent.max,
        Math.max(...sets.filter((set) => (set & parent.set) === set && isUnderCaps(set, below)).map(sizeOf)),
      );
    const wanted = room();
    capAll(
      below.filter(({ depth }) => depth === parent.depth + 1),
      () => room() === wanted,
    );
  }
  // Some devices must together hold at least what the kindest row gives them. The tightest such bound can be reached.
  const rows = allowedRows();
  const weightOf = (set) => total(devices.filter(({ id }) => set & (1 << id)).map(({ weight }) => weight));
  const leastLoad = Math.max(
    ...sets.slice(1).map((set) => Math.min(...rows.map((row) => sizeOf(row & set))) / weightOf(set)),
  );
  return { mostLost, usableFraction: replicas / weightOf(sets.at(-1)) / leastLoad };
}

test('no table is safer, and none within its caps is fuller', () => {
  check(250, ruledCluster(5), fc.integer({ min: 2, max: 5 }), (shape, replicas) => {
    const drafts = shape.drafts.filter(({ kind }) => kind !== 'pin');
    const builder = builderOf({ ...shape, drafts, data: { replicas }, overload: 'auto', partPower: 8 });
    fc.pre(builder.devices.length <= 9 && builder.devices.length >= replicas);
    const best = search(builder);
    if (!best) return void expect(errorOf(() => rebalance(builder)).code).toBe('RULES_CLASH');
    const settled = rebalance(builder).builder;
    expect(
      assessRisk(settled.ring)
        .levels.slice(0, -1)
        .map(({ mostLost }) => mostLost),
    ).toEqual(best.mostLost);
    expect(statusOf(settled).capacity.usableFraction).toBeCloseTo(best.usableFraction, 5);
  });
});
