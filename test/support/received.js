import { rowsOf, total } from './rings.js';

/** By id: the replicas that each of the later ring's devices has, and lacked in the earlier one. */
export function receivedBetween(before, after) {
  const received = new Map(after.ring.devices.map(({ id }) => [id, 0]));
  const oldRows = rowsOf(before);
  for (const [partition, row] of rowsOf(after).entries()) {
    for (const id of row) if (!oldRows[partition].includes(id)) received.set(id, received.get(id) + 1);
  }
  return received;
}

/** The disks that receive more than 1.25 times the mean of the equal disks in their zone, plus 3, in words. */
export function overworkedDisks(before, after, isCompared = () => true) {
  const received = receivedBetween(before, after);
  const disks = after.ring.devices.filter(isCompared);
  const kindOf = ({ region, zone, weight }) => `r${region}z${zone} at weight ${weight}`;
  return [...new Set(disks.map(kindOf))].flatMap((kind) => {
    const counts = disks.filter((disk) => kindOf(disk) === kind).map(({ id }) => received.get(id));
    const [most, mean] = [Math.max(...counts), total(counts) / counts.length];
    return most > 1.25 * mean + 3 ? `${kind}: ${most}, where the mean is ${mean.toFixed(1)}` : [];
  });
}
