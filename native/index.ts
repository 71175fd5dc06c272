// What the daemon calls. An instance serves one thread and one volume, and draws at most one frame.
// A record of description.ts is passed as its address: for a class in an export, the compiler would add static data.
export {
  beginFrame,
  drawBand,
  drawPatch,
  drawTile,
  layerCountsAt,
  layersAt,
  resumeTile,
  tileAt,
  tileBytes,
} from './draw';
export { beginCurvedFrame, colorLine, sampleLine } from './grey/curved';
export { pickMiddle, pickOpacity, pickPeak } from './picking';
export { reserve, useScratch } from './scratch';
export { buildOctreeLayer } from './skipping/octree-build';
export { useVolume } from './volume';
export { finishSlice } from './voxels/slices';
