import type { NamedBuilders } from '../../analysis/stopping/ok-to-stop.js';
import { okToStop, planBatches } from '../../analysis/stopping/ok-to-stop.js';
import { requireRing, withCoding } from '../../builder/builder.js';
import { isRingAlone } from '../../builder/in-flight.js';
import { inspectServed } from '../../io/inspect.js';
import { readKind } from '../../io/read.js';
import { tryReadUsage, withAbsencesIn } from '../../io/usage-file.js';
import type { Coding } from '../../model/erasure-code.js';
import { matchDevices } from '../../model/selector.js';
import type { Warning } from '../../notices/errors.js';
import { badInput } from '../../notices/errors.js';
import { aNumber, aSwitch, defineCommand } from '../command.js';
import { CODE_OPTIONS, DIR, FILL_OPTIONS } from '../shared-options.js';
import { stopText } from '../views/stopping.js';

export const okToStopCommand = defineCommand({
  name: 'ok-to-stop',
  mayTakeLong: true,
  operands: '<file> [selector]...',
  summary:
    'Say whether hosts or disks may be stopped now. It takes a builder, a ring or a cluster file, and exits 1 for no.',
  examples: [
    'ok-to-stop objects.builder 10.0.1.1 10.0.1.2',
    'ok-to-stop cluster.yaml rack=a1 --dir /srv/rings',
    'ok-to-stop cluster.yaml --batches --json',
  ],
  options: {
    batches: aSwitch('List groups of hosts to restart one after another: of all hosts, or of those selected'),
    keep: aNumber('count to keep', 'The replicas, or different fragments, that every partition must keep'),
    ...DIR,
    usagePath: {
      ...FILL_OPTIONS.usagePath,
      describe: "A usage file, in place of a cluster file's. A disk that is unmounted or almost empty counts as absent",
    },
    ...CODE_OPTIONS,
  },
  async run([path, ...selectors], { batches, ...flags }) {
    if (!batches && selectors.length === 0)
      throw badInput('Give a selector for what is to be stopped, or pass --batches.');
    const { builders, warnings, oldestReportAt = null } = await readBuilders(path, selectors, flags);
    const report = batches ? planBatches(builders, selectors, flags) : okToStop(builders, selectors, flags);
    const hasClock = !Object.values(builders).some(isRingAlone);
    return {
      json: { ...report, oldestReportAt },
      text: () => stopText(report, { selectors, hasClock, oldestReportAt }),
      warnings: [...warnings, ...report.warnings],
      exitCode: report.ok ? 0 : 1,
    };
  },
});

async function readBuilders(
  path: string,
  selectors: readonly string[],
  { dir, usagePath, ...coding }: { dir?: string; usagePath?: string } & Partial<Coding>,
): Promise<{ builders: NamedBuilders; warnings: Warning[]; oldestReportAt?: string | null }> {
  const hasCoding = (coding.erasureCode ?? coding.duplication) !== undefined;
  // A damaged builder must be reported as one, and not as an invalid cluster file.
  const isOfCluster = readKind(path) === undefined && !/\.(builder|ring|gz)$/.test(path);
  if (isOfCluster) {
    if (hasCoding) throw badInput('A cluster file gives the erasure code of each ring itself.');
    const { readCluster, knownBuilders } = await import('../cluster.js');
    const snapshot = await readCluster(path, { dir, usagePath });
    const known = knownBuilders(snapshot, { now: new Date() });
    const hasDevices = (host: string): boolean =>
      Object.values(known.builders).some(({ devices }) => matchDevices(devices, host).length > 0);
    const client = snapshot.cluster.clients?.find((host) => selectors.includes(host) && !hasDevices(host));
    if (client)
      throw badInput(`${client} is a client and holds no data, so the rings have no say in stopping it. Leave it out.`);
    return known;
  }
  if (dir !== undefined) throw badInput('--dir is for a cluster file.');
  const served = await inspectServed(path);
  const { usage, warnings: ofUsage } = await tryReadUsage(usagePath);
  const measured = withAbsencesIn(usage, path, served.builder, served.builder.strict ? 'a fresh figure' : 'none');
  const { builder } = measured;
  const warnings = [...served.warnings, ...ofUsage, ...measured.warnings];
  if (!hasCoding) return { builders: { [path]: builder }, warnings };
  const { erasureCode, duplication } = withCoding(requireRing(builder), coding).provenance;
  return { builders: { [path]: { ...builder, erasureCode, duplication } }, warnings };
}
