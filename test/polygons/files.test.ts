import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VoxcastError } from '../../client-sdk/index.js';
import { readMeshFile } from '../../server/meshes/files/read.js';
import { piecesOf } from '../../server/meshes/files/write.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { createPhantom } from '../support/phantoms.js';
import { cornersOf, CUBE, enclosedVolume, faultyEdges, square } from './support.js';

const { server, data } = await startDaemon();
const FORMATS = [
  ['stl', 'stl'],
  ['stl-ascii', 'stl'],
  ['obj', 'obj'],
];
const TETRAHEDRON = {
  space: 'patient',
  positions: Float32Array.of(0, 0, 0, 6, 0, 0, 0, 3, 0, 0, 0, 2),
  triangles: Uint32Array.of(0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2),
  lines: new Uint32Array(),
};

const written = (arrays, format) =>
  Buffer.concat(piecesOf({ arrays, format, originMm: [0, 0, 0] }).map((write) => write()));

function parse(content, name = 'mesh.stl') {
  const file = Buffer.from(content);
  const fill = async (target, position) => file.copy(target, 0, Math.min(position, file.length));
  return readMeshFile({ name, fill }, file.length, { checkpoint() {}, charge() {} });
}

test.each(FORMATS)('%s goes to the data folder and to the client, and comes back from both', async (format, ending) => {
  const volume = await createPhantom(
    server,
    { ...CUBE, center: [90, 0, -300] },
    ([x, y, z]) => 1400 - 100 * Math.hypot(x - 90, y, z + 300),
  );
  const list = await volume.extractSurface({ threshold: 0 });
  const path = `out/${format}.${ending}`;
  await list.save(path, { format });
  const exported = await list.export({ format });
  expect(readFileSync(join(data, path)).equals(exported)).toBe(true);

  const upload = await server.uploadFiles([{ name: 'unnamed', data: exported }]);
  const corners = cornersOf(await list.getArrays()).join();
  const fromJob = await server.finishJobLoadVertexCallList(await server.startJobLoadVertexCallList(path));
  for (const loaded of [fromJob, await server.loadVertexCallList(`${upload.path}/unnamed`)]) {
    expect(loaded.params).toEqual({ ...list.params, hasNormals: format === 'obj' });
    expect(cornersOf(await loaded.getArrays()).join() === corners).toBe(true);
  }
});

test('binary STL has the bytes that other programs expect', () => {
  const file = written(TETRAHEDRON, 'stl');
  expect(file.toString('latin1', 0, 80)).toMatch(/^(?!solid).*SPACE=LPS/);
  expect([file.length, file.readUInt32LE(80)]).toEqual([84 + 4 * 50, 4]);
  const facet = Array.from({ length: 12 }, (_, at) => file.readFloatLE(84 + 4 * at));
  expect(facet).toEqual([0, 0, -1, 0, 0, 0, 0, 3, 0, 6, 0, 0]);
});

test('a list in volume space is written in patient space, given its volume', async () => {
  const volume = await createPhantom(server, { ...CUBE, dimension: [2, 2, 2], center: [10, 20, 30] }, () => 0);
  const list = await server.createVertexCallList(square(1));
  expect((await failureOf(list.export())).message).toMatch(/Give its volume/);
  await list.finishJobSave(await list.startJobSave('placed.obj', { volume }));
  expect((await server.loadVertexCallList('placed.obj')).params.bounds).toEqual({
    min: [2, 12, 31],
    max: [18, 28, 31],
  });
});

