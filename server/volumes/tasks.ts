import { histogramTask, surveyTask } from './histogram.js';
import { capEndsTask, readSlicesTask, recodeSlicesTask } from './load.js';
import { octreeTask } from './octree.js';
import { probeTask } from './probe.js';
import { exportSlicesTask } from './save.js';

export const volumeTasks = [
  readSlicesTask,
  recodeSlicesTask,
  capEndsTask,
  surveyTask,
  histogramTask,
  octreeTask,
  probeTask,
  exportSlicesTask,
];
