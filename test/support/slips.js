// One-place slips in a text, and a judge of what a strict sync made of them. It shares no code with the product's review.
import fc from 'fast-check';
import { rowsOf } from './rings.js';

const CHARACTERS = [...'0123456789abdeklrsxTG.,:-/#%{}[]" \n'];

const at = (items, pick) => pick % items.length;
const inLines = (change) => (text, picks) => change(text.split(/(?<=\n)/), picks).join('');
/** The values and keys of YAML, and the cells of CSV. */
const cellsIn = (text) => [...text.matchAll(/[^\s,:{}[\]]+/g)];

function withCell(text, pick, change) {
  const cells = cellsIn(text);
  const { 0: cell, index } = cells[at(cells, pick)];
  return text.slice(0, index) + change(cell) + text.slice(index + cell.length);
}

function withCharacter(text, place, count, put) {
  return text.slice(0, at(text, place)) + put + text.slice(at(text, place) + count);
}

const KINDS = {
  'a wrong character': (text, [place, pick]) => withCharacter(text, place, 1, CHARACTERS[at(CHARACTERS, pick)]),
  'one more character': (text, [place, pick]) => withCharacter(text, place, 0, CHARACTERS[at(CHARACTERS, pick)]),
  'a lost character': (text, [place]) => withCharacter(text, place, 1, ''),
  'a wrong digit': (text, [place, pick]) => {
    const digits = [...text.matchAll(/\d/g)];
    return withCharacter(text, digits[at(digits, place)].index, pick % 2, String((pick >> 1) % 10));
  },
  'an empty cell': (text, [place]) => withCell(text, place, () => ''),
  "another cell's value": (text, [place, pick]) =>
    withCell(text, place, () => cellsIn(text)[at(cellsIn(text), pick)][0]),
  'a lost row': inLines((lines, [place]) => lines.toSpliced(at(lines, place), 1)),
  'a doubled row': inLines((lines, [place]) => lines.toSpliced(at(lines, place), 0, lines[at(lines, place)])),
  'lost last rows': inLines((lines, [place]) => lines.slice(0, at(lines, place))),
  'a cut-off end': (text, [place]) => text.slice(0, at(text, place)),
};

/** Each has its `kind`, and `make`s itself in a text. */
export const aSlip = fc
  .tuple(fc.constantFrom(...Object.keys(KINDS)), fc.nat(), fc.nat())
  .map(([kind, ...picks]) => ({ kind, make: (text) => KINDS[kind](text, picks) }));

const PLACE = ['region', 'zone', 'labels', 'host', 'device', 'port', 'replicationHost', 'replicationPort'];
const SETTINGS = [
  'partPower',
  'hash',
  'replicas',
  'erasureCode',
  'levels',
  'rules',
  'spread',
  'overload',
  'keepVersions',
];

const differing = (names, old, fresh) =>
  names.filter((name) => JSON.stringify(old[name]) !== JSON.stringify(fresh[name]));
const nameOf = ({ host, device }) => `${host}/${device}`;

/**
 * What is wrong with the way from one builder to the next, given the inventory's text.
 * With `isHeld`, only repairs are right, and otherwise all everyday changes.
 */
export function unusualIn(before, after, inventory, isHeld) {
  const rows = inventory.split('\n').map((line) => line.split(',').map((cell) => cell.trim()));
  const isRowOf = ({ host, device, serial }, row) =>
    row.includes(serial) || (row.includes(host) && row.includes(device));
  const says = (disk, word) => rows.some((row) => isRowOf(disk, row) && row.includes(word));
  const heirOf = (old) =>
    after.devices.find((fresh) => fresh.id >= before.nextDeviceId && nameOf(fresh) === nameOf(old));
  const isDead = (old) => says(old, 'failed') || (heirOf(old) !== undefined && !says(old, old.serial));

  const ofKnown = before.devices.flatMap((old) => {
    const fresh = after.devices.find(({ id }) => id === old.id);
    const mayLeave = isDead(old) || old.state === 'retiring' || (!isHeld && says(old, 'draining'));
    if (!fresh || fresh.state !== old.state)
      return mayLeave && fresh?.state !== 'active' ? [] : `${nameOf(old)} leaves or returns`;
    const most = isHeld ? 1 : 2;
    const isReweighted = fresh.weight > most * old.weight || old.weight > most * fresh.weight;
    return [...differing(PLACE, old, fresh), ...(isReweighted ? ['weight'] : [])].map(
      (name) => `${name} of ${nameOf(old)}`,
    );
  });
  const ofNew = after.devices
    .filter(({ id }) => id >= before.nextDeviceId)
    .filter((fresh) => {
      const old = before.devices.find((known) => nameOf(known) === nameOf(fresh));
      const isPlausible = before.devices.some(({ weight }) => fresh.weight <= 3 * weight && weight <= 3 * fresh.weight);
      const fits = old
        ? differing(PLACE, old, fresh).length === 0
        : !isHeld && before.devices.some((known) => differing(['region', 'zone', 'port'], known, fresh).length === 0);
      return !(isPlausible && fits);
    })
    .map((fresh) => `${nameOf(fresh)} is added`);

  const [oldRows, newRows] = [before, after].map(rowsOf);
  const leavers = new Set(oldRows.flatMap((row, partition) => row.filter((id) => !newRows[partition].includes(id))));
  const ofMoves = before.devices.filter((old) => isHeld && leavers.has(old.id) && !isDead(old));
  return [
    ...differing([...SETTINGS, ...(isHeld ? ['budget', 'minPartHours'] : [])], before, after),
    ...ofKnown,
    ...ofNew,
    ...ofMoves.map((old) => `a replica leaves ${nameOf(old)}`),
  ];
}
