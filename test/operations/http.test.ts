import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { filesOf, slicesOf } from '../formats/support/dicom.js';
import { bytesOf } from '../formats/support/phantom.js';
import { startDaemon } from '../support/daemon.js';
import { SECRET, sign, writeFiles } from './support.js';

const { httpUrl, data, token, server } = await startDaemon({ jwt: { secret: SECRET } });

// A cube of 32 mm about CENTER, empty but for a marker that lies left, anterior and superior of it.
const [SIDE, CENTER, MARKER] = [32, [100, -50, 20], [108, -56, 30]];
const cube = slicesOf({}, { at: [...Array(SIDE).keys()] }).map((slice, k) => {
  const first = CENTER.map((mm, axis) => mm - (SIDE - 1) / 2 + (axis === 2 ? k : 0));
  const values = Array.from({ length: SIDE ** 2 }, (_, at) => {
    const position = [first[0] + (at % SIDE), first[1] + Math.floor(at / SIDE), first[2]];
    return position.every((mm, axis) => Math.abs(mm - MARKER[axis]) < 2) ? 1000 : 0;
  });
  return {
    ...slice,
    Rows: SIDE,
    Columns: SIDE,
    PixelSpacing: [1, 1],
    ImagePositionPatient: first,
    PixelData: bytesOf(values),
  };
});
writeFiles(join(data, 'ward/cube/lower'), { ...filesOf(cube.slice(0, 10)) });
writeFiles(join(data, 'ward/cube/upper'), { ...filesOf(cube.slice(10)) });
writeFiles(join(data, 'ward/gap'), { ...filesOf(slicesOf({ SeriesInstanceUID: '1.2.3.5' }, { at: [0, 1, 2, 4, 5] })) });

const get = (path, headers = {}) =>
  fetch(httpUrl + path, { headers: { authorization: `Bearer ${token}`, ...headers } });
const bodyOf = async (response) => new Uint8Array(await response.arrayBuffer());
const refusal = async (response) => [response.status, (await response.json()).error.message];

async function picture(path) {
  const response = await get(path, { accept: 'image/png' });
  if (!response.ok) throw new Error(await response.text());
  const { data: pixels, info } = await sharp(await bodyOf(response))
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { pixels, ...info, middle: pixels[3 * (info.width * (info.height >> 1) + (info.width >> 1))] };
}

/** Millimetres right of and above the middle, where the cube spans 96% of the picture. */
async function markerIn(path) {
  const { pixels, width, height } = await picture(path);
  let [x, y, total] = [0, 0, 0];
  for (let at = 0; at < width * height; at++) {
    const level = pixels[3 * at];
    [x, y, total] = [x + level * (at % width), y + level * Math.floor(at / width), total + level];
  }
  const offsets = [x / total - (width - 1) / 2, (height - 1) / 2 - y / total];
  return offsets.map((offset) => Math.round((offset * SIDE) / (0.96 * Math.min(width, height))) + 0);
}

describe('/render', () => {
  const MIP = '/render?path=ward/cube&mode=thick-mip&window=500,1000&size=96x64';

  test('gives the picture that the SDK does', async () => {
    const volume = await server.loadVolume('ward/cube');
    const engine = await server.createRenderEngine({
      renderImageSize: { width: 48, height: 48 },
      backColor: [0, 0, 90],
    });
    await engine.setVolumeData(volume);
    await engine.setRenderParams(await server.loadPreset('ct-bone', volume));
    const response = await get(
      '/render?path=ward/cube&preset=ct-bone&size=48&format=png&params={"backColor":[0,0,90]}',
    );
    expect(await bodyOf(response)).toEqual(new Uint8Array((await engine.render({ compression: 'png' })).data));
    expect(response.headers.get('cache-control')).toBe('no-store');
  });

  test.each([
    ['', [8, 10]],
    ['&view=left', [-6, 10]],
    ['&azimuth=90', [-6, 10]],
    ['&elevation=90', [8, -6]],
    ['&view=axial', [8, 6]],
    [`&center=${MARKER}`, [0, 0]],
    ['&magnify=0.5', [4, 5]],
  ])('with %j has the marker at %j', async (query, expected) => expect(await markerIn(MIP + query)).toEqual(expected));

  test('cuts through the point given', async () => {
    const slice = '/render?path=ward/cube&mode=mpr&window=1000,2000&size=32';
    expect((await picture(slice)).middle).toBe(0);
    expect(Math.abs((await picture(`${slice}&center=${MARKER}`)).middle - 127.5)).toBeLessThan(1);
  });

  test('goes by Accept, and passes on the warnings of the load', async () => {
    const typeFor = async (accept) => (await get(MIP, { accept })).headers.get('content-type');
    expect(await typeFor('*/*')).toBe('image/jpeg');
    expect(await typeFor('image/jpeg;q=0.5, image/webp')).toBe('image/webp');
    expect((await get(MIP, { accept: 'video/mp4' })).status).toBe(406);
    const warnings = (await get('/render?path=ward/gap&size=8')).headers.get('voxcast-warnings');
    expect(decodeURIComponent(warnings)).toContain((await server.loadVolume('ward/gap')).params.warnings[0]);
  });

  test.each([
    ['', 400, 'path'],
    ['path=ward/none', 404, 'ward/none'],
    ['path=..', 403, 'data folder'],
    ['path=ward', 409, 'seriesUid'],
    ['path=ward/cube&size=5000', 400, 'width'],
    ['path=ward/cube&size=8&size=9', 400, 'size'],
    ['path=ward/cube&azimuth=', 400, 'azimuth'],
    ['path=ward/cube&veiw=left', 400, 'veiw'],
    ['path=ward/cube&slab=5', 400, 'thin mode'],
    ['path=ward/cube&window=0,100', 400, 'grey mode'],
    ['path=ward/cube&params={', 400, 'JSON'],
  ])('refuses %j with %i', async (query, status, cause) => {
    expect(await refusal(await get(`/render?${query}`))).toEqual([status, expect.stringContaining(cause)]);
  });
});

