import { createHash } from 'node:crypto';

export const md5Of = (bytes) => createHash('md5').update(bytes).digest('hex');

function diskLines(name, disk) {
  const {
    mounted = true,
    size = 8e12,
    used = 4e12,
    serial,
    fileSystem,
    ending = 'done',
    updates = [],
    ...folders
  } = disk;
  const kib = [size, used, size - used].map((bytes) => Math.round(bytes / 1024));
  const facts = [serial && `serial=${serial}`, fileSystem && `filesystem=${fileSystem}`].filter(Boolean);
  const lists = Object.entries(folders).map(([folder, counts]) => [
    folder,
    counts instanceof Map ? [...counts] : Object.entries(counts),
  ]);
  const contents = [
    `disk ${name} ${['mounted', `kib=${kib}`, ...facts].join(' ')}`,
    ...lists
      .filter(([, entries]) => entries.length > 0)
      .map(([folder, entries]) => `partitions ${name} ${folder} ${entries.map((entry) => entry.join(':')).join(' ')}`),
    ...updates.map((folder) => `updates ${name} ${folder}`),
  ];
  return [
    `folder ${name}`,
    ...(mounted ? contents : [`disk ${name} unmounted`]),
    ...(ending ? [`${ending} ${name}`] : []),
  ];
}

/**
 * What the `probe` script prints. `rings` has MD5s by file name, and a disk has suffix counts by partition under the name
 * of each data folder. test/input/probe.test.js holds this against the real script.
 */
export function hostReportText({ host, time, rings = {}, disks = {}, recon = {} }) {
  const body = [
    `ring-builder-host-report 1 ${host} ${Math.floor(time)}`,
    ...Object.entries(rings).map(([file, md5]) => `ring ${file} ${md5}`),
    ...Object.entries(recon).map(([kind, cache]) => `recon ${kind} ${JSON.stringify(cache)}`),
    ...Object.entries(disks).flatMap(([name, disk]) => diskLines(name, disk)),
    'stop\n',
  ].join('\n');
  return `${body}end ${body.length} ${md5Of(body)}\n`;
}
