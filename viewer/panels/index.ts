import { displayPanel } from './display.js';
import { infoPanel } from './info.js';
import { measurementsPanel } from './measurements.js';
import type { Panel } from './panel.js';
import { presetsPanel } from './presets/index.js';
import { seriesPanel } from './series/index.js';
import { transferPanel } from './transfer/index.js';

/** In the order of their tabs. */
export const PANELS: Panel[] = [seriesPanel, presetsPanel, transferPanel, displayPanel, measurementsPanel, infoPanel];
