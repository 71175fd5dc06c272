import type { __AdaptedExports as KernelExports } from '#kernels';
import type { Thread } from '../threads/task.js';
import type { Storage } from './layout.js';

/** The exports of native/index.ts. The compiler writes their types. */
export type Kernels = typeof KernelExports;

/** The kernels, set to work on one volume with this thread's own scratch space. */
export function kernelsFor({ memory, layout }: Storage, thread: Thread): Kernels {
  const kernels = new WebAssembly.Instance(thread.kernels, { env: { memory } }).exports as unknown as Kernels;
  kernels.setVolume(layout.voxelsAt, layout.rowBytes, layout.sliceBytes, ...layout.dimension);
  kernels.setScratch(layout.scratchAt + thread.index * layout.scratchBytes, layout.scratchBytes);
  kernels.setOctree(layout.octreeAt);
  return kernels;
}
