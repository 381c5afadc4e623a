import { assessRisk } from '../../analysis/failures/risk.js';
import { assessRebuilds, warnOfRebuilds } from '../../analysis/fill/rebuild.js';
import { warnOfCatchingUp, warnOfDownDevices } from '../../analysis/state/down-devices.js';
import type { Builder } from '../../builder/builder.js';
import { secondsOf } from '../../builder/clock.js';
import { isRingAlone, mayHideMoves, ringAsKnown } from '../../builder/in-flight.js';
import { inspectRing } from '../../io/inspect.js';
import { withAbsencesIn } from '../../io/usage-file.js';
import { BuilderError, decoding, orRefusal, warningsFrom } from '../../notices/errors.js';
import { assessFill } from '../../review/assess-fill.js';
import { forEachRing, takingClusterFile } from '../cluster-files.js';
import type { Flags, Outcome } from '../command.js';
import { aSwitch, defineCommand, someWords } from '../command.js';
import { showProgress } from '../progress.js';
import { CODE_OPTIONS, FILL_OPTIONS, readFillOptions } from '../shared-options.js';
import { rebuildText } from '../views/fill.js';
import { riskText } from '../views/risk.js';
import { blocks } from '../views/text-layout.js';

const OPTIONS = {
  fail: someWords('list', 'Also show the failure of all devices that match these selectors'),
  peers: aSwitch("List each device's number of peers"),
  ...FILL_OPTIONS,
  ...CODE_OPTIONS,
};

const ofRing = defineCommand({
  name: 'risk',
  mayTakeLong: true,
  operands: '<ring>',
  summary: 'Show what the failure of a domain of each level would do, and how much capacity is usable.',
  examples: ['risk objects.ring', 'risk objects.ring --fail z1 10.0.2.1', 'risk object-1.ring.gz --erasure-code 10+4'],
  options: OPTIONS,
  run: ([path], flags) => riskOf(path, flags),
});

/**
 * With a cluster file, a disk is dead as soon as the inventory says so. If the nodes' ring is unknown, the newest is
 * judged.
 */
export const risk = takingClusterFile(ofRing, async (cluster, _, flags) => {
  const { knownBuilders, readCluster } = await import('../cluster.js');
  const snapshot = await readCluster(cluster.path, { dir: cluster.dir, usagePath: flags.usagePath });
  const known = orRefusal(() => knownBuilders(snapshot, { now: new Date() }));
  const outcome = await forEachRing(cluster, (path, name) =>
    riskOf(
      path,
      { ...flags, usagePath: snapshot.usageName },
      known instanceof BuilderError ? undefined : known.builders[name],
    ),
  );
  const unread = warningsFrom({
    RING_UNCHECKED:
      known instanceof BuilderError &&
      `These figures go by the last \`sync\`, and not by the inventory. ${known.message}`,
  });
  return { ...outcome, warnings: [...unread, ...(outcome.warnings ?? [])] };
});

/** `asKnown` is the builder with what its cluster says of its disks. */
async function riskOf(path: string, flags: Flags<typeof OPTIONS>, asKnown?: Builder): Promise<Outcome> {
  const given = await readFillOptions(flags);
  const { builder, warnings } = await inspectRing(path);
  const { usage, ...limits } = given.optionsFor(path, builder);
  const known = asKnown ?? withAbsencesIn(usage, path, builder).builder;
  const report = assessRisk(
    decoding(path, () => ringAsKnown(known, secondsOf())),
    { ...flags, onProgress: showProgress },
  );
  const rebuilds = usage ? assessRebuilds(builder, { usage, ...limits, onProgress: showProgress }) : null;
  const ofFill = usage ? assessFill(builder, { usage, ...limits }).warnings : [];
  return {
    json: { ...report, rebuilds },
    text: () =>
      blocks(
        riskText(report, {
          showPeers: Boolean(flags.peers),
          hasClock: !isRingAlone(builder),
          mayHideMoves: mayHideMoves(builder, secondsOf()),
        }),
        rebuildText(rebuilds ?? []),
      ),
    warnings: [
      ...warnings,
      ...report.warnings,
      ...warnOfDownDevices(builder, secondsOf(), 0),
      ...warnOfCatchingUp(builder, secondsOf()),
      ...warnOfRebuilds(rebuilds ?? []),
      ...ofFill,
      ...given.warnings,
    ],
  };
}
