import { readMeshTask } from './files/read.js';
import { encodePieceTask } from './files/write.js';
import { buildLayersTask, countLayersTask } from './surface/extract.js';
import { markInsideTask } from './surface/inside.js';
import { surveyMeshTask } from './survey.js';

export const meshTasks = [
  surveyMeshTask,
  readMeshTask,
  encodePieceTask,
  markInsideTask,
  countLayersTask,
  buildLayersTask,
];