test('a save that is refused leaves the folder as it was', async () => {
  const list = await server.createVertexCallList(TETRAHEDRON);
  const withLines = await server.createVertexCallList({ ...TETRAHEDRON, lines: [0, 1] });
  writeFileSync(join(data, 'kept.stl'), 'old');
  const before = readdirSync(data);
  for (const [code, saving] of [
    ['already-exists', () => list.save('kept.stl')],
    ['invalid-argument', () => withLines.save('kept.stl', { overwrite: true })],
    ['invalid-argument', () => list.save('a.ply')],
    ['invalid-argument', () => list.save('a.stl', { format: 'obj' })],
    ['forbidden', () => list.save('../a.stl')],
  ]) {
    expect((await failureOf(saving())).code).toBe(code);
  }
  expect([readdirSync(data), readFileSync(join(data, 'kept.stl'), 'utf8')]).toEqual([before, 'old']);
  expect(existsSync(join(data, '../a.stl'))).toBe(false);
  await list.save('kept.stl', { overwrite: true });
  expect((await server.loadVertexCallList('kept.stl')).params.triangleCount).toBe(4);
});

const ASCII = written(TETRAHEDRON, 'stl-ascii').toString();
const OBJ = written(TETRAHEDRON, 'obj').toString();
const BINARY = written(TETRAHEDRON, 'stl');
const patched = (patch) => {
  const copy = Buffer.from(BINARY);
  patch(copy);
  return copy;
};

