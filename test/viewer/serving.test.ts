import { expect, test } from 'vitest';
import { startDaemon } from '../support/daemon.js';

const { httpUrl } = await startDaemon();

test('the page and its files need no token, and allow no inline or foreign code', async () => {
  const page = await fetch(httpUrl);
  expect(page.headers.get('content-type')).toContain('text/html');
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  const assets = [...(await page.text()).matchAll(/(?:src|href)="([^"]+)"/g)].map(([, address]) => address);
  expect(assets.length).toBeGreaterThan(1);
  for (const address of assets) {
    expect(address).toMatch(/^\.\/assets\//);
    expect((await fetch(new URL(address, httpUrl))).status).toBe(200);
  }
});

test.each(['nothing.js', '..%2Findex.html', '..%2F..%2Fserver%2Findex.js'])(
  'the asset %s is not found',
  async (name) => {
    expect((await fetch(`${httpUrl}/assets/${name}`)).status).toBe(404);
  },
);
