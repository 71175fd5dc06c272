// Phong lighting of four samples, from the gradients last sampled.
import { all, mulAdd } from './lanes';
import { gradientX, gradientY, gradientZ } from './sampling';

/** What the colour is multiplied by, and the white that is added; both in levels from 0 to 255. */
export let diffuse = all(0);
export let specular = all(0);

let ambience = all(0);
let brightness = all(0);
let reflection = all(0);
let shininess = all(0);

/** The light as a direction in the grid: its dot product with a gradient is the slope in millimetres along it. */
let lightX = all(0);
let lightY = all(0);
let lightZ = all(0);
/** Likewise for highlights. With a light along the view it is the same direction. */
let halfwayX = all(0);
let halfwayY = all(0);
let halfwayZ = all(0);
let isHeadlight = true;

/** A triangular matrix that takes a gradient in the grid to a vector as long as it is in millimetres. */
let xx = all(0);
let xy = all(0);
let xz = all(0);
let yy = all(0);
let yz = all(0);
let zz = all(0);
let isSheared = false;

export function setMaterial(ambient: f32, bright: f32, reflect: f32, shine: f32): void {
  ambience = all(ambient);
  brightness = all(bright);
  reflection = all(reflect);
  shininess = all(shine);
}

export function setLight(x: f32, y: f32, z: f32, halfX: f32, halfY: f32, halfZ: f32): void {
  lightX = all(x);
  lightY = all(y);
  lightZ = all(z);
  halfwayX = all(halfX);
  halfwayY = all(halfY);
  halfwayZ = all(halfZ);
  isHeadlight = abs(x - halfX) + abs(y - halfY) + abs(z - halfZ) < 1e-6;
}

export function setGradientMetric(mxx: f32, mxy: f32, mxz: f32, myy: f32, myz: f32, mzz: f32): void {
  xx = all(mxx);
  xy = all(mxy);
  xz = all(mxz);
  yy = all(myy);
  yz = all(myz);
  zz = all(mzz);
  isSheared = mxy !== 0 || mxz !== 0 || myz !== 0;
}

@inline
function squaredGradientLengths(): v128 {
  let x = f32x4.mul(gradientX, xx), y = f32x4.mul(gradientY, yy);
  const z = f32x4.mul(gradientZ, zz);
  if (isSheared) {
    x = mulAdd(gradientZ, xz, mulAdd(gradientY, xy, x));
    y = mulAdd(gradientZ, yz, y);
  }
  return mulAdd(x, x, mulAdd(y, y, f32x4.mul(z, z)));
}

/** `facing ^ shininess` as `exp(shininess · ln facing)`, each by a short series that is best where the highlight is. */
@inline
function highlight(facing: v128): v128 {
  const ratio = f32x4.div(f32x4.sub(all(1), facing), f32x4.add(all(1), facing));
  const halfLog = mulAdd(f32x4.mul(f32x4.mul(ratio, ratio), ratio), all(0.42), ratio);
  return decay(f32x4.mul(halfLog, f32x4.add(shininess, shininess)));
}

/** `exp(-x)` for x from 0 up, to within 0.001. */
@inline
export function decay(x: v128): v128 {
  const root = f32x4.div(all(1), mulAdd(mulAdd(x, all(0.0335), all(0.2485)), x, all(1)));
  const square = f32x4.mul(root, root);
  return f32x4.mul(square, square);
}

@inline
function slopesAlong(x: v128, y: v128, z: v128): v128 {
  return f32x4.abs(mulAdd(gradientX, x, mulAdd(gradientY, y, f32x4.mul(gradientZ, z))));
}

@inline
export function shade(): void {
  const squares = squaredGradientLengths();
  const isFlat = f32x4.eq(squares, all(0));
  const lengths = f32x4.sqrt(squares);
  const facing = f32x4.div(slopesAlong(lightX, lightY, lightZ), lengths);
  const mirroring = isHeadlight ? facing : f32x4.div(slopesAlong(halfwayX, halfwayY, halfwayZ), lengths);
  diffuse = mulAdd(v128.bitselect(all(Mathf.SQRT1_2), facing, isFlat), brightness, ambience);
  specular = v128.andnot(f32x4.mul(highlight(mirroring), reflection), isFlat);
}
