import fs from 'node:fs';
import {
  countHosts,
  FIRST_NAMES,
  type FirstRing,
  firstRings,
  formatFirstFile,
  replicasFor,
} from '../../cluster-file/first-file.js';
import { type DiskRow, describeLeftOut, disksInReports, formatRows } from '../../input/inventory/from-hosts.js';
import { readEvidence } from '../../io/evidence-files.js';
import { asIoError, attempt, exists } from '../../io/files.js';
import type { HostReport } from '../../model/host-report.js';
import { BuilderError, badInput, type Warning, warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { counted, listed } from '../../text/words.js';
import { aSwitch, defineCommand } from '../command.js';
import { noteChangedFiles } from '../output.js';

export const init = defineCommand({
  name: 'init',
  operands: '<folder>',
  summary:
    "Start a cluster from a folder of `probe`'s reports. It writes disks.csv and cluster.yaml into the current folder.",
  examples: ['init hosts --swift', 'init hosts'],
  options: { swift: aSwitch("Make Swift's three rings, with their ports, hash and file format") },
  async run([folder], { swift = false }) {
    const { cluster, inventory, published } = FIRST_NAMES;
    const existing = [inventory, cluster].filter((name) => exists(name));
    if (existing.length > 0)
      throw new BuilderError(
        'FILE_EXISTS',
        `This folder has ${listed(existing)} already, and \`init\` overwrites nothing. To add a host, run \`inventory\` on its report.`,
      );
    const { reports, warnings: ofReports } = await readHostReports(folder);
    const { rows, leftOut, warnings: ofDisks } = disksInReports(reports, '1');
    if (rows.length === 0) {
      const advice = 'Mount each disk on a folder under /srv/node, or give `probe` another place with --devices.';
      throw badInput(
        [`The reports in ${printable(folder)} show no data disk.`, ...describeLeftOut(leftOut), advice].join(' '),
      );
    }
    const [rings, replicas] = [firstRings(rows, swift), replicasFor(rows)];
    const clients = reports.flatMap(({ host, disks }) => (disks.length === 0 ? host : []));
    const text = formatFirstFile({ rings, replicas, reports: folder, swift: swift ? { clients } : undefined });
    writeNew({ [inventory]: formatRows(rows), [cluster]: text }, published);
    return {
      json: { written: [inventory, cluster], devices: rows, leftOut, rings, clients },
      text: () => [
        `Wrote ${inventory}: ${counted(rows.length, 'disk')} on ${counted(countHosts(rows), 'host')}.`,
        ...describeLeftOut(leftOut),
        ...(clients.length > 0
          ? [`Without disks${swift ? ', and so listed as clients' : ''}: ${listed(clients, 10)}.`]
          : []),
        `Wrote ${cluster}: ${listed(rings.map(describeRing))}, with ${counted(replicas, 'replica')}.`,
        `A report knows no zones, so every disk is in zone 1, and replicas are kept apart by host alone. If hosts share a room, a switch or power, give each such group its own number in the first column of ${inventory}.`,
        `Next: ring-builder sync ${cluster} --create`,
      ],
      warnings: [...ofReports, ...ofDisks, ...warnOfStart(reports, rows, swift)],
    };
  },
});

/** The whole reports in a folder. */
async function readHostReports(folder: string): Promise<{ reports: HostReport[]; warnings: Warning[] }> {
  const { reports: input, warnings } = await readEvidence({ reports: folder });
  const all = input.status === 'present' ? [...input.value.hosts.values()] : [];
  const reports = all.filter(({ fault }) => !fault);
  const causes = [...(input.status === 'lost' ? [input.reason] : []), ...warnings].map(({ message }) =>
    message.replace(/ Such a report proves nothing.*/s, ''),
  );
  if (reports.length === 0)
    throw badInput(
      [`${printable(folder)} has no whole host report.`, ...causes, 'Make one on each host with `probe`.'].join(' '),
    );
  return {
    reports,
    warnings: warningsFrom({
      REPORTS_UNREADABLE:
        causes.length > 0 &&
        `${causes.join(' ')} The disks in such a file are left out. Probe that host again, and add it with \`inventory\`.`,
    }),
  };
}

/** Writes all of the files or none, and makes the folder. */
function writeNew(files: Readonly<Record<string, string>>, folder: string): void {
  const written: string[] = [];
  try {
    for (const [name, text] of Object.entries(files)) {
      const file = fs.openSync(name, 'wx');
      written.push(name);
      fs.writeFileSync(file, text);
      fs.closeSync(file);
    }
    fs.mkdirSync(folder, { recursive: true });
  } catch (error) {
    for (const name of written) attempt(() => fs.unlinkSync(name));
    throw asIoError(error, `write ${listed([...Object.keys(files), folder])}`);
  }
  noteChangedFiles();
}

function describeRing({ name, partPower, select }: FirstRing): string {
  return `${name} (part power ${partPower}${select ? `, on ${select.class}` : ''})`;
}

function warnOfStart(reports: readonly HostReport[], rows: readonly DiskRow[], forSwift: boolean): Warning[] {
  const hasData = ({ disks }: HostReport): boolean =>
    disks.some(({ partitions }) => Object.keys(partitions).length > 0);
  const inUse = reports.filter(hasData).map(({ host }) => host);
  const runsSwift = reports.some(
    ({ rings, recon }) => Object.keys(recon).length > 0 || Object.keys(rings).some((file) => file.endsWith('.ring.gz')),
  );
  return warningsFrom({
    HOSTS_HAVE_DATA:
      inUse.length > 0 &&
      `Swift has data on ${listed(inUse, 3)} already, and new rings would look for it in other places. To take over a running cluster, use \`import-swift\` instead.`,
    NOT_FOR_SWIFT:
      !forSwift &&
      runsSwift &&
      'The hosts seem to run Swift, which cannot use this ring. Delete both files, and run `init` again with --swift.',
    FEW_HOSTS:
      countHosts(rows) < 3 &&
      `The disks are on ${counted(countHosts(rows), 'host')}, so losing one host costs most or all copies of some data. Add hosts before you rely on this cluster.`,
  });
}
