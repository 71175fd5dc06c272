import { expect, test } from 'vitest';
import { connect } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';

const { server, newClient, daemon } = await startDaemon();
const makeVolume = (client) => client.createVolume(Int16Array.of(7, 9), { dimension: [2, 1, 1], spacing: [1, 1, 1] });

test('a shared volume outlives its maker with those who opened it, and its ticket does not', async () => {
  const maker = await newClient();
  const share = await maker.share(await makeVolume(maker));
  const volume = await server.openSharedVolume(share.ticket);
  await share.releaseSessionResources();
  await maker.close();
  expect(await volume.getVoxel([1, 0, 0])).toBe(9);
  expect((await failureOf(server.openSharedVolume(share.ticket))).code).toBe('not-found');
});

test('a channel without rights opens what is shared with it, and nothing else', async () => {
  const guest = await connect(daemon.openChannel({ paths: [], readOnly: true }));
  const { ticket } = await server.share(
    await server.createVertexCallList({ positions: [0, 0, 0, 1, 2, 3], lines: [0, 1] }),
  );
  expect((await guest.openSharedVertexCallList(ticket)).params.bounds.max).toEqual([1, 2, 3]);
  expect((await failureOf(guest.openSharedVolume(ticket))).code).toBe('not-found');
  await (await makeVolume(server)).save('private.nrrd');
  expect((await failureOf(guest.loadVolume('private.nrrd'))).code).toBe('forbidden');
});
