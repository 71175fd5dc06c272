import { measureReachTask, spreadReachTask } from './dilation.js';
import { floodTask } from './flood.js';
import { importLabelsTask } from './import.js';
import { markAllTask, markTask } from './mask.js';
import { outlineTask } from './outline.js';
import { paintTask } from './paint.js';
import { keepPartsTask, markOutsideTask, spareBodyTask } from './table-parts.js';

export const segmentationTasks = [
  paintTask,
  markTask,
  markAllTask,
  floodTask,
  outlineTask,
  measureReachTask,
  spreadReachTask,
  keepPartsTask,
  markOutsideTask,
  spareBodyTask,
  importLabelsTask,
];
