import { withLabelStyles } from '../../formats/grid/label-styles.js';
import type { Work } from '../../threads/task.js';
import { fileContent, SLAB_BYTES, type Ending } from '../save.js';
import { exportLabelsTask } from './access.js';
import type { Labels } from './segmentation.js';
import { voxelsPerSlice } from './storage.js';

async function* slabsOf({ pool, storage }: Labels, work: Work): AsyncGenerator<Uint8Array> {
  const [slices, sliceBytes] = [storage.layout.dimension[2], voxelsPerSlice(storage)];
  const slicesPerSlab = Math.min(Math.ceil(SLAB_BYTES / sliceBytes), slices);
  const slab = new Uint8Array(new SharedArrayBuffer(slicesPerSlab * sliceBytes));
  for (let firstIndex = 0; firstIndex < slices; firstIndex += slicesPerSlab) {
    const count = Math.min(slicesPerSlab, slices - firstIndex);
    await pool.run(exportLabelsTask, { storage, firstIndex, slab }, count, { ...work, report: undefined });
    yield slab.slice(0, count * sliceBytes);
    work.report?.((firstIndex + count) / slices);
  }
}

/** A label map on the volume's grid, with the styles of its labels. It says nothing else of the scan. */
export function labelFileContent(labels: Labels, ending: Ending, work: Work): AsyncIterable<Uint8Array> {
  const { dimension, spacing, orientation } = labels.volume.params;
  const styles = labels.legend.listed.map((label) => ({ label, ...labels.legend.styleOf(label) }));
  const header = withLabelStyles(
    { dimension, spacing, orientation, modality: '', description: 'Labels', warnings: [] },
    styles,
  );
  return fileContent(ending, header, 'uint8', slabsOf(labels, work), work);
}
