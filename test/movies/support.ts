import { writeFileSync } from 'node:fs';

/**
 * Writes an NRRD of 32³ voxels of 2 mm about the patient position `center`, with a phase for each function. They give
 * the value at a patient position.
 */
export function writeNrrd(path, phases, center = [0, 0, 0]) {
  const side = 32;
  const voxels = Int16Array.from({ length: phases.length * side ** 3 }, (_, at) => {
    const position = center.map((mm, axis) => mm + 2 * (Math.floor(at / side ** axis) % side) - (side - 1));
    return phases[Math.floor(at / side ** 3)](position);
  });
  const header = [
    'NRRD0004',
    'type: short',
    'dimension: 4',
    `sizes: ${side} ${side} ${side} ${phases.length}`,
    'kinds: domain domain domain time',
    'endian: little',
    'encoding: raw',
    'space: left-posterior-superior',
    'space directions: (2,0,0) (0,2,0) (0,0,2) none',
    `space origin: (${center.map((mm) => mm - (side - 1))})`,
  ];
  writeFileSync(path, Buffer.concat([Buffer.from(`${header.join('\n')}\n\n`), Buffer.from(voxels.buffer)]));
}

export const ballAt =
  (center, value, radius = 10) =>
  (position) =>
    Math.hypot(...position.map((mm, axis) => mm - center[axis])) <= radius ? value : 0;
