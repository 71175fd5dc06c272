import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import {
  readParams,
  readParamsFromJson,
  readParamsFromXml,
  RenderParamsMask,
  writeParamsToJson,
  writeParamsToXml,
} from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';

const { server, data } = await startDaemon();
const state = await (await server.createRenderEngine()).getRenderParams();

const sample = (ending) => readFileSync(new URL(`samples/version-1.${ending}`, import.meta.url), 'utf8');
const SAVED = JSON.parse(sample('json')).params;
const refusal = (code, words) => expect.objectContaining({ code, message: expect.stringContaining(words) });
const xmlOf = (content) => `<voxcast-preset version="1">${content}</voxcast-preset>`;

describe.each([
  ['json', readParamsFromJson, writeParamsToJson],
  ['xml', readParamsFromXml, writeParamsToXml],
])('a preset in %s', (ending, read, write) => {
  test('of version 1 opens whole', () => {
    expect(read(sample(ending))).toEqual(SAVED);
    expect(readParams(sample(ending))).toEqual(SAVED);
  });

  test('carries every field that an engine has', () => {
    for (const params of [state, SAVED, { renderRanges: [], colorMap: null }]) {
      expect(read(write({ ...params, mask: RenderParamsMask.All }))).toEqual(params);
    }
  });

  test('moves the camera only if it was saved with one, and never resizes the picture', () => {
    const look = read(write(state));
    expect(look.renderRanges).toEqual(state.renderRanges);
    for (const field of ['transform', 'zoom', 'viewAngle', 'renderImageSize']) expect(look).not.toHaveProperty(field);
    const { transform, zoom, viewAngle, cutPlanes } = state;
    expect(read(write(state, { camera: true }))).toEqual({ ...look, transform, zoom, viewAngle, cutPlanes });
  });

  test('opens as Windows saves it', () => {
    const text = sample(ending).replaceAll('\n', '\r\n');
    const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le');
    for (const bytes of [Buffer.from(`\uFEFF${text}`), utf16, utf16.subarray(2), Buffer.from(utf16).swap16()]) {
      expect(readParams(bytes)).toEqual(SAVED);
    }
  });

  test('that is cut short, misspelt, out of range or too new is refused with the cause', () => {
    const text = sample(ending);
    expect(() => read(text.slice(0, 300))).toThrow(refusal('invalid-data', ending.toUpperCase()));
    expect(() => read(text.replaceAll('ambience', 'ambiance'))).toThrow(refusal('invalid-data', 'ambiance'));
    expect(() => read(text.replace('0.85', '85'))).toThrow(refusal('invalid-data', 'renderRanges.1.points.1.opacity'));
    expect(() => read(text.replace(/(version": |preset version=")1/, '$12'))).toThrow(
      refusal('unsupported-version', 'Upgrade'),
    );
    expect(() => read(text + ' '.repeat(1 << 20))).toThrow(refusal('limit-exceeded', 'bytes'));
  });

  test('is not written if it could not be read back', () => {
    expect(() => write({ ambience: NaN })).toThrow(refusal('invalid-argument', 'ambience'));
    expect(() => write({ zoom: 2 })).toThrow(refusal('invalid-argument', 'camera'));
  });

  test('loads from the data folder', async () => {
    writeFileSync(join(data, `mine.${ending}`), sample(ending));
    expect(await server.loadPreset(`mine.${ending}`)).toEqual(SAVED);
    expect((await failureOf(server.loadPreset(`../mine.${ending}`))).code).toBe('forbidden');
    expect((await failureOf(server.loadPreset(`other.${ending}`))).code).toBe('not-found');
  });
});

test.each([
  ['<zoom>1,5</zoom>', '"1,5" is no number'],
  ['<ambience/>', '"" is no number'],
  ['<ambience>0x10</ambience>', 'no number'],
  ['<zoom>1</zoom><zoom>2</zoom>', 'twice'],
  ['<zoom unit="mm">1</zoom>', 'no attribute'],
  ['<colorMap><rgb>0 0 0</rgb></colorMap>', '<rgb>'],
  ['zoom 2', 'holds text'],
  ['<__proto__/>', 'unknown'],
])('XML with %s is refused, not misread', (content, words) => {
  expect(() => readParamsFromXml(xmlOf(content))).toThrow(refusal('invalid-data', words));
});

test("a file's own XML entities are not expanded", () => {
  const text = `<!DOCTYPE voxcast-preset [<!ENTITY two "2">]>${xmlOf('<zoom>&two;</zoom>')}`;
  expect(() => readParamsFromXml(text)).toThrow(refusal('invalid-data', 'entity'));
});

test.each(['', 'bone', '{"zoom": 2}', '<Preset/>'])('%j is not taken for a preset', (text) => {
  expect(() => readParams(text)).toThrow(refusal('unsupported-format', 'not a Voxcast preset'));
});

test('voxcast render takes the mode and the colours from a preset file', async () => {
  const [preset, output] = [join(data, 'green.xml'), join(data, 'green.png')];
  const colorMap = [
    [0, 0, 0],
    [0, 255, 0],
  ];
  writeFileSync(preset, writeParamsToXml({ renderType: 'mpr', colorMap }));
  const command = ['dist/server/cli/main.js', 'render', 'demo:torso', '--size', '64', '--preset', preset, '-o', output];
  await promisify(execFile)(process.execPath, command);
  const { channels } = await sharp(output).stats();
  expect(channels.slice(0, 3).map(({ max }) => max)).toEqual([0, 255, 0]);
});

test('a preset may have a name', () => {
  const json = '{"format":"voxcast-preset","version":1,"name":"My bone","params":{"ambience":5}}';
  const xml = '<voxcast-preset version="1" name="My bone" ambience="5"/>';
  expect([json, xml].map(readParams)).toEqual([{ ambience: 5 }, { ambience: 5 }]);
});
