export { setVolume } from './grid';
export { buildOctreeLayer, setOctree } from './octree';
export { setScratch } from './scratch';
export { finishSlice, sliceHigh, sliceLow } from './slices';
export { setField, setFrame, setLight, setTable, renderTile } from './tile';
