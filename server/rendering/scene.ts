import { AVERAGE, COMPOSITE, FADED_MAXIMUM, MAXIMUM, MINIMUM } from '../../native/constants.js';
import type { RenderParams, RenderType } from '../../shared/render-params/schema.js';
import { storedValue } from '../volumes/coding.js';
import type { Storage } from '../volumes/layout.js';
import type { Volume } from '../volumes/volume.js';
import { describeCamera, type Camera } from './camera.js';
import { inRealValues } from './looks.js';
import { buildTransferTable, type TransferTable } from './transfer-table.js';

/** All that the threads need to draw one frame. It never changes. */
export interface Scene {
  storage: Storage;
  width: number;
  height: number;
  mode: number;
  camera: Camera;
  stepMm: number;
  window: [number, number];
  light: [number, number];
  usesOctree: boolean;
  table?: TransferTable;
}

function modeOf(type: RenderType): number {
  if (type === 'parallel' || type === 'perspective') return COMPOSITE;
  if (type.endsWith('faded-mip')) return FADED_MAXIMUM;
  return type.endsWith('minip') ? MINIMUM : type.endsWith('average') ? AVERAGE : MAXIMUM;
}

export function describeScene(volume: Volume, given: RenderParams, coarseness = 1, table?: TransferTable): Scene {
  const params = inRealValues(given, volume);
  const { coding } = volume;
  const width = Math.ceil(params.renderImageSize.width / coarseness);
  const height = Math.ceil(params.renderImageSize.height / coarseness);
  const mode = modeOf(params.renderType);
  const window: Scene['window'] = [
    storedValue(coding, params.renderRangeMin),
    storedValue(coding, params.renderRangeMax),
  ];
  return {
    storage: volume.storage,
    width,
    height,
    mode,
    camera: describeCamera(volume.params, params, { width, height }),
    stepMm: Math.min(...volume.params.spacing),
    window: volume.params.inverted ? [window[1], window[0]] : window,
    light: [params.ambience / 255, params.brightness / 255],
    usesOctree: params.renderType !== 'mpr',
    table: mode === COMPOSITE ? (table ?? buildTransferTable(params.renderRanges, coding)) : undefined,
  };
}
