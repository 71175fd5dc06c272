import { expect, test } from 'vitest';
import {
  acquisitionView,
  fitView,
  getOrientationLetters,
  getPixelsPerMillimeter,
  getPlaneEquation,
  getZoomForPixelsPerMillimeter,
  screenToVolume,
  standardView,
  volumeToScreen,
} from '../../client-sdk/index.js';
import { gridOf } from '../support/exact/field.js';
import { raysOf } from '../support/exact/rays.js';
import { cross, sum, times } from '../support/exact/vectors.js';
import { cameraAt, GRIDS, sized } from '../support/phantoms.js';

const near = (numbers) => numbers.map((number) => expect.closeTo(number, 9));

test.each([
  ['anterior', 'L', 'S'],
  ['coronal', 'L', 'S'],
  ['posterior', 'R', 'S'],
  ['left', 'P', 'S'],
  ['sagittal', 'P', 'S'],
  ['right', 'A', 'S'],
  ['inferior', 'L', 'A'],
  ['axial', 'L', 'A'],
  ['superior', 'R', 'A'],
])('the %s view has %s at its right and %s at its top, and is no mirror image', (view, right, top) => {
  const camera = standardView(view);
  expect(getOrientationLetters(camera)).toMatchObject({ right, top });
  expect(cross(camera.getXVector(), camera.getYVector())).toEqual(near(camera.getZVector()));
});

test('an unknown view is refused with the names of the others', () => {
  expect(() => standardView('front')).toThrow('anterior');
});

test('the acquisition view looks square on to tilted slices', () => {
  const camera = acquisitionView(GRIDS.oblique);
  expect(camera.toArray().slice(0, 12)).toEqual(near(GRIDS.oblique.orientation.slice(0, 12)));
});

test.each(['parallel', 'perspective', 'mpr'])('a fitted %s view holds every corner, and little more', (renderType) => {
  for (const grid of [GRIDS.oblique, GRIDS.sheared]) {
    for (const view of ['anterior', 'superior', cameraAt([1, 2, 3], 0)]) {
      const given = { renderType, viewAngle: 40, ...sized(300, 170) };
      const params = { ...given, ...fitView(grid, { ...given, view }) };
      const seen = gridOf(grid).corners.map((corner) => volumeToScreen(grid, params, corner));
      const reach = Math.max(...seen.flatMap(({ x, y }) => [Math.abs(x / 150 - 1), Math.abs(y / 85 - 1)]));
      expect(reach).toBeCloseTo(0.96, 6);
      if (renderType === 'mpr') expect(params.transform.slice(12, 15)).toEqual([0, 0, 0]);
      else expect(Math.min(...seen.map(({ depthMm }) => depthMm))).toBeGreaterThan(-1e-9);
    }
  }
});

test.each(['parallel', 'perspective'])('screen points lie on the rays of a %s picture', (renderType) => {
  const grid = GRIDS.anisotropic;
  const view = { renderType, transform: cameraAt([1, 2, 3], 50), zoom: 2.5, viewAngle: 50, ...sized(300, 170) };
  const { start, direction } = raysOf(grid, view)(40 - 150, 100 - 85);
  const point = screenToVolume(grid, view, { x: 40, y: 100 }, 33);
  expect(point).toEqual(near(sum(start, times(direction, 33))));
  expect(Object.values(volumeToScreen(grid, view, point))).toEqual(near([40, 100, 33]));
});

test('zoom is pixels for each voxel', () => {
  expect(getPixelsPerMillimeter(0.5, 2)).toBe(4);
  expect(getZoomForPixelsPerMillimeter(0.5, 4)).toBe(2);
});

test('a plane equation gives millimetres, positive towards its normal', () => {
  expect(getPlaneEquation([1, 2, 3], [0, 0, 10])).toEqual(near([0, 0, 1, -3]));
  expect(getPlaneEquation([0, 0, 3], [5, 0, 3], [0, 5, 3])).toEqual(near([0, 0, 1, -3]));
  expect(() => getPlaneEquation([0, 0, 0], [1, 1, 1], [2, 2, 2])).toThrow('one line');
  expect(() => getPlaneEquation([0, 0, 0], [0, 0, 0])).toThrow('no length');
});
