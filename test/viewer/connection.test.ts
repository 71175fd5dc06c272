import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer as createHttpServer, request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { describeInBrowser } from '../support/browser.js';
import { scratchFolder } from '../support/daemon.js';
import { createWarmServer } from '../support/threads.js';
import { blockNrrd, eventually, put, visit } from './support.js';

const data = scratchFolder();

async function start(options) {
  const daemon = createWarmServer({ port: 0, threads: 2, token: 'se+cret', ...options });
  onTestFinished(() => daemon.close());
  return { daemon, ...(await daemon.listen()) };
}

/** Serves a daemon under /imaging/, and nothing elsewhere. */
async function prefixProxy(port) {
  const inner = (url) => /^\/imaging(\/.*)/.exec(url)?.[1];
  const proxy = createHttpServer(({ url, headers }, response) => {
    if (!inner(url)) return response.writeHead(404).end();
    request({ host: '127.0.0.1', port, path: inner(url), headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).end();
  });
  proxy.on('upgrade', ({ url, headers }, socket) => {
    if (!inner(url)) return socket.destroy();
    const upstream = connect(port, '127.0.0.1');
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    upstream.write(`GET ${inner(url)} HTTP/1.1\r\n${lines.join('')}\r\n`);
    for (const [from, to] of [
      [socket, upstream],
      [upstream, socket],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}/imaging/`;
}

describeInBrowser('the connection', () => {
  test('behind a path prefix and without WebGL, the token is asked for and a daemon with no data shows the demo', async () => {
    const { port } = await start();
    const { page, solid, press, shown } = await visit(`${await prefixProxy(port)}#token=wrong`);
    expect(await page.getByRole('alert').textContent()).toContain('not accepted');
    await page.getByLabel('Token').fill('se+cret');
    await press('Connect');
    await shown();
    expect((await solid.bright()).count).toBeGreaterThan(1000);
    expect(await page.evaluate(() => document.createElement('canvas').getContext('webgl'))).toBeNull();
  });

  test('after a restart of the daemon the views are as they were, and what is gone is told', async () => {
    put(data, 'block.nrrd', blockNrrd());
    const { daemon, port, httpUrl } = await start({ data });
    const { page, solid, axial, press, shown } = await visit(`${httpUrl}/#token=se+cret&open=block.nrrd`);
    const state = () => page.getByRole('status').textContent();
    await shown();
    await press('From left');
    await axial.canvas.press('ArrowUp');
    await eventually(axial.heading).toBe('Axial|17 / 30');

    await daemon.close();
    await eventually(state).toBe('Reconnecting…');
    await page.getByText('The server cannot be reached').waitFor();
    await axial.canvas.press('ArrowUp');
    const second = await start({ data, port });
    await eventually(state).toBe('Connected');
    await eventually(axial.heading).toBe('Axial|18 / 30');
    await solid.canvas.press('+');
    await shown();
    expect(await solid.letters()).toBe('A|P|S|I');
    expect((await solid.bright()).count).toBeGreaterThan(0);

    await second.daemon.close();
    rmSync(join(data, 'block.nrrd'));
    await start({ data, port });
    await page.getByText('block.nrrd must be opened again').waitFor();
    await eventually(() => page.locator('canvas').count()).toBe(0);
    await eventually(state).toBe('Connected');
  });
});
