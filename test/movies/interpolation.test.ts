import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  createFlyThrough,
  createTurntable,
  Matrix44,
  Movie,
  MovieMakerKeyFrame,
  RenderFlags,
  standardView,
  type InterpolationType,
} from '../../client-sdk/index.js';

/** A second for each key frame. */
const movieOf = (interpolation: InterpolationType, ...keys) =>
  new Movie(keys.map((params) => new MovieMakerKeyFrame(params, 1, interpolation)));
const cameraAt = (movie, seconds) => new Matrix44(movie.getFrame(seconds).transform);
const near = (numbers) => numbers.map((number) => expect.closeTo(number, 6));
const apart = (a, b) => Math.hypot(...a.map((mm, axis) => mm - b[axis]));
const turnAbout = (center, radians, axis) =>
  Matrix44.createTranslateMatrix(center)
    .mul(Matrix44.createRotateMatrix(radians, axis))
    .mul(Matrix44.createTranslateMatrix(center.map((mm) => -mm)));
const front = standardView('anterior').setOffsetVector(0, -500, 0);
const ramp = (...rows) => ({
  points: rows.map(([value, opacity, red = 0]) => ({ value, opacity, color: [red, 0, 0] })),
});

describe('the camera', () => {
  test.each([
    ['the centre', [0, 0, 0], 'parallel'],
    ['another point', [60, -10, 25], 'perspective'],
    ['a crosshair', [40, -460, 0], 'mpr'],
  ])('circles %s that it was turned about, at an even pace', (_, center, renderType) => {
    const turned = (radians) => turnAbout(center, radians, [0.2, 0.1, 1]).mul(front);
    const movie = movieOf('linear', { renderType, transform: front }, { transform: turned(2.8) });
    for (const share of [0.1, 0.5, 0.8])
      expect(movie.getFrame(share).transform).toEqual(near([...turned(2.8 * share)]));
  });

  test('keeps the centre in view while it circles and comes closer', () => {
    const movie = movieOf(
      'linear',
      { transform: front },
      { transform: standardView('left').setOffsetVector(100, 0, 0) },
    );
    expect(cameraAt(movie, 0.5).inverse().mul([0, 0, 0])).toEqual(near([0, 0, 300]));
  });

  test('stays upright from the front to the back', () => {
    const back = standardView('posterior').setOffsetVector(0, 500, 0);
    const halfway = cameraAt(movieOf('linear', { transform: front }, { transform: back }), 0.5);
    expect(halfway.getYVector()).toEqual(near([0, 0, -1]));
    expect(Math.abs(halfway.m14)).toBeCloseTo(500);
  });

  test('passes a smooth key frame without a stop or a kink, and rests at both ends', () => {
    const transforms = [
      front,
      turnAbout([0, 0, 0], 1, [0, 0, 1]).mul(front),
      turnAbout([0, 0, 0], 1.7, [1, 0, 1]).mul(front),
    ];
    const movie = new Movie(transforms.map((transform, at) => new MovieMakerKeyFrame({ transform }, 1 + at, 'smooth')));
    const velocity = (seconds) => {
      const [from, to] = [seconds, seconds + 1e-4].map((time) => cameraAt(movie, time).getOffsetVector());
      return to.map((mm, axis) => (mm - from[axis]) / 1e-4);
    };
    expect(Math.hypot(...velocity(1))).toBeGreaterThan(150);
    expect(apart(velocity(1 - 1e-4), velocity(1))).toBeLessThan(2);
    for (const end of [0, 3 - 1e-4]) expect(Math.hypot(...velocity(end))).toBeLessThan(1);
    expect(Math.hypot(...cameraAt(movie, 2.2).getOffsetVector())).toBeCloseTo(500);
  });

  test('of a turntable goes once round and joins up', () => {
    const movie = createTurntable({ transform: front, zoom: 2 }, { seconds: 8 });
    for (const seconds of [1, 3.3, 7.5, 9]) {
      const expected = Matrix44.createRotateZMatrix((-Math.PI * seconds) / 4).mul(front);
      expect(movie.getFrame(seconds)).toEqual({ zoom: 2, transform: near([...expected]) });
    }
  });

  test('of a fly-through follows a bend at an even speed, looking ahead', () => {
    const onCircle = (radians) => [40 * Math.cos(radians), 40 * Math.sin(radians), 0];
    const path = Array.from({ length: 101 }, (_, at) => onCircle(at * 0.02));
    const movie = createFlyThrough(path, { zoom: 3 }, { seconds: 4 });
    expect(movie.getDuration()).toBeCloseTo(4);
    expect(movie.getFrame(1.01)).toMatchObject({ renderType: 'perspective', viewAngle: 90, zoom: 3 });
    expect(apart(cameraAt(movie, 1.01).getOffsetVector(), onCircle(0.505))).toBeLessThan(0.01);
    expect(apart(cameraAt(movie, 2).getZVector(), [-Math.sin(1), Math.cos(1), 0])).toBeLessThan(0.01);
  });
});