test.each([
  ['binary STL that begins with "solid"', patched((file) => file.write('solid part'))],
  ['binary STL with a stray line end', Buffer.concat([BINARY, Buffer.from('\r\n')])],
  ['capitals, tabs and CRLF', ASCII.toUpperCase().replaceAll(' ', '\t').replaceAll('\n', '\r\n')],
  ['CR alone', ASCII.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\ufeff${OBJ}`, 'utf16le')],
  ['a byte-order mark', `\ufeff${ASCII}`],
  ['two solids', ASCII.replace('endfacet\n', 'endfacet\nendsolid a\nsolid b\n')],
  ['normals that are no numbers', ASCII.replace('normal 0 0 -1', 'normal -1.#IND nan NaN')],
  [
    'groups, materials, textures and no last line end',
    `mtllib a.mtl\no thing\nvt 0 0\n${OBJ.replace('f 1 3 2', 's 1\nf 1/1 3/1 2/1 # base').trim()}`,
  ],
  ['relative indices and a continued line', OBJ.replace('f 1 3 2', 'f -4 \\\n -2 -3')],
])('%s reads the same', async (_, content) => {
  expect(cornersOf(await parse(content))).toEqual(cornersOf(TETRAHEDRON));
});

test.each([[ASCII], [OBJ], [BINARY]])('a file that says it is in RAS is turned to LPS (%#)', async (content) => {
  const mesh = await parse(Buffer.from(Buffer.from(content).toString('latin1').replace('=LPS', '=RAS'), 'latin1'));
  expect(cornersOf(mesh).slice(3, 9)).toEqual([0, -3, 0, -6, 0, 0]);
  expect(enclosedVolume(mesh)).toBeCloseTo(6);
});

test('the faces of OBJ may be concave', async () => {
  const outline = [
    [4, 1],
    [1, 1],
    [1, 4],
    [0, 4],
    [0, 0],
    [4, 0],
  ];
  const vertices = [0, 2].flatMap((z) => outline.map(([x, y]) => `v ${x} ${y} ${z}`));
  const sides = outline.map((_, at) => `f ${at + 1} ${((at + 1) % 6) + 1} ${((at + 1) % 6) + 7} ${at + 7}`);
  const prism = await parse([...vertices, ...sides, 'f 1 6 5 4 3 2', 'f 7 8 9 10 11 12'].join('\n'));
  expect([faultyEdges(prism), enclosedVolume(prism)]).toEqual([[], 14]);
  const lid = await parse([...vertices, 'f 7 8 9 10 11 12'].join('\n'));
  const cones = [0, 3, 6, 9].map((at) => enclosedVolume({ ...lid, triangles: lid.triangles.subarray(at, at + 3) }));
  expect(Math.min(...cones)).toBeGreaterThan(0);
});

test.each([
  ['', 'invalid-data', /empty/],
  [BINARY.subarray(0, 200), 'invalid-data', /announces 4 triangles and holds 2/],
  [patched((file) => file.writeUInt32LE(1, 80)), 'invalid-data', /announces 1 triangles and holds 4/],
  [patched((file) => file.writeUInt32LE(2 ** 32 - 1, 80)), 'invalid-data', /truncated/],
  [patched((file) => file.writeFloatLE(NaN, 84 + 50 + 12)), 'invalid-data', /triangle 2 has the coordinate NaN/],
  [ASCII.replace('endsolid', ''), 'invalid-data', /truncated/],
  [ASCII.replace('vertex 0 3 0', 'vertex 0 3,5 0'), 'invalid-data', /line 5 has "3,5"/],
  [ASCII.replace('  vertex 0 3 0\n', ''), 'invalid-data', /line 6 has "endloop" where "vertex" belongs/],
  [OBJ.replace('f 1 3 2', 'f 1 3 5'), 'invalid-data', /line 6 names vertex "5", and 4 come before/],
  [OBJ.replace('f 1 3 2', 'f 0 1 2'), 'invalid-data', /names vertex "0"/],
  [OBJ.replace('v 6 0 0', 'v 6 0'), 'invalid-data', /line 3/],
  [OBJ.replace('v 6 0 0', 'v 0x6 0 0'), 'invalid-data', /line 3/],
  [`${OBJ}cstype bspline\n`, 'unsupported-format', /polygons/],
  ['ply\nformat ascii 1.0\n', 'unsupported-format', /neither STL nor OBJ/],
])('a broken file is refused with its fault (%#)', async (content, code, message) => {
  writeFileSync(join(data, 'broken.stl'), content);
  const error = await failureOf(server.loadVertexCallList('broken.stl'));
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
});

const meshes = fc.integer({ min: 1, max: 12 }).chain((count) => {
  const length = { minLength: 3 * count, maxLength: 3 * count };
  const coordinate = fc.float({ min: -1e6, max: 1e6, noNaN: true }).map((value) => value + 0);
  const indices = (width) =>
    fc
      .array(fc.array(fc.nat(count - 1), { minLength: width, maxLength: width }), { minLength: 1 })
      .map((all) => Uint32Array.from(all.flat()));
  return fc.record({
    space: fc.constant('patient'),
    positions: fc.array(coordinate, length).map((all) => Float32Array.from(all)),
    colors: fc.uint8Array(length),
    triangles: indices(3),
    lines: indices(2),
  });
});

test('any mesh is read as it was written, to the last bit', () =>
  fc.assert(
    fc.asyncProperty(meshes, async (mesh) => {
      expect(await parse(written(mesh, 'obj'))).toEqual(mesh);
      for (const format of ['stl', 'stl-ascii']) {
        expect(cornersOf(await parse(written({ ...mesh, lines: new Uint32Array() }, format)))).toEqual(cornersOf(mesh));
      }
    }),
    { seed: 1 },
  ));

test('an STL that is cut short anywhere is never taken for whole', async () => {
  for (const file of [BINARY, Buffer.from(ASCII.trim())]) {
    for (let length = 0; length < file.length - 5; length++) {
      expect(await failureOf(parse(file.subarray(0, length)))).toBeInstanceOf(VoxcastError);
    }
  }
});

test('a file with any bytes changed gives a sound mesh or a coded error', () => {
  const word = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom('-', '9', 'e9', '/', '\n', ' ', '\\\n', 'f ', 'l ', '#'),
  );
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(4), word), { minLength: 1, maxLength: 3 });
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(BINARY, ASCII, OBJ), edits, async (original, changes) => {
      const edited = changes.reduce((file, [place, removed, added]) => {
        const at = place % (file.length + 1);
        return Buffer.concat([file.subarray(0, at), Buffer.from(added), file.subarray(at + removed)]);
      }, Buffer.from(original));
      const outcome = await parse(edited).catch((error) => error);
      if (outcome instanceof Error) return void expect(outcome).toBeInstanceOf(VoxcastError);
      expect(outcome.positions.every(Number.isFinite)).toBe(true);
      expect([...outcome.triangles, ...outcome.lines].every((vertex) => vertex * 3 < outcome.positions.length)).toBe(
        true,
      );
    }),
    { seed: 1, numRuns: 1500 },
  );
});
