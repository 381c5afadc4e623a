import type { RingPublication } from '../../io/cluster/publish.js';
import type { BuilderErrorCode } from '../../notices/catalogue.js';
import { BuilderError } from '../../notices/errors.js';
import { defineCommand } from '../command.js';
import { writing } from '../editing.js';
import { DIR } from '../shared-options.js';

export const publishCommand = defineCommand({
  name: 'publish',
  operands: '<cluster-file> [folder]',
  summary:
    'Put the newest rings into the folder that nodes load from. That is "published", or where that is a URL, the folder that you give.',
  examples: ['publish cluster.yaml', 'publish cluster.yaml /srv/www/rings --dir /srv/rings'],
  options: DIR,
  async run([path, folder], { dir }) {
    const { publishCluster } = await import('../../io/cluster/publish.js');
    const { written, ...report } = await writing(async (store) => {
      const published = await publishCluster(path, { ...store, dir, folder });
      return { ...published, written: published.rings.flatMap((ring) => ring.written) };
    });
    const refusals = report.rings.flatMap(({ name, refusal }) =>
      refusal ? { code: refusal.code, message: `Ring ${name} is not published. ${refusal.message}` } : [],
    );
    if (refusals.length > 0 && written.length === 0)
      throw new BuilderError(refusals[0].code as BuilderErrorCode, refusals.map(({ message }) => message).join('\n'));
    return {
      json: report,
      text: () => report.rings.map((ring) => `${ring.name}: ${outcomeOf(ring, report.folder)}.`),
      warnings: [...refusals, ...report.warnings],
      exitCode: refusals.length > 0 ? 3 : 0,
    };
  },
});

function outcomeOf({ version, written, refusal }: RingPublication, folder: string): string {
  if (refusal) return 'not published';
  if (version === 0) return 'has no ring yet';
  return written.length > 0 ? `published version ${version} in ${folder}` : `version ${version} is published already`;
}