test.each([
  ['step', [10, 10, 10, 30]],
  ['linear', [10, 15, 20, 30]],
  ['smooth', [10, 13.125, 20, 30]],
])('a slab on a %s stretch', (interpolation, thicknesses) => {
  const movie = movieOf(interpolation, { slabThickness: 10 }, { slabThickness: 30 });
  expect([0, 0.25, 0.5, 1].map((seconds) => movie.getFrame(seconds).slabThickness)).toEqual(near(thicknesses));
});

test('a smooth value flows through a key frame and never overshoots', () => {
  const movie = movieOf('smooth', ...[0, 100, 200, 201].map((ambience) => ({ ambience })));
  const levels = Array.from({ length: 301 }, (_, at) => movie.getFrame(at / 100).ambience);
  expect(levels).toEqual(levels.toSorted((a, b) => a - b));
  expect(levels.at(-1)).toBe(201);
  expect(levels[101] - levels[99]).toBeCloseTo(2, 1);
});

test('zoom, window, colours and light are halfway; the render type steps', () => {
  const light = (...direction) => ({ direction, attachment: 'camera' });
  const movie = movieOf(
    'linear',
    {
      zoom: 1,
      renderRangeMin: 0,
      renderRangeMax: 100,
      backColor: [0, 0, 0],
      lightParams: light(0, 0, 2),
      renderType: 'mpr',
    },
    {
      zoom: 16,
      renderRangeMin: 200,
      renderRangeMax: 500,
      backColor: [0, 80, 0],
      lightParams: light(1, 0, 0),
      renderType: 'parallel',
    },
  );
  expect(movie.getFrame(0.5)).toEqual({
    zoom: 4,
    renderRangeMin: 100,
    renderRangeMax: 300,
    backColor: [0, 40, 0],
    lightParams: light(...near([Math.SQRT1_2, 0, Math.SQRT1_2])),
    renderType: 'mpr',
  });
});

test('a ramp slides, gains the points it lacks, and a range with no partner fades', () => {
  const skin = [ramp([-500, 0], [-300, 0.8, 200])];
  const bone = [ramp([100, 0], [200, 0.2], [500, 0.4]), ramp([900, 0.6], [1000, 0.6])];
  const { renderRanges } = movieOf('linear', { renderRanges: skin }, { renderRanges: bone }).getFrame(0.5);
  expect(renderRanges).toEqual([
    ramp([-200, 0], [-100, expect.closeTo(0.3), 50], [100, expect.closeTo(0.6), 100]),
    ramp([900, 0.3], [1000, 0.3]),
  ]);
});

test('cut planes slide, turn about the line where they meet, and appear in a step', () => {
  const cuts = (...planes) => ({ cutPlanes: planes.map((plane) => ({ plane })) });
  const movie = movieOf(
    'linear',
    cuts([0, 0, 2, -20], [1, 0, 0, -10]),
    cuts([0, 0, 1, -40], [0, 1, 0, 0], [1, 1, 1, 1]),
  );
  const cosine = Math.cos(Math.PI / 6);
  expect(movie.getFrame(1 / 3)).toEqual(cuts(near([0, 0, 1, -20]), near([cosine, 0.5, 0, -10 * cosine])));
  expect(movie.getFrame(1).cutPlanes).toHaveLength(3);
});

test('shadows and the transfer function of a label move too', () => {
  const at = (level) => ({ shadows: level, transferFunctions: [{ index: 2, ranges: [ramp([0, 0], [9, level])] }] });
  expect(movieOf('linear', at(0), at(1)).getFrame(0.5)).toEqual(at(0.5));
});

