import { binPolygonsTask } from './bins.js';
import { projectVerticesTask } from './projection.js';

export const polygonTasks = [projectVerticesTask, binPolygonsTask];
