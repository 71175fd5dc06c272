// The exact renderer shares no code with the product, so that one mistake cannot hide in both.

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const times = (vector, factor) => vector.map((component) => component * factor);
export const sum = (...vectors) => [0, 1, 2].map((axis) => vectors.reduce((total, vector) => total + vector[axis], 0));
export const unit = (vector) => times(vector, 1 / Math.hypot(...vector));

/** The sum of three vectors, each times its weight. */
export const combine = ([a, b, c], [u, v, w]) => [
  a[0] * u + b[0] * v + c[0] * w,
  a[1] * u + b[1] * v + c[1] * w,
  a[2] * u + b[2] * v + c[2] * w,
];

/** The four columns of 16 numbers in gl-matrix order. */
export const columnsOf = (matrix) => [0, 4, 8, 12].map((at) => Array.from(matrix).slice(at, at + 3));
