import { computed } from '@preact/signals';
import { activeToolId } from '../state/layout.js';
import { lightTool, panTool, scrollTool, windowTool, zoomTool } from './camera.js';
import { crosshairTool } from './crosshair.js';
import { scissorsTool, structureTool } from './labels.js';
import { angleTool, lengthTool } from './measure.js';
import type { Tool } from './tool.js';
import { flyTool, traceTool } from './vessel.js';

/** In the order of the toolbar. */
export const TOOLS: Tool[] = [
  crosshairTool,
  windowTool,
  scrollTool,
  panTool,
  zoomTool,
  lightTool,
  lengthTool,
  angleTool,
  scissorsTool,
  structureTool,
  traceTool,
  flyTool,
];

export const activeTool = computed(() => TOOLS.find(({ id }) => id === activeToolId.value)!);
