import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMovieFromJson, writeMovieToJson } from '../../client-sdk/index.js';

const text = readFileSync(new URL('samples/version-1.json', import.meta.url), 'utf8');

test('a file of version 1 opens whole, and is saved as it was', () => {
  const movie = readMovieFromJson(text);
  expect([movie.loop, movie.getDuration(), movie.getPhase(1)]).toEqual([true, 4, 1]);
  expect(movie.getFrame(1).zoom).toBeCloseTo(1.5 * Math.SQRT2);
  expect(movie.getFrame(3.9)).toMatchObject({ renderType: 'thick-mip', zoom: 3 });
  expect(JSON.parse(writeMovieToJson(movie))).toEqual(JSON.parse(text));
});

test.each(['utf8', 'utf16le'])('it opens as Windows saves it in %s', (encoding) => {
  const bytes = Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, encoding);
  expect(writeMovieToJson(readMovieFromJson(bytes))).toBe(writeMovieToJson(readMovieFromJson(text)));
});

test.each([
  ['"version": 1', '"version": 2', 'unsupported-version', /Upgrade/],
  ['voxcast-movie', 'voxcast-preset', 'unsupported-format', /not a Voxcast movie/],
  ['"zoom": 3', '"zoom": 3,', 'invalid-data', /not valid JSON/],
  ['"zoom": 3', '"zom": 3', 'invalid-data', /keyFrames\.1\.params.*zom/],
  ['"duration": 2', '"duration": "2"', 'invalid-data', /keyFrames\.0\.duration/],
  ['900', '-900', 'invalid-data', /keyFrames\.2.*renderRangeMin/],
])('%s changed to %s is refused with the cause', (from, to, code, message) => {
  expect(() => readMovieFromJson(text.replace(from, to))).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});
