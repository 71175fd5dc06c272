import { AVERAGE, COMPOSITE, FADED_MAXIMUM, MINIMUM, TABLE_ENTRIES, TILE_PIXELS } from './constants';
import { gridX, gridY, gridZ, rowAt } from './grid';
import { reserve } from './scratch';

let fieldsAt: usize = 0;
let tileAt: usize = 0;
let tableAt: usize = 0;
let mode: i32 = 0;
let depthMm: f32 = 0;
let stepMm: f32 = 0;
let windowLow: f32 = 0;
let windowHigh: f32 = 0;
let tableLow: f32 = 0;
let tableGain: f32 = 0;
let ambient: f32 = 0;
let diffuse: f32 = 0;

export function setField(index: i32, x: f32, y: f32, z: f32): void {
  if (fieldsAt === 0) fieldsAt = reserve(16 * 9);
  v128.store(fieldsAt + 16 * index, f32x4(x, y, z, 0));
}

export function setFrame(kind: i32, depth: f32, step: f32, low: f32, high: f32): void {
  mode = kind;
  depthMm = depth;
  stepMm = step;
  windowLow = low;
  windowHigh = high;
  tileAt = reserve(TILE_PIXELS * TILE_PIXELS * 4);
}

export function setLight(ambience: f32, brightness: f32): void {
  ambient = ambience;
  diffuse = brightness;
}

export function setTable(low: f32, gain: f32): usize {
  tableLow = low;
  tableGain = gain;
  return (tableAt = reserve(TABLE_ENTRIES * 16));
}

function fieldAt(index: i32, right: f32, down: f32): v128 {
  const at = fieldsAt + 48 * index;
  const across = f32x4.add(f32x4.mul(v128.load(at, 16), f32x4.splat(right)), f32x4.mul(v128.load(at, 32), f32x4.splat(down)));
  return f32x4.add(v128.load(at), across);
}

function inRow(at: usize, u: f32): f32 {
  return <f32>load<i16>(at) * (1 - u) + <f32>load<i16>(at, 2) * u;
}

function valueAt(point: v128): f32 {
  const x = f32x4.extract_lane(point, 0), y = f32x4.extract_lane(point, 1), z = f32x4.extract_lane(point, 2);
  const i = <i32>x, j = <i32>y, k = <i32>z;
  const u = x - <f32>i, v = y - <f32>j, w = z - <f32>k;
  const near = inRow(rowAt(j, k) + 2 * i, u) * (1 - v) + inRow(rowAt(j + 1, k) + 2 * i, u) * v;
  const far = inRow(rowAt(j, k + 1) + 2 * i, u) * (1 - v) + inRow(rowAt(j + 1, k + 1) + 2 * i, u) * v;
  return near * (1 - w) + far * w;
}

function slope(point: v128, axis: v128): f32 {
  return valueAt(f32x4.add(point, axis)) - valueAt(f32x4.sub(point, axis));
}

function size(vector: v128): f32 {
  const squares = f32x4.mul(vector, vector);
  return sqrt(f32x4.extract_lane(squares, 0) + f32x4.extract_lane(squares, 1) + f32x4.extract_lane(squares, 2));
}

function castRay(right: f32, down: f32): v128 {
  const origin = fieldAt(0, right, down), direction = fieldAt(1, right, down);
  const a = f32x4.div(f32x4.sub(f32x4.splat(1.5), origin), direction);
  const b = f32x4.div(f32x4.sub(f32x4(<f32>gridX - 2.5, <f32>gridY - 2.5, <f32>gridZ - 2.5, 0), origin), direction);
  const enter = f32x4.min(a, b), leave = f32x4.max(a, b);
  const near = max(max(f32x4.extract_lane(enter, 0), f32x4.extract_lane(enter, 1)), max(f32x4.extract_lane(enter, 2), 0));
  const far = min(min(f32x4.extract_lane(leave, 0), f32x4.extract_lane(leave, 1)), min(f32x4.extract_lane(leave, 2), depthMm));
  let color = f32x4.splat(0);
  if (!(near <= far)) return color;
  const steps = max(1, <i32>ceil((far - near) / stepMm)), step = (far - near) / <f32>steps;
  let high: f32 = -1e9, low: f32 = 1e9, sum: f32 = 0, clear: f32 = 1;
  for (let n = 0; n < steps && clear > 0.01; n++) {
    const depth = near + (<f32>n + 0.5) * step;
    const point = f32x4.add(origin, f32x4.mul(direction, f32x4.splat(depth)));
    const value = valueAt(point);
    high = max(high, mode === FADED_MAXIMUM ? windowLow + (value - windowLow) * (1 - depth / max(depthMm, 1e-6)) : value);
    low = min(low, value);
    sum += value;
    if (mode !== COMPOSITE) continue;
    const entry = v128.load(tableAt + 16 * min(max(<i32>((value - tableLow) * tableGain + 0.5), 0), TABLE_ENTRIES - 1));
    const thickness = f32x4.extract_lane(entry, 3) * step * size(fieldAt(2, right, down));
    if (thickness === 0) continue;
    const alpha: f32 = 1 - 1 / (1 + thickness + thickness * thickness / 2);
    const gradient = f32x4(slope(point, f32x4(1, 0, 0, 0)), slope(point, f32x4(0, 1, 0, 0)), slope(point, f32x4(0, 0, 1, 0)), 0);
    const along = f32x4.mul(gradient, direction);
    const facing = abs(f32x4.extract_lane(along, 0) + f32x4.extract_lane(along, 1) + f32x4.extract_lane(along, 2)) / (size(gradient) * size(direction) + 1e-6);
    color = f32x4.add(color, f32x4.mul(entry, f32x4.splat(clear * alpha * (ambient + diffuse * facing))));
    clear *= 1 - alpha;
  }
  if (mode === COMPOSITE) return color;
  const value = mode === MINIMUM ? low : mode === AVERAGE ? sum / <f32>steps : high;
  return f32x4.splat((255 * (value - windowLow)) / (windowHigh - windowLow));
}

export function renderTile(right: f32, down: f32, width: i32, height: i32): usize {
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const levels = i32x4.trunc_sat_f32x4_s(f32x4.nearest(castRay(right + <f32>column, down + <f32>row)));
      const shorts = i16x8.narrow_i32x4_s(levels, levels);
      store<u32>(tileAt + 4 * (row * width + column), i32x4.extract_lane(i8x16.narrow_i16x8_u(shorts, shorts), 0) | 0xff000000);
    }
  }
  return tileAt;
}
