// The timer and the pipeline of docs/cluster-file.md, run as they stand there, but for their folders.
import { mkdirSync, rmSync } from 'node:fs';
import { load } from 'js-yaml';
import { readRing } from 'ring-builder';
import { expect } from 'vitest';
import { blocksIn, readPage, shellIn } from '../support/docs.js';
import { test } from '../support/harness.js';
import { csvOf, DISKS } from '../support/site.js';

const PAGE = 'docs/cluster-file.md';
const [CLUSTER, WORKFLOW] = blocksIn(PAGE, 'yaml');
const [TIMER_SCRIPT, GIT_SET_UP] = blocksIn(PAGE, 'sh');
const GIT = 'git -c user.name=operator -c user.email=operator@localhost';

const within = (folder, text) =>
  text.replaceAll('/srv/www/rings', folder.path('www')).replaceAll('/srv/reports', folder.path('reports'));

function writeCluster(folder, place) {
  for (const name of ['www', 'reports', place]) mkdirSync(folder.path(name));
  folder.write(`${place}/cluster.yaml`, within(folder, CLUSTER));
  folder.write(`${place}/disks.csv`, csvOf(DISKS));
}

/** As a runner would: in a fresh checkout, and after a failure only the steps that run always. Returns the first failure. */
function runJob(folder, name, branch) {
  shellIn(folder.root, `rm -rf runner && git clone --quiet --branch ${branch} origin.git runner`);
  let failure = 0;
  for (const step of load(WORKFLOW).jobs[name].steps) {
    if (!step.run || (failure !== 0 && step.if !== 'always()')) continue;
    const script = within(folder, step.run).replace(/^gh pr comment .* --body-file (\S+)/, 'cp $1 ../comment');
    const { status } = shellIn(folder.path('runner'), script, { expected: [0, 1, 2, 3] });
    if (step.run.startsWith('gh ')) expect(status).toBe(0);
    failure ||= status;
  }
  return failure;
}

test('the pipeline takes a swap, a held change and its consent, and survives a revert', ({ folder, needs }) => {
  needs('a git checkout');
  writeCluster(folder, 'desk');
  const atDesk = (script) => shellIn(folder.path('desk'), script).stdout;
  const live = () => readRing(folder.path('www/object.ring'));
  const comment = () => String(folder.read('comment'));
  const propose = (edit) => {
    atDesk(
      `git pull --quiet origin main && ${edit} && git add . && ${GIT} commit --allow-empty -m edit && git push origin +HEAD:request`,
    );
    return runJob(folder, 'plan', 'request');
  };
  const merge = () => {
    atDesk('git push origin HEAD:main');
    return runJob(folder, 'sync', 'main');
  };

  atDesk(`git init --bare ../origin.git && git init -b main && git remote add origin ../origin.git\n${GIT_SET_UP}`);
  expect(atDesk('ring-builder sync cluster.yaml --create && git add . && git diff --cached object.builder')).toMatch(
    /^\+4,096 partitions/m,
  );
  atDesk(`${GIT} commit -m start`);
  expect([merge(), live().version]).toEqual([0, 1]);

  expect(propose('sed -i s/Z1-1-sda/NEW/ disks.csv')).toBe(0);
  expect(comment()).toContain('1 device swapped');
  // A push that is refused publishes nothing, and a copy that has failed is made good by the next run.
  const hook = folder.path('origin.git/hooks/pre-receive');
  atDesk('git push origin HEAD:main');
  atDesk(`echo 'exit 1' > ${hook} && chmod +x ${hook}`);
  expect([runJob(folder, 'sync', 'main'), live().version]).toEqual([1, 1]);
  rmSync(hook);
  const block = folder.write('www/object.ring.lock', '');
  expect([runJob(folder, 'sync', 'main'), live().version]).toEqual([2, 1]);
  rmSync(block);
  expect([runJob(folder, 'sync', 'main'), live().version]).toEqual([0, 2]);

  // A fresh checkout has the history, which `diff`, `rollback`, the audit and the usage's estimates need.
  expect(
    atDesk(
      'git pull --quiet origin main && ring-builder diff object.history/1.ring object.ring && ring-builder history object.builder',
    ),
  ).toContain('serial NEW');

  // It is merged against the check, together with a death, whose repair must reach the nodes.
  expect(propose('sed -i s/6200/6020/ cluster.yaml && sed -i s/Z2-1-sda,/\\&failed/ disks.csv')).toBe(1);
  expect(comment()).toMatch(/Held:.*port 6200 → 6020/);
  expect([merge(), live().version, live().devices.length, live().devices[0].port]).toEqual([3, 3, 23, 6200]);
  const [id] = /address-changed-\w+/.exec(comment());
  expect(propose(`echo 'accept: [${id}]' >> cluster.yaml`)).toBe(0);
  expect([merge(), live().version, live().devices[0].port]).toEqual([0, 4, 6020]);

  const bytes = folder.read('www/object.ring');
  expect(propose(`${GIT} revert --no-commit HEAD`)).toBe(1);
  expect(merge()).toBe(2);
  expect(folder.read('www/object.ring')).toEqual(bytes);
  const [advice] = /ring-builder recover [^`]+/.exec(comment());
  expect(propose(advice), comment()).toBe(0);
  expect([merge(), live().version, live().devices[0].port]).toEqual([0, 4, 6020]);
});

test("the pipeline's plan does not run for a fork", () => {
  const { plan, sync } = load(WORKFLOW).jobs;
  const runs = (condition, event_name, from) => {
    const event = { pull_request: { head: { repo: { full_name: from } } } };
    return new Function('github', `return ${condition}`)({ event_name, event, repository: 'ours' });
  };
  expect([plan, sync].map((job) => runs(job.if, 'pull_request', 'ours'))).toEqual([true, false]);
  expect([plan, sync].map((job) => runs(job.if, 'pull_request', 'theirs'))).toEqual([false, false]);
});

test('the timer publishes, writes its gauges in its own folder, and hands out the repairs of a held run', ({
  folder,
}) => {
  writeCluster(folder, 'rings');
  folder.run('sync rings/cluster.yaml --create');
  folder.write('rings/sync.sh', TIMER_SCRIPT);
  const gaugesOfRun = (status = 0) => {
    shellIn(folder.path('rings'), /ExecStart=(.*)/.exec(readPage(PAGE))[1], { expected: [status] });
    return String(folder.read('rings/rings.prom'));
  };
  expect(gaugesOfRun()).toContain('ring_builder_published_version{ring="object"} 0');
  expect(gaugesOfRun()).toContain('ring_builder_published_version{ring="object"} 1');

  folder.write('rings/disks.csv', csvOf(DISKS.slice(0, -1)).replace('Z1-1-sda,', '$&failed'));
  expect(gaugesOfRun(3)).toContain('\nring_builder_held 1\n');
  expect(readRing(folder.path('www/object.ring')).version).toBe(2);
});