describe('DICOMweb', () => {
  const SERIES = '/dicomweb/studies/1.2.3/series/1.2.3.4';
  const MIP = `${SERIES}/rendered3d?renderingmethod=maximum_ip&window=500,1000,linear&viewport=64,96`;
  const through = (lookAt) => `${SERIES}/renderedmpr?viewport=32,32&viewpointlookat=${lookAt}`;
  const metadataOf = async (path) => (await get(`${path}&renderedvolumetricmetadata=yes`)).json();

  test.each([
    ['a', [8, 10]],
    ['p', [-8, 10]],
    ['r', [6, 10]],
    ['l', [-6, 10]],
    ['h', [-8, 6]],
    ['f', [8, 6]],
  ])('from %s the marker is at %j, and the applied parameters give the same', async (orientation, expected) => {
    expect(await markerIn(`${MIP}&orientation=${orientation}`)).toEqual(expected);
    const applied = await metadataOf(`${MIP}&orientation=${orientation}`);
    const [position, lookAt, up] = ['00701603', '00701604', '00701605'].map((tag) => applied[tag].Value);
    expect(lookAt).toEqual(CENTER);
    expect(await markerIn(`${MIP}&viewpointposition=${position}&viewpointlookat=${lookAt}&viewpointup=${up}`)).toEqual(
      expected,
    );
  });

  test('a camera within the volume, as in the examples of the standard, still sees all of it', async () => {
    expect(await markerIn(`${MIP}&viewpointposition=100,-51,20&viewpointlookat=${CENTER}`)).toEqual([8, 10]);
  });

  test('3D is a JPEG of a volume rendering by default, however it is spelt', async () => {
    const [lower, upper] = [
      await get(`${SERIES}/rendered3d?preset=ct-bone`),
      await get(`${SERIES}/rendered3D?preset=ct-bone`),
    ];
    expect(lower.headers.get('content-type')).toBe('image/jpeg');
    expect(await bodyOf(upper)).toEqual(await bodyOf(lower));
    expect(await markerIn(`${SERIES}/rendered3d?preset=ct-bone&viewport=64,64`)).toEqual([8, 10]);
  });

  test.each([
    ['1000,4000,linear-exact', 127.5],
    ['1001,4,linear', 85],
    ['1000,1,linear', 255],
    ['500,1000,sigmoid', 255 / (1 + Math.exp(-2))],
  ])('the window %s, centre first, shows 1000 as %d', async (window, grey) => {
    expect(Math.abs((await picture(`${through(MARKER)}&window=${window}`)).middle - grey)).toBeLessThan(1.5);
  });

  test('a slab lies evenly about the plane, and is averaged unless told otherwise', async () => {
    const at = async (y, more) =>
      (await picture(`${through([108, y, 30])}&window=500,1000,linear-exact${more}`)).middle;
    const mip = '&mprslab=12&renderingmethod=maximum_ip';
    expect([await at(-61, ''), await at(-61, mip), await at(-51, mip), await at(-46, mip)]).toEqual([0, 255, 255, 0]);
    expect(Math.abs((await at(-56, '&mprslab=16')) - 255 / 4)).toBeLessThan(4);
    const lit = (y) => picture(`${through([108, y, 30])}&mprslab=12&renderingmethod=volume_rendered&preset=ct-bone`);
    expect([(await lit(-52)).middle > 50, (await lit(-46)).middle, (await lit(-66)).middle]).toEqual([true, 0, 0]);
  });

  test('a source region is enlarged into the viewport, and mirrored by a negative size', async () => {
    const brightest = async (viewport) => {
      const { pixels, width, height } = await picture(MIP.replace('64,96', viewport));
      const lit = [...Array(width * height).keys()].filter((at) => pixels[3 * at] > 128);
      const middle = (along) => Math.round(lit.reduce((sum, at) => sum + along(at) + 0.5, 0) / lit.length);
      return [width, height, middle((at) => at % width), middle((at) => Math.floor(at / width))];
    };
    // Without a region, the marker is at (379, 102) of 512 pixels.
    expect(await brightest('64,96,256,,,256')).toEqual([64, 64, 31, 26]);
    expect(await brightest('64,96,320,0,-128,-192')).toEqual([64, 96, 35, 45]);
  });

  test.each([
    ['accept=image/jp2', 'image/png', 'image/png', null],
    ['accept=image/jp2&accept=image/webp&charset=iso-8859-1', '*/*', 'image/webp', null],
    ['renderedvolumetricmetadata=yes&accept=application/dicom+json', '*/*', 'application/dicom+json', null],
    ['renderedvolumetricmetadata=yes', 'application/json; charset="a;b"; q=0.5', 'application/json', null],
    ['iccprofile=no&_=1&swivelrange=90&a%0Ab=', '*/*', 'image/jpeg', 'parameters are not supported: _,swivelrange,a?b'],
    ['annotation=patient,technique', '*/*', 'image/jpeg', 'annotation values are not supported: patient,technique'],
  ])('%s is accepted', async (query, accept, type, warning) => {
    const { headers } = await get(`${MIP}&${query}`, { accept });
    expect(headers.get('content-type').split(';')[0]).toBe(type);
    expect(headers.get('warning')).toBe(warning && `299 voxcast: The following ${warning}`);
  });

  test('the applied parameters name the method, the slab and the window', async () => {
    expect(await metadataOf(`${through(MARKER)}&mprslab=4&window=40,400,linear`)).toMatchObject({
      '00720510': { vr: 'CS', Value: ['MPR'] },
      '0070120D': { Value: ['AVERAGE_IP'] },
      '00701503': { Value: [4] },
      '00281050': { Value: [40] },
      '00281051': { Value: [400] },
      '00281056': { Value: ['LINEAR'] },
    });
  });

  test.each([
    ['rendered3d?viewpointup=0,0,0', 'zero'],
    ['rendered3d?viewpointup=0,1,0', 'along the view'],
    [`rendered3d?viewpointposition=${CENTER}`, 'differ'],
    ['rendered3d?orientation=a&viewpointup=0,0,1', 'not both'],
    ['rendered3d?match=AcquisitionNumber=2', 'not supported'],
    ['rendered3d?AcquisitionNumber=2', 'not supported'],
    ['rendered3d?annotation=', 'keywords'],
    ['rendered3d?mprslab=3', 'renderedmpr'],
    ['rendered3d?window=40,400,linear', 'preset'],
    ['renderedmpr?viewport=64,64,0,0,0,32', 'source region'],
    ['renderedmpr?window=400,-600,linear', 'window'],
  ])('%s is refused', async (resource, cause) => {
    expect(await refusal(await get(`${SERIES}/${resource}`))).toEqual([400, expect.stringContaining(cause)]);
  });

  test("a series is found only in its own study, and within the token's reach", async () => {
    const statusFor = async (paths, path = MIP) =>
      (await get(path, { authorization: `Bearer ${await sign({ paths })}` })).status;
    expect(await statusFor(['missing', 'ward/gap', 'ward/cube'])).toBe(200);
    expect(await statusFor(['ward/gap'])).toBe(404);
    expect(await statusFor(['ward/gap'], `${MIP}&path=ward/cube`)).toBe(403);
    expect(await statusFor(['ward/gap'], '/render?path=ward/cube')).toBe(403);
    expect(await statusFor(['ward'], MIP.replace('1.2.3/', '1.2.9/'))).toBe(404);
  });
});

test('OpenAPI describes routes that exist, with their parameters', async () => {
  const { openapi, paths } = await (await get('/openapi.json')).json();
  expect(openapi).toBe('3.1.0');
  for (const [route, { get: operation }] of Object.entries(paths)) {
    const address = route.replace('{study}', '1.2.3').replace('{series}', '1.2.3.4');
    const response = await get(route === '/render' ? '/render?path=ward/cube' : address);
    expect([route, response.status]).toEqual([route, 200]);
    expect(operation.responses[200].content).toHaveProperty([response.headers.get('content-type').split(';')[0]]);
  }
  const parameter = (name) => paths['/render'].get.parameters.find((each) => each.name === name);
  expect(parameter('path')).toMatchObject({ in: 'query', required: true });
  expect(parameter('quality')).toMatchObject({ required: false, schema: { type: 'integer', maximum: 100 } });
  expect(parameter('center')).toMatchObject({ explode: false, schema: { type: 'array' } });
});
