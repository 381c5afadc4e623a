import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { readBuilder, saveNewBuilder } from 'ring-builder';
import { test as base, expect } from 'vitest';
import { hasReleases } from './released.js';
import { hasSwift, onPath, pythonHas, QUICK_ENV, runCommand } from './tools.js';

export const SHARED = process.env.RING_SHARED_DIR;

const NEEDS = {
  'the shared data (RING_SHARED_DIR)': () => Boolean(SHARED) && existsSync(SHARED),
  Swift: hasSwift,
  "Swift's servers": () => hasSwift() && Boolean(onPath('swift-proxy-server') && onPath('swift-object-server')),
  Chromium: () => Boolean(onPath('chromium')),
  nginx: () => existsSync('/usr/sbin/nginx'),
  promtool: () => Boolean(onPath('promtool')),
  ShellCheck: () => Boolean(onPath('shellcheck')),
  scipy: () => pythonHas('scipy'),
  "Python's msgpack": () => pythonHas('msgpack'),
  Python: () => pythonHas('pty'),
  'the git history': hasReleases,
  'a git checkout': () => spawnSync('git', ['rev-parse', 'HEAD']).status === 0,
};
const found = new Map();

/** A temporary folder to run commands in. */
class Folder {
  #children = [];

  constructor(parent = tmpdir()) {
    this.root = mkdtempSync(join(parent, 'ring-test-'));
  }

  path = (...parts) => join(this.root, ...parts);
  read = (name) => readFileSync(this.path(name));
  has = (name) => existsSync(this.path(name));
  builder = (name = 'x.builder') => readBuilder(this.path(name));
  save = (builder, name = 'x.builder') => saveNewBuilder(this.path(name), builder);

  write(name, contents) {
    writeFileSync(this.path(name), contents);
    return this.path(name);
  }

  /** A new folder with these files, which the caller removes. */
  copy(names) {
    const other = new Folder(dirname(this.root));
    for (const name of names) other.write(name, this.read(name));
    return other;
  }

  /** Runs ring-builder. A command is a list of words, or one string to split at its spaces. */
  run(command, options) {
    const args = typeof command === 'string' ? command.split(' ') : command;
    return runCommand(args, { cwd: this.root, ...options });
  }

  json(command, options) {
    return JSON.parse(
      this.run(typeof command === 'string' ? `${command} --json` : [...command, '--json'], options).stdout,
    );
  }

  /** Expects exit 2 with one message, no stack trace and no file changed. Returns the message. */
  refuses(command, options) {
    const before = this.snapshot();
    const { stdout, stderr } = this.run(command, { ...options, expected: [2] });
    expect(stdout).toBe('');
    expect(stderr).toMatch(/^Error: /);
    expect(stderr).not.toMatch(/\n\s+at |a bug in/);
    expect(this.snapshot()).toEqual(before);
    return stderr;
  }

  /** Starts a process, which is ended with the test if it still runs. */
  start(program, args, options = {}) {
    const child = spawn(program, args.map(String), { cwd: this.root, env: QUICK_ENV, ...options });
    child.output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on('data', (chunk) => Object.assign(child, { output: child.output + chunk }));
    }
    child.ended = once(child, 'close').then(([code, signal]) => code ?? signal);
    return this.adopt(child);
  }

  /** Ends a process with the test, if it still runs. */
  adopt(child) {
    this.#children.push(child);
    return child;
  }

  snapshot() {
    const digestOf = (path) =>
      statSync(path).isFile() ? createHash('sha1').update(readFileSync(path)).digest('hex') : 'folder';
    return Object.fromEntries(
      readdirSync(this.root, { recursive: true }).map((name) => [name, digestOf(this.path(name))]),
    );
  }

  async remove() {
    for (const child of this.#children) child.kill('SIGKILL');
    await Promise.all(this.#children.map(({ ended }) => ended));
    rmSync(this.root, { recursive: true, force: true });
  }
}

export const test = base.extend({
  async folder({ task: _ }, use) {
    const folder = new Folder();
    await use(folder);
    await folder.remove();
  },
  /** For tests that would mostly wait for the disk. */
  async folderInMemory({ task: _ }, use) {
    const folder = new Folder(existsSync('/dev/shm') ? '/dev/shm' : undefined);
    await use(folder);
    await folder.remove();
  },
  /** `needs('Swift')` skips the test where Swift is absent, and says so. */
  async needs({ skip }, use) {
    await use((...words) => {
      for (const name of words.map((word) => (word === 'shared' ? Object.keys(NEEDS)[0] : word))) {
        if (!found.has(name)) found.set(name, NEEDS[name]());
        if (!found.get(name)) skip(`needs ${name}`);
      }
    });
  },
});

/** Waits for something that another process does. The limit only ends a hang. */
export function eventually(read) {
  return expect.poll(read, { timeout: 60_000, interval: 20 });
}

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}
