import { digestSlicesTask } from './scan-identity.js';
import { copySlabTask } from './stored-volume.js';

export const stateTasks = [digestSlicesTask, copySlabTask];
