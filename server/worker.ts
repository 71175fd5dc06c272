// The entry of every worker thread.
import { formatTasks } from './formats/tasks.js';
import { tileTask } from './rendering/tiles.js';
import { serveTasks } from './threads/worker-loop.js';
import { volumeTasks } from './volumes/tasks.js';

serveTasks([...formatTasks, ...volumeTasks, tileTask]);
