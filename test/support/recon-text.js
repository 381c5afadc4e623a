import { total } from './rings.js';

const inPython = (value) =>
  JSON.stringify(value, null, 1)
    .replace(/,\n */g, ', ')
    .replace(/\n */g, '')
    .replaceAll('"', "'")
    .replace(/\b(true|false|null)\b/g, (word) => ({ true: 'True', false: 'False', null: 'None' })[word]);

/** By question: its heading, and the answer of a server. test/swift/recon.test.js holds the real thing against the reader. */
const QUESTIONS = {
  'replication/object': [
    'on replication',
    ({ endedAt = null, failures = {}, stats = {} }) => ({
      replication_time: 0.5,
      replication_stats: {
        attempted: 100,
        failure: total(Object.values(failures).flatMap(Object.values)),
        failure_nodes: failures,
        ...stats,
      },
      replication_last: endedAt,
    }),
  ],
  'reconstruction/object': [
    'on reconstructors',
    ({ endedAt = null, reconstructedAt = endedAt, minutes = 0.5 }) => ({
      object_reconstruction_last: reconstructedAt,
      object_reconstruction_time: minutes,
    }),
  ],
  diskusage: [
    'disk usage now',
    ({ mounted = {}, space }) =>
      Object.entries(mounted).map(([device, isMounted]) => ({ device, mounted: isMounted, ...space })),
  ],
  ringmd5: [
    'ring md5sums',
    ({ rings }) => Object.fromEntries(Object.entries(rings).map(([file, md5]) => [`/etc/swift/${file}`, md5])),
  ],
};

/** What `swift-recon --verbose` prints at a time in Unix seconds. A server without `rings` does not answer. */
export function reconText(askedAt, servers) {
  const time = new Date(askedAt * 1000).toISOString().slice(0, 19).replace('T', ' ');
  const lines = Object.entries(QUESTIONS).flatMap(([question, [heading, answerOf]]) => [
    `[${time}] Checking ${heading}`,
    ...Object.entries(servers).map(([server, facts]) => {
      const answer = facts.rings ? inPython(answerOf(facts)) : '<urlopen error [Errno 111] ECONNREFUSED>';
      return `-> http://${server}/recon/${question}: ${answer}`;
    }),
  ]);
  return `--> Starting reconnaissance on ${Object.keys(servers).length} hosts (object)\n${lines.join('\n')}\n`;
}
