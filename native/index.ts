// What the daemon calls. An instance serves one thread and one volume; its settings live in globals.
export { setDepth, setDirection, setDirectionMm, setOrigin } from './camera';
export { beginLines, colorLine, sampleLine } from './curved';
export { addCut } from './cuts';
export { setEffort } from './effort';
export { setVolume } from './grid';
export { setInterpolation } from './interpolation';
export { coverTile, reserveLayerCounts, reserveLayers, useLayers } from './layers';
export { setOctree } from './octree';
export { buildOctreeLayer } from './octree-build';
export { probeMiddle, probeOpacity, probePeak } from './probe';
export { setFade } from './score';
export { setScratch } from './scratch';
export { setGradientMetric, setLight, setMaterial, setUnlitFaces, setValueSpan } from './shading';
export { finishSlice, sliceHigh, sliceLow } from './slices';
export { beginFrame, drawTile, narrowTile } from './tile';
export { reservePeaksFrom, reservePeaksUpTo, reserveSums, reserveUnlitSums, setSolidRange, setTransferTable } from './transfer';
export { reservePalette, setBackground, setWindow } from './window';
