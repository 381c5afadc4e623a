// Runs one ring-builder command after another, as bin/ring-builder.js runs one. Most of a short command's time is
// Node's start-up, which the tests so pay only once.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { main } from '../../packages/ring-builder/dist/cli.js';
import { receive, send } from './resident.js';

async function run({ args, cwd }) {
  const printed = { stdout: '', stderr: '' };
  for (const name of Object.keys(printed)) {
    process[name].removeAllListeners('error').write = (text, done) => {
      printed[name] += text;
      if (done) process.nextTick(done);
      return true;
    };
  }
  process.chdir(cwd);
  process.exitCode = 0;
  // A command takes this as the time at which it was started.
  Object.defineProperty(performance, 'timeOrigin', { value: Date.now(), configurable: true });
  await main(args);
  // A process ends when it has nothing left to wait for, so a forgotten timer or socket hangs this as it would that.
  await new Promise(setImmediate);
  await once(process, 'beforeExit');
  process.chdir('/');
  return { status: process.exitCode ?? 0, ...printed };
}

/** A shell has no JSON, so bin/ring-builder names a folder, where the command and its output are files. */
async function runForShell(folder) {
  const [cwd, ...args] = readFileSync(join(folder, 'command'), 'utf8').split('\0').slice(0, -1);
  const { status, ...printed } = await run({ args, cwd });
  for (const [name, text] of Object.entries(printed)) writeFileSync(join(folder, name), text);
  return status;
}

for (let request = receive(3); request; request = receive(3))
  send(4, await (typeof request === 'string' ? runForShell(request) : run(request)));
