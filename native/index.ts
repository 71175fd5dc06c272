// What the daemon calls. An instance serves one thread and one volume; its settings live in globals.
export { beginLines, colorLine, sampleLine } from './grey/curved';
export { resliceBand } from './grey/reslice';
export { setFade } from './grey/score';
export { reservePalette, setBackground, setWindow } from './grey/window';
export { reserveAlikeUpTo, reserveFunctionBits, setLabels } from './labels/labels';
export { reserveOverlayColors } from './labels/overlay';
export { coverTile, reserveLayerCounts, reserveLayers, useLayers } from './lit/layers';
export { setGridRow, setOcclusion } from './lit/occlusion';
export { setGradientMetric, setLight, setMaterial, setUnlitFaces, setValueSpan } from './lit/shading';
export {
  keepTable,
  reservePeaksFrom,
  reservePeaksUpTo,
  reserveSums,
  reserveUnlitSums,
  setDenseRange,
  setShownRange,
  setTransferTable,
} from './lit/transfer';
export { probeMiddle, probeOpacity, probePeak } from './probe';
export { setDepth, setDirection, setDirectionMm, setOrigin } from './rays/camera';
export { addCut } from './rays/cuts';
export { setLattice, setShares, setSteps } from './rays/effort';
export { setScratch } from './scratch';
export { setOctree } from './skipping/octree';
export { buildOctreeLayer, setLeaves } from './skipping/octree-build';
export { beginFrame, drawSite, drawTile, narrowTile } from './tile';
export { setVolume } from './voxels/grid';
export { setInterpolation } from './voxels/interpolation';
export { finishSlice, sliceHigh, sliceLow } from './voxels/slices';
