import { MAX_LAYERS, MAX_TILE_SIDE, PACKETS_PER_ROW } from '../../../native/constants.js';
import type { Thread } from '../../threads/task.js';
import { layoutsOf } from '../../volumes/kernel-records.js';
import type { Kernels } from '../../volumes/kernels.js';
import { BinGrids } from './bin-grids.js';
import type { BinnedPolygons } from './bins.js';
import { Fragments, FRAGMENT_STRIDE } from './fragments.js';
import { Rasterizer } from './raster.js';
import { partOf } from './scene.js';
import { Shader } from './shader.js';

const LANES = 4;
/** Once less light than this gets through, what lies behind cannot change a pixel. */
const DARK = 1 / 1024;

/** A thread draws one tile at a time, whatever the frame. */
let fragmentsOfThread: Fragments | undefined;

/** Draws the polygons of a tile into layers in the kernels' memory, for the ray caster to blend in. */
export class LayerPainter {
  private readonly fragments = (fragmentsOfThread ??= new Fragments());
  private readonly grids: BinGrids;
  private readonly rasterizer: Rasterizer;
  private readonly shader: Shader;
  private readonly layerCounts: Uint8Array;
  private readonly layers: Float32Array;
  /** The size of a layer, and where its fields are, in floats. */
  private readonly floats: { layer: number; depths: number; opacity: number; colors: number[] };

  constructor(
    private readonly binned: BinnedPolygons,
    kernels: Kernels,
    private readonly thread: Thread,
  ) {
    const packets = PACKETS_PER_ROW ** 2;
    this.grids = new BinGrids(binned.scene, binned.tileSide);
    this.rasterizer = new Rasterizer(binned.scene, binned, this.fragments);
    this.shader = new Shader(binned.scene, this.fragments);
    const { bytes, fields } = layoutsOf(thread.kernels).Layer;
    const floatsTo = (field: keyof typeof fields): number => fields[field].offset / Float32Array.BYTES_PER_ELEMENT;
    this.floats = {
      layer: bytes / Float32Array.BYTES_PER_ELEMENT,
      depths: floatsTo('depths'),
      opacity: floatsTo('opacity'),
      colors: [floatsTo('red'), floatsTo('green'), floatsTo('blue')],
    };
    this.layerCounts = kernels.view(Uint8Array, kernels.layerCountsAt(), packets);
    this.layers = kernels.view(Float32Array, kernels.layersAt(), packets * MAX_LAYERS * this.floats.layer);
  }

  /** False if no polygon is near the tile. */
  paint(left: number, top: number, columns: number, rows: number): boolean {
    if (!this.rasterize(left, top, columns, rows)) return false;
    this.layerCounts.fill(0);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) this.writePixel(column, row);
    }
    return true;
  }

  private rasterize(left: number, top: number, columns: number, rows: number): boolean {
    const { scene, sorted, starts } = this.binned;
    const bins = this.grids.binsFor(left, top);
    let part = scene.parts[0]!;
    let drawn = 0;
    for (let chunkAt = 0; chunkAt < starts.length; chunkAt += this.grids.binCount + 1) {
      for (const bin of bins) {
        for (let at = starts[chunkAt + bin]!, end = starts[chunkAt + bin + 1]!; at < end; at++, drawn++) {
          if (drawn === 0) this.rasterizer.beginTile(left, top, columns, rows);
          if (drawn % 4096 === 0) this.thread.checkpoint();
          const primitive = sorted[at]!;
          if (primitive < part.firstPrimitive || primitive >= part.endPrimitive) part = partOf(scene, primitive);
          this.rasterizer.draw(part, primitive);
        }
      }
    }
    return drawn > 0;
  }

  /** Fragments past the last layer are blended into it. */
  private writePixel(column: number, row: number): void {
    const { layers, shader, floats } = this;
    const pixel = row * MAX_TILE_SIDE + column;
    const packet = (row >> 1) * PACKETS_PER_ROW + (column >> 1);
    const lane = (row & 1) * 2 + (column & 1);
    for (let index = 0, transmittance = 1; index < this.fragments.counts[pixel]! && transmittance > DARK; index++) {
      const fragment = pixel + index * FRAGMENT_STRIDE;
      const layer = Math.min(index, MAX_LAYERS - 1);
      const layerAt = (packet * MAX_LAYERS + layer) * floats.layer;
      if (layer === this.layerCounts[packet]) this.beginLayer(packet, layerAt);
      const at = layerAt + lane;
      if (index === layer)
        layers[at + floats.depths] = this.fragments.depthsMm[fragment]! - this.binned.scene.rayStartMm;
      const share = this.fragments.opacities[fragment]! * (1 - layers[at + floats.opacity]!);
      shader.shade(fragment);
      for (let channel = 0; channel < 3; channel++)
        layers[at + floats.colors[channel]!]! += shader.color[channel]! * share;
      layers[at + floats.opacity]! += share;
      transmittance *= 1 - this.fragments.opacities[fragment]!;
    }
  }

  /** Lanes that have nothing in it keep it clear, and beyond all else. */
  private beginLayer(packet: number, at: number): void {
    this.layerCounts[packet]!++;
    const { layers, floats } = this;
    for (let float = 0; float < floats.layer; float++) layers[at + float] = 0;
    for (let lane = 0; lane < LANES; lane++) layers[at + floats.depths + lane] = Infinity;
  }
}
