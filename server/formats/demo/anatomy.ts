import type { Vector3 } from '../../../shared/geometry/vector.js';
import { column, curve, ellipsoid, tube, type Shape } from './shapes.js';

export const HU = { air: -1000, lung: -820, fat: -90, muscle: 45, liver: 70, heart: 170, blood: 330, bone: 750 };

/** x is towards the patient's left. */
const SIDES = [1, -1];

/** The share of its full girth that the body has at a height: a waist, a chest and sloping shoulders. */
function girth(z: number): number {
  const waist = 0.93 + 0.07 * Math.sin((z + 30) / 75);
  return z < 120 ? waist : 0.36 + (waist - 0.36) * (0.5 + 0.5 * Math.cos(Math.min((z - 120) / 62, 1) * Math.PI));
}

function organs(): Shape[] {
  return [
    column(HU.muscle, [0, 0, 0], [152, 106, 250], girth),
    column(HU.fat, [0, 0, 0], [149, 103, 250], girth),
    column(HU.muscle, [0, 0, 0], [141, 95, 250], girth),
    ellipsoid(HU.lung, [-64, 2, 42], [48, 62, 92]),
    ellipsoid(HU.lung, [68, 6, 44], [44, 58, 90]),
    ellipsoid(HU.liver, [-42, -4, -72], [70, 60, 48]),
    ellipsoid(HU.heart, [24, -28, 6], [46, 36, 40]),
    ...SIDES.map((side) => ellipsoid(HU.heart, [side * 58, 34, -112 + side * 8], [19, 21, 38])),
  ];
}

function airways(): Shape[] {
  const carina: Vector3 = [0, 4, 66];
  const bronchi = SIDES.flatMap((side) => {
    const fork: Vector3 = [side * 46, 10, 42];
    return [
      ...tube(HU.air, 6.5, [carina, fork]),
      ...tube(HU.air, 4, [fork, [side * 72, 2, 76]]),
      ...tube(HU.air, 4, [fork, [side * 74, 22, 4]]),
    ];
  });
  return [...tube(HU.air, 9, [[0, -6, 200], [0, -2, 120], carina]), ...bronchi];
}

function ribPath(side: number, rank: number): Vector3[] {
  const top = 126 - rank * 21;
  const size = 0.56 + 0.44 * Math.sin(Math.min(rank / 4.2, 1) * (Math.PI / 2));
  const sweep = rank < 7 ? 2.85 : 2.85 - (rank - 6) * 0.36;
  const along = (share: number): Vector3 => {
    const angle = 0.14 + share * sweep;
    const behind = Math.cos(angle) * (angle < Math.PI / 2 ? 78 : 84 * (0.45 + 0.55 * size));
    return [side * 124 * size * Math.sin(angle), behind - 16 * Math.exp(-share * 9), top - 30 * share];
  };
  return curve(along, 32);
}

/** An S from the top of the sternum to the shoulder, bowed forwards and then back, and thicker at its ends. */
function clavicle(side: number): Shape[] {
  const along = (share: number): Vector3 => [
    side * (13 + 88 * share),
    -63 + 58 * share ** 1.4 - 6 * Math.sin(2 * Math.PI * share),
    111 + 21 * Math.sin(share * 1.7),
  ];
  return tube(HU.bone, (share) => 4.4 + 7 * (share - 0.58) ** 2, curve(along, 32));
}

function skeleton(): Shape[] {
  const spine = Array.from({ length: 18 }, (_, rank) => 168 - rank * 21).flatMap((z) => {
    const y = 52 - Math.max(z - 110, 0) * 0.55;
    return [
      column(HU.bone, [0, y, z], [17, 14, 8]),
      ...tube(HU.bone, 3.5, [
        [-22, y + 17, z],
        [0, y + 15, z],
        [22, y + 17, z],
      ]),
      ...(z < 140
        ? tube(HU.bone, 3.5, [
            [0, y + 12, z],
            [0, y + 31, z - 9],
          ])
        : []),
    ];
  });
  const paths = Array.from({ length: 10 }, (_, rank) => SIDES.map((side) => ribPath(side, rank))).flat();
  // The upper ribs press into the lungs, and would look thinner there without muscle around them.
  const sheaths = paths.slice(0, 8).flatMap((path) => tube(HU.muscle, 7.5, path));
  const ribs = paths.flatMap((path) => tube(HU.bone, 4.5, path));
  const breastbone = (x: number): Vector3[] =>
    curve((share) => [x * (1.3 - share), -83 + 17 * (1 - share) ** 2.6, 102 - 138 * share]);
  const sternum = [-7, -3.5, 0, 3.5, 7].flatMap((x) => tube(HU.bone, 6, breastbone(x)));
  return [...sheaths, ...spine, ...ribs, ...sternum, ...SIDES.flatMap(clavicle)];
}

/** The aorta arches to the left, gives off arteries to the neck and the kidneys, and forks. */
function arteries(): Shape[] {
  const arch = curve((share) => {
    const turn = Math.cos(share * Math.PI);
    return [13 - 17 * turn, -4 - 26 * turn, 72 + 26 * Math.sin(share * Math.PI)];
  });
  const fork: Vector3 = [4, 12, -138];
  const branches = SIDES.flatMap((side) => [
    ...tube(HU.blood, 4, [
      [10 + side * 8, -16 + side * 10, 96],
      [side * 22, -16, 136],
      [side * 22, -12, 200],
    ]),
    ...tube(HU.blood, 3.5, [
      [10, 16, -98],
      [side * 30, 20, -102],
      [side * 50, 30, -112 + side * 8],
    ]),
    ...tube(HU.blood, 6.5, [fork, [side * 24, 8, -168], [side * 42, 2, -200]]),
  ]);
  return [...tube(HU.blood, 11, [[12, -30, 24], ...arch, [26, 24, 10], [16, 20, -60], fork]), ...branches];
}

/** Later shapes cover earlier ones. */
export function torsoShapes(): Shape[] {
  return [...organs(), ...skeleton(), ...arteries(), ...airways()];
}
