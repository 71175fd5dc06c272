import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll } from 'vitest';
import { scratchFolder } from '../../support/daemon.js';

const PROGRAM = '/usr/sbin/Orthanc';
const PLUGIN = '/usr/share/orthanc/plugins/libOrthancDicomWeb.so';

export const hasOrthanc = existsSync(PROGRAM) && existsSync(PLUGIN);

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** An empty Orthanc that answers only this machine, until the file's tests end. Await it at the top of a test file. */
export async function startOrthanc(username, password) {
  const folder = scratchFolder();
  const port = await freePort();
  const settings = {
    ...{ HttpPort: port, RemoteAccessAllowed: false, DicomServerEnabled: false, Plugins: [PLUGIN] },
    ...{ StorageDirectory: folder, IndexDirectory: folder, SyncStorageArea: false, DefaultEncoding: 'Utf8' },
    ...{ AuthenticationEnabled: true, RegisteredUsers: { [username]: password }, DicomWeb: { Enable: true } },
  };
  writeFileSync(join(folder, 'orthanc.json'), JSON.stringify(settings));
  const child = spawn(PROGRAM, [join(folder, 'orthanc.json')], { stdio: 'ignore' });
  const ended = once(child, 'exit');
  afterAll(() => child.kill('SIGKILL') && ended);

  const root = `http://127.0.0.1:${port}`;
  const headers = { authorization: `Basic ${btoa(`${username}:${password}`)}` };
  while (!(await fetch(`${root}/system`, { headers }).catch(() => undefined))?.ok) {
    if (child.exitCode !== null) throw new Error(`Orthanc ended with ${child.exitCode}.`);
    await sleep(50);
  }
  const store = async (files) => {
    for (const body of files) {
      const reply = await fetch(`${root}/instances`, { method: 'POST', headers, body });
      if (!reply.ok) throw new Error(await reply.text());
      await reply.arrayBuffer();
    }
  };
  return { url: `${root}/dicom-web`, store };
}
