import type { Fragments } from './fragments.js';
import { partOf, type Part, type PolygonScene } from './scene.js';

const UNSEEN_LEVEL = 0.25;

/** Colours fragments by the same equation as the volume. Both sides of a triangle are lit alike. */
export class Shader {
  /** Of the last fragment: red, green and blue in levels, which a bright light can take past 255. */
  readonly color = new Float64Array(3);
  private readonly normal = new Float64Array(3);
  /** Where the fragment's vertices are in the mesh's arrays. */
  private a = 0;
  private b = 0;
  private c = 0;

  private readonly leastMirroring: number;

  constructor(
    private readonly scene: PolygonScene,
    private readonly fragments: Fragments,
  ) {
    const [, , reflection, shininess] = scene.material;
    this.leastMirroring = (UNSEEN_LEVEL / reflection) ** (1 / shininess);
  }

  shade(fragment: number): void {
    const part = partOf(this.scene, this.fragments.primitives[fragment]!);
    const element = this.fragments.primitives[fragment]! - part.firstPrimitive;
    const isLine = element >= part.triangleCount;
    const indices = isLine ? part.arrays.lines : part.arrays.triangles;
    const first = isLine ? (element - part.triangleCount) * 2 : element * 3;
    this.a = indices[first]! * 3;
    this.b = indices[first + 1]! * 3;
    this.c = isLine ? this.a : indices[first + 2]! * 3;
    if (part.colors) this.interpolate(part.colors, fragment, this.color);
    else for (let channel = 0; channel < 3; channel++) this.color[channel] = part.color[channel]!;
    if (part.isLit && this.fragments.strokes[fragment] === 0) this.light(part, fragment);
  }

  private interpolate(values: Float32Array | Uint8Array, fragment: number, result: Float64Array): void {
    const u = this.fragments.us[fragment]!;
    const v = this.fragments.vs[fragment]!;
    for (let axis = 0; axis < 3; axis++) {
      result[axis] = values[this.a + axis]! * (1 - u - v) + values[this.b + axis]! * u + values[this.c + axis]! * v;
    }
  }

  private findFaceNormal(positions: Float32Array): void {
    const { a, b, c } = this;
    for (let axis = 0; axis < 3; axis++) {
      const next = (axis + 1) % 3;
      const last = (axis + 2) % 3;
      this.normal[axis] =
        (positions[b + next]! - positions[a + next]!) * (positions[c + last]! - positions[a + last]!) -
        (positions[b + last]! - positions[a + last]!) * (positions[c + next]! - positions[a + next]!);
    }
  }

  private light({ arrays, normalMatrix: m }: Part, fragment: number): void {
    const { normal, color } = this;
    const { material, light, halfway } = this.scene;
    if (arrays.normals) this.interpolate(arrays.normals, fragment, normal);
    if (!arrays.normals || (normal[0] === 0 && normal[1] === 0 && normal[2] === 0))
      this.findFaceNormal(arrays.positions);
    const x = m[0]! * normal[0]! + m[4]! * normal[1]! + m[8]! * normal[2]!;
    const y = m[1]! * normal[0]! + m[5]! * normal[1]! + m[9]! * normal[2]!;
    const z = m[2]! * normal[0]! + m[6]! * normal[1]! + m[10]! * normal[2]!;
    const length = Math.sqrt(x * x + y * y + z * z) || 1;
    const facing = Math.abs(x * light[0] + y * light[1] + z * light[2]) / length;
    const mirroring = Math.abs(x * halfway[0] + y * halfway[1] + z * halfway[2]) / length;
    const diffuse = (material[0] + material[1] * facing) / 255;
    // A power is slow, and most are too small to see.
    const white = mirroring < this.leastMirroring ? 0 : material[2] * mirroring ** material[3];
    for (let channel = 0; channel < 3; channel++) color[channel] = color[channel]! * diffuse + white;
  }
}
