// The files of a segmentation that is being worked on. A layer never changes: it is the difference that one step makes,
// or several merged. The head names the layers whose exclusive or is the labels, and those of the steps to undo and redo.
import { z } from 'zod';
import { LABEL_COUNT, labelSchema } from '../../shared/labels.js';
import type { Work } from '../threads/task.js';
import type { Difference, SliceFlips } from '../volumes/labels/difference.js';
import { decodeContainer, encodeContainer, type Bytes } from './container.js';
import { scanIdentitySchema } from './scan-identity.js';
import { listSlices, listStyles, readSlices, sliceListSchema, stylesSchema } from './stored-labels.js';

const LAYER = 'label layer';
const HEAD = 'segmentation';

const layerSchema = z.object({
  slices: sliceListSchema,
  voxels: z.number(),
  gains: z.array(z.tuple([labelSchema, z.number()])),
});

const layerName = z.string().regex(/^layer-[\w-]+$/);
const stepsSchema = z.array(z.object({ name: z.string(), layer: layerName, styles: stylesSchema }));

const headSchema = z.object({
  /** Counts the heads that have been written. */
  serial: z.int(),
  scan: scanIdentitySchema,
  layers: z.array(layerName),
  styles: stylesSchema,
  undo: stepsSchema,
  redo: stepsSchema,
  /** The latest requests that changed the labels, oldest first, with their results. */
  answers: z.array(z.object({ id: z.int(), result: z.unknown().optional() })),
});

export type Head = z.output<typeof headSchema>;

export const layersOf = ({ layers, undo, redo }: Head): string[] => [
  ...new Set([...layers, ...[...undo, ...redo].map(({ layer }) => layer)]),
];

export function encodeHead(head: Head): Bytes {
  const list = (steps: Head['undo']): unknown => steps.map((step) => ({ ...step, styles: listStyles(step.styles) }));
  const { styles, undo, redo } = head;
  return encodeContainer(HEAD, { ...head, styles: listStyles(styles), undo: list(undo), redo: list(redo) });
}

export const decodeHead = (bytes: Bytes): Promise<Head> => decodeContainer(HEAD, headSchema, bytes, (head) => head);

/** Only the layer of a step has `voxels` and `gains`. */
export function encodeLayer({ slices, voxels = 0, gains }: Partial<Difference> & { slices: SliceFlips[] }): Bytes {
  const listed = [...(gains?.entries() ?? [])].filter(([, gain]) => gain !== 0);
  const body = slices.map(({ runs }) => runs);
  return encodeContainer(LAYER, { slices: listSlices(slices), voxels, gains: listed }, body);
}

export function decodeLayer(bytes: Bytes, work: Work): Promise<Difference> {
  return decodeContainer(LAYER, layerSchema, bytes, async (header, fill) => {
    const slices = await readSlices(header.slices, fill, work);
    const gains = new Float64Array(LABEL_COUNT);
    for (const [label, gain] of header.gains) gains[label] = gain;
    return { slices, gains, voxels: header.voxels, bytes: slices.reduce((sum, { runs }) => sum + runs.length, 0) };
  });
}