test('a window steps where its numbers change their meaning', () => {
  const flagsMask = RenderFlags.DontNormalizeTf;
  const [real, normalized] = [
    { renderRangeMax: 100, flags: flagsMask },
    { renderRangeMax: 65535, flags: 0, flagsMask },
  ];
  expect(movieOf('linear', real, normalized).getFrame(0.9).renderRangeMax).toBe(100);
});

test('a field keeps its value until it is named again, and has its first from the start', () => {
  const movie = movieOf('linear', { zoom: 2 }, { slabThickness: 5 }, { zoom: 8 });
  expect([0, 1, 1.5, 99].map((seconds) => movie.getFrame(seconds))).toEqual(
    [2, 2, 4, 8].map((zoom) => ({ zoom, slabThickness: 5 })),
  );
});

test('key frames from windows of different sizes show the same view at any size', () => {
  const at = (side) => ({ zoom: side / 100, renderImageSize: { width: 2 * side, height: side } });
  expect(movieOf('linear', at(200), at(600)).getFrame(0.5, { width: 50, height: 50 }).zoom).toBeCloseTo(0.5);
});

test('every frame between valid key frames is valid', () => {
  const number = (min, max) => fc.oneof(fc.constantFrom(min, max), fc.double({ min, max, noNaN: true }));
  const point = fc.tuple(fc.integer({ min: -3, max: 3 }), number(0, 1), number(0, 255));
  const range = fc
    .array(point, { minLength: 2, maxLength: 50 })
    .map((rows) => ramp(...rows.sort((a, b) => a[0] - b[0])));
  const transform = fc
    .tuple(number(-7, 7), number(-7, 7), number(-900, 900), fc.constantFrom(1, 2, -1))
    .map(([x, z, mm, stretch]) =>
      Matrix44.createRotateXMatrix(x)
        .mul(Matrix44.createRotateZMatrix(z))
        .mul(Matrix44.createScaleMatrix(stretch, 1, 1))
        .setOffsetVector(mm, 9, 0),
    );
  const params = fc.record({
    transform,
    zoom: number(0.001, 700),
    ambience: number(0, 255),
    renderRanges: fc.array(range, { maxLength: 3 }),
    window: fc.tuple(number(-1000, 1000), number(0.01, 1000)),
  });
  const keyFrame = fc
    .tuple(params, fc.constantFrom(0, 0.01, 1, 5), fc.constantFrom('step', 'linear', 'smooth', 'smooth'))
    .map(
      ([{ window, ...rest }, ...timing]) =>
        new MovieMakerKeyFrame(
          { ...rest, renderRangeMin: window[0], renderRangeMax: window[0] + window[1] },
          ...timing,
        ),
    );
  const isValid = (keyFrames, loop) => {
    const movie = new Movie(keyFrames, { loop });
    for (let at = 0; at <= 12; at++) new MovieMakerKeyFrame(movie.getFrame((at / 12) * movie.getDuration()));
  };
  fc.assert(fc.property(fc.array(keyFrame, { minLength: 1, maxLength: 5 }), fc.boolean(), isValid), { seed: 7 });
});

test('key frames are inserted, moved, replaced and removed, and a bad index changes nothing', () => {
  const key = (zoom) => new MovieMakerKeyFrame({ zoom }, zoom);
  const movie = new Movie();
  const zooms = () => movie.getKeyFrames().map((each) => each.getRenderParams().zoom);
  expect(() => movie.getFrame(0)).toThrow(/no key frames/);
  movie.addFrame(key(1));
  movie.insertFrame(0, key(2));
  movie.insertFrame(2, key(3));
  expect(movie.getFrame(0).zoom).toBe(2);
  movie.moveFrame(0, 2);
  movie.setFrame(0, key(4));
  expect(movie.removeFrame(1).duration).toBe(3);
  for (const edit of [
    () => movie.moveFrame(0, 2),
    () => movie.removeFrame(-1),
    () => movie.addFrame({}),
    () => key(-1),
  ]) {
    expect(edit).toThrow(expect.objectContaining({ code: 'invalid-argument' }));
  }
  expect([zooms(), movie.getNumFrames(), movie.getDuration(), movie.getFrame(0).zoom]).toEqual([[4, 2], 2, 6, 4]);
});
