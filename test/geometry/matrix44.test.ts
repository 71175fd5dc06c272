import { mat4 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { Matrix44 } from '../../client-sdk/index.js';

const COUNTING = Array.from({ length: 16 }, (_, at) => at + 1);
const TRANSPOSED = [1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15, 4, 8, 12, 16];
const near = (numbers) => numbers.map((number) => expect.closeTo(number, 12));

test('numbers are given column by column, or row by row where asked', () => {
  expect(new Matrix44().toArray()).toEqual([...mat4.create()]);
  expect(new Matrix44(...COUNTING)).toMatchObject({ m11: 1, m21: 2, m41: 4, m12: 5, m14: 13, m44: 16 });
  expect(new Matrix44(new Float32Array(COUNTING)).toArray()).toEqual(COUNTING);
  expect(new Matrix44().assign(...COUNTING).toArray()).toEqual(COUNTING);
  expect(new Matrix44(...COUNTING, true).toArray()).toEqual(TRANSPOSED);
  expect(new Matrix44().assignT(...COUNTING).toArray()).toEqual(TRANSPOSED);
  expect(new Matrix44(COUNTING).transpose().toArray()).toEqual(TRANSPOSED);
  expect(new Matrix44(COUNTING).setIdentity()).toEqual(new Matrix44());
});

test('the four vectors are its columns, and a copy is its own', () => {
  const matrix = new Matrix44([1, 2, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12]);
  expect([...matrix]).toEqual([1, 2, 3, 0, 4, 5, 6, 0, 7, 8, 9, 0, 10, 11, 12, 1]);
  for (const [column, name] of ['XVector', 'YVector', 'ZVector', 'OffsetVector'].entries()) {
    expect(matrix[`get${name}`]()).toEqual([1, 2, 3].map((row) => 3 * column + row));
    const expected = matrix.toArray().toSpliced(4 * column, 3, -1, -2, -3);
    expect(new Matrix44(matrix)[`set${name}`](-1, -2, -3).toArray()).toEqual(expected);
    expect(new Matrix44(matrix)[`set${name}`]([-1, -2, -3]).toArray()).toEqual(expected);
  }
});

test('rotations are in radians and follow the right hand', () => {
  const quarter = Math.PI / 2;
  expect(Matrix44.createRotateXMatrix(quarter).mul([0, 1, 0])).toEqual(near([0, 0, 1]));
  expect(Matrix44.createRotateYMatrix(quarter).mul([0, 0, 1])).toEqual(near([1, 0, 0]));
  expect(Matrix44.createRotateZMatrix(quarter).mul([1, 0, 0])).toEqual(near([0, 1, 0]));
  expect(Matrix44.createRotateMatrix((2 * Math.PI) / 3, 5, 5, 5).mul([1, 2, 3])).toEqual(near([3, 1, 2]));
});

test('a product applies its right side first, and changes neither side', () => {
  const [move, grow] = [Matrix44.createTranslateMatrix(1, 2, 3), Matrix44.createScaleMatrix(2, 3, 4)];
  expect(move.mul(grow).mul([1, 1, 1])).toEqual([3, 5, 7]);
  expect(grow.mul(move).mul([1, 1, 1])).toEqual([4, 9, 16]);
  expect(move.mul(grow).mulDirection([1, 1, 1])).toEqual([2, 3, 4]);
  expect(move.add(grow).toArray()).toEqual([3, 0, 0, 0, 0, 4, 0, 0, 0, 0, 5, 0, 1, 2, 3, 2]);
  expect(move).toEqual(Matrix44.createTranslateMatrix([1, 2, 3]));
});

test('16 numbers, as an engine gives its transform, count as a matrix and never as a point', () => {
  const [turn, move] = [Matrix44.createRotateZMatrix(1), Matrix44.createTranslateMatrix(1, 2, 3)];
  expect(turn.mul(move.toArray())).toEqual(turn.mul(move));
  expect(turn.add(move.toArray())).toEqual(turn.add(move));
  expect(move.equals(move.toArray())).toBe(true);
});

test('a point is divided by its fourth component, in double precision', () => {
  expect(Object.assign(new Matrix44(), { m43: 1, m44: 0 }).mul([2, 6, 4])).toEqual([0.5, 1.5, 1]);
  expect(Matrix44.createTranslateMatrix(1e6, 0, 0).mul([1e-6, 0, 0])[0]).toBe(1e6 + 1e-6);
});

test('it inverts, compares and prints', () => {
  const matrix = Matrix44.createRotateMatrix(1, [1, 2, 3]).setOffsetVector(4, 5, 6);
  expect(matrix.mul(matrix.inverse()).equals(new Matrix44(), 1e-12)).toBe(true);
  expect(matrix.equals(Object.assign(new Matrix44(matrix), { m44: 1 + 1e-15 }))).toBe(false);
  expect(String(Matrix44.createTranslateMatrix(7, 8, 9))).toBe('1 0 0 7\n0 1 0 8\n0 0 1 9\n0 0 0 1');
  expect(new Matrix44(JSON.parse(JSON.stringify(matrix))).equals(matrix)).toBe(true);
});

test.each([
  () => new Matrix44([1, 2, 3]),
  () => new Matrix44(1, 2),
  () => new Matrix44(1, 2, 3, 4),
  () => new Matrix44(undefined),
  () => new Matrix44().mul([1, 2]),
  () => Matrix44.createRotateMatrix(1, 0, 0, 0),
  () => Matrix44.createScaleMatrix(1, 0, 1).inverse(),
])('what has no answer is refused (%#)', (attempt) => {
  expect(attempt).toThrow(expect.objectContaining({ code: 'invalid-argument' }));
});
