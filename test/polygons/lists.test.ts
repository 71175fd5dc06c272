import { expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { square } from './support.js';

const { server, newClient } = await startDaemon();
const small = await startDaemon({ threads: 1, limits: { memoryBytes: 9_000_000 } });

test('a list reads back as it was given', async () => {
  const given = {
    ...square(2.5),
    lines: [0, 2],
    normals: [0, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0, 0],
    colors: [1, 2, 3, 4, 5, 6, 7, 8, 9, 255, 0, 128],
  };
  const list = await server.createVertexCallList(given);
  expect(list.params).toEqual({
    space: 'volume',
    vertexCount: 4,
    triangleCount: 2,
    lineCount: 1,
    hasNormals: true,
    hasColors: true,
    bounds: { min: [-8, -8, 2.5], max: [8, 8, 2.5] },
  });
  const arrays = await list.getArrays();
  for (const [name, numbers] of Object.entries(given)) expect([...arrays[name]]).toEqual(numbers);
  expect((await server.createVertexCallList(arrays)).params).toEqual(list.params);
});

test('a list larger than a message goes both ways, with progress', async () => {
  const positions = new Float32Array(3 * 1_500_000).map((_, at) => at / 64);
  const triangles = Uint32Array.of(0, 1, 1_499_999);
  const progress = [];
  const list = await server.createVertexCallList({ positions, triangles }, { onProgress: (at) => progress.push(at) });
  expect(progress).toEqual(progress.toSorted((a, b) => a - b));
  expect(progress.slice(-2)).toEqual([99, 100]);
  expect(list.params.bounds.max).toEqual([...positions.subarray(-3)]);
  const arrays = await list.getArrays();
  expect(Buffer.from(arrays.positions.buffer).equals(Buffer.from(positions.buffer))).toBe(true);
  expect(arrays.triangles).toEqual(triangles);
});

test.each([
  [{ triangles: [0, 1, 4] }, /triangles\[2\] is 4, and there are 4 vertices/],
  [{ lines: Uint32Array.of(0, 1, 2, 9) }, /lines\[3\] is 9/],
  [{ triangles: Int32Array.of(0, 1, -1) }, /triangles\[2\] is -1/],
  [{ triangles: [0, 1, 1.5] }, /triangles\[2\] is 1.5/],
  [{ triangles: [0, 1, 2 ** 32] }, /triangles\[2\]/],
  [{ triangles: [0, 1] }, /multiple of 3/],
  [{ triangles: undefined }, /needs triangles or lines/],
  [{ positions: new Float32Array(12).fill(NaN, 7) }, /positions\[7\] is NaN/],
  [{ positions: [[0, 0, 0]] }, /positions\[0\]/],
  [{ positions: undefined }, /flat array/],
  [{ normals: [0, 0, 1] }, /3 a vertex/],
  [{ colors: new Array(12).fill(256) }, /0 to 255/],
  [{ colours: [] }, /"colours" is not part/],
  [{ space: 'ras' }, /space/],
])('bad arrays are refused by name: %j', async (change, message) => {
  const error = await failureOf(server.createVertexCallList({ ...square(0), ...change }));
  expect(error).toMatchObject({ code: 'invalid-argument', message: expect.stringMatching(message) });
});

test('a list past the limit is refused before anything is sent', async () => {
  const shape = {
    space: 'volume',
    vertexCount: 2 ** 40,
    triangleCount: 0,
    lineCount: 0,
    hasNormals: false,
    hasColors: false,
  };
  expect((await failureOf(server.connection.call('beginMesh', shape))).code).toBe('limit-exceeded');
});

test('a list that is released, or of another client, cannot be shown', async () => {
  const [engine, other] = [await server.createRenderEngine(), await newClient()];
  const [released, foreign] = [
    await server.createVertexCallList(square(0)),
    await other.createVertexCallList(square(0)),
  ];
  await released.releaseSessionResources();
  for (const list of [released, foreign]) {
    expect((await failureOf(engine.setRenderParams({}, { lists: [list] }))).code).toBe('not-found');
  }
  expect((await failureOf(released.getArrays())).code).toBe('not-found');
});

test("lists count against the daemon's memory until nothing shows them", async () => {
  const big = { positions: new Float32Array(3 * 300_000), lines: [0, 1] };
  const engine = await small.server.createRenderEngine();
  expect((await failureOf(small.server.createVertexCallList({ ...big, lines: [0, 1e6] }))).code).toBe(
    'invalid-argument',
  );
  const list = await small.server.createVertexCallList(big);
  expect((await failureOf(engine.setRenderParams({}, { lists: [list, list] }))).code).toBe('limit-exceeded');
  await engine.setRenderParams({}, { lists: [list] });
  await list.releaseSessionResources();
  expect((await failureOf(small.server.createVertexCallList(big))).details).toMatchObject({ bytesNeeded: 3_600_008 });
  await engine.releaseSessionResources();
  await Promise.all([big, big].map((each) => small.server.createVertexCallList(each)));
});
