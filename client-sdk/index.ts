export { VoxcastError, type ErrorCode } from '../shared/errors.js';
export type { Compression, Frame, FrameRequest, RenderStage } from '../shared/frame.js';
export { Matrix44, type Matrix44Like } from '../shared/geometry/matrix44.js';
export { getPlaneEquation, type PlaneEquation } from '../shared/geometry/planes.js';
export type { Vector3 } from '../shared/geometry/vector.js';
export {
  acquisitionView,
  fitView,
  getPixelsPerMillimeter,
  getZoomForPixelsPerMillimeter,
  standardView,
  type FitOptions,
  type StandardView,
} from '../shared/geometry/views.js';
export type {
  FolderEntry,
  RawDataset,
  RawFile,
  SeriesChoice,
  VolumeChoice,
  VolumeDescription,
} from '../shared/protocol/methods/loading.js';
export type { PresetInfo } from '../shared/protocol/methods/presets.js';
export type { JobInfo } from '../shared/protocol/methods/session.js';
export { RenderFlags } from '../shared/render-params/flags.js';
export { RenderParamsMask, type RenderParamsUpdate } from '../shared/render-params/mask.js';
export type {
  Color,
  ImageSize,
  RenderParams,
  RenderQuality,
  RenderRange,
  RenderRangePoint,
  RenderType,
} from '../shared/render-params/schema.js';
export type { Histogram, SeriesInfo, VolumeParams } from '../shared/volume-params.js';
export { connect, type ConnectOptions } from './connect.js';
export type { CallOptions } from './connection.js';
export { OctreeContext } from './contexts/octree-context.js';
export { RenderEngineContext } from './contexts/render-engine-context.js';
export { ServerContext } from './contexts/server-context.js';
export { VolumeDataContext } from './contexts/volume-data-context.js';
