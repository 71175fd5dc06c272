// The exact renderer shares no code with the product, so that one mistake cannot hide in both.

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const times = (vector, factor) => [vector[0] * factor, vector[1] * factor, vector[2] * factor];
export const sum = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const length = (vector) => Math.sqrt(dot(vector, vector));
export const unit = (vector) => times(vector, 1 / length(vector));

/** The sum of three vectors, each times its weight. */
export const combine = (vectors, weights) => [
  vectors[0][0] * weights[0] + vectors[1][0] * weights[1] + vectors[2][0] * weights[2],
  vectors[0][1] * weights[0] + vectors[1][1] * weights[1] + vectors[2][1] * weights[2],
  vectors[0][2] * weights[0] + vectors[1][2] * weights[1] + vectors[2][2] * weights[2],
];

/** The four columns of 16 numbers in gl-matrix order. */
export const columnsOf = (matrix) => [0, 4, 8, 12].map((at) => [matrix[at], matrix[at + 1], matrix[at + 2]]);
