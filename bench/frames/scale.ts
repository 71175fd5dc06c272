// Time and memory as a scan grows: one block of 100 slices, repeated.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { freemem, tmpdir } from 'node:os';
import { join } from 'node:path';
import { withDaemonProcess } from '../daemon-process.js';
import { rounded, timeFrame } from './timing.js';

const SIDE = 512;
const BLOCK_SLICES = 100;
/** The last is above 2 GiB. */
const SLICE_COUNTS = [300, 3000, 4400];

/** A trunk of soft tissue in air, with a helix of bone inside. */
function block(): Int16Array {
  const voxels = new Int16Array(SIDE * SIDE * BLOCK_SLICES);
  for (let at = 0; at < voxels.length; at++) {
    const [x, y] = [(at % SIDE) - SIDE / 2, (Math.floor(at / SIDE) % SIDE) - SIDE / 2];
    const turn = (2 * Math.PI * Math.floor(at / SIDE ** 2)) / BLOCK_SLICES;
    const fromHelix = Math.sqrt((x - 150 * Math.cos(turn)) ** 2 + (y - 150 * Math.sin(turn)) ** 2);
    voxels[at] = x * x + y * y > 220 ** 2 ? -1000 : 40 + (at % 23) + 200 * Math.min(Math.max(50 - fromHelix, 0), 4);
  }
  return voxels;
}

export async function benchScale(): Promise<Record<string, object>> {
  const data = await mkdtemp(join(tmpdir(), 'voxcast-bench-'));
  try {
    await writeFile(join(data, 'block.raw'), block());
    const table: Record<string, object> = {};
    for (const slices of SLICE_COUNTS) {
      const voxelBytes = 2 * SIDE * SIDE * slices;
      const name = `${SIDE}×${SIDE}×${slices}`;
      if (freemem() < 1.5 * voxelBytes) {
        console.error(`${name} is left out: there is too little free memory.`);
        continue;
      }
      table[name] = await withDaemonProcess(data, async (daemon) => {
        const server = await daemon.connect();
        const engine = await server.createRenderEngine({ renderImageSize: { width: 1024, height: 1024 } });
        const idleBytes = await daemon.metric('process_resident_memory_bytes');
        const file = { fileName: 'block.raw', numBits: 16, signed: true, numSlices: BLOCK_SLICES } as const;
        const files = Array.from({ length: slices / BLOCK_SLICES }, () => file);
        const started = performance.now();
        const volume = await server.loadRawFiles({ dimension: [SIDE, SIDE, slices], spacing: [0.8, 0.8, 0.6], files });
        await engine.setVolumeData(volume, await server.createOctree(volume));
        const readyMs = performance.now() - started;
        const { renderMs } = await timeFrame(engine, await server.loadPreset('ct-bone'));
        const residentBytes = (await daemon.metric('process_resident_memory_bytes')) - idleBytes;
        return {
          'load and octree ms': Math.round(readyMs),
          'ms a slice': rounded(readyMs / slices, 2),
          'first frame ms': Math.round(renderMs),
          'memory / voxels': rounded(residentBytes / voxelBytes, 2),
        };
      });
    }
    return table;
  } finally {
    await rm(data, { recursive: true });
  }
}
