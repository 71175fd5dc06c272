import { z } from 'zod';
import { VoxcastError } from '../../../shared/errors.js';
import { defaultLabelStyle, labelSchema, labelStyleSchema, MAX_LABEL_NAME_LENGTH } from '../../../shared/labels.js';
import type { Color } from '../../../shared/render-params/schema.js';
import type { VolumeHeader } from '../../../shared/volume-params.js';
import { damaged, quote } from '../faults.js';
import type { Notes } from './grid.js';
import { parseNumber } from './text-header.js';

const KEY = 'voxcast_labels';
const VERSION = 1;

const storedStyleSchema = labelStyleSchema.extend({ label: labelSchema });
export type StoredStyle = z.infer<typeof storedStyleSchema>;

/** What 3D Slicer reads of a segment. It cuts a layer to the extent given, so each segment gets that of the whole layer. */
function slicerNotes({ label, name, color }: StoredStyle, rank: number, dimension: number[]): Notes {
  const fields = {
    ID: `Label_${label}`,
    Name: name.replace(/[\p{Cc}\\]+|:=/gu, ' '),
    Color: color.map((level) => +(level / 255).toFixed(6)).join(' '),
    LabelValue: String(label),
    Layer: '0',
    Extent: dimension.map((size) => `0 ${size - 1}`).join(' '),
  };
  return Object.entries(fields).map(([field, text]) => [`Segment${rank}_${field}`, text]);
}

export function withLabelStyles(header: VolumeHeader, labels: StoredStyle[]): VolumeHeader & { notes: Notes } {
  // Readers of NRRD take a backslash for an escape, and those of NIfTI expect ASCII.
  const own = JSON.stringify({ version: VERSION, labels }).replace(/[%\\=]|[^ -~]/gu, encodeURIComponent);
  const segments = labels.filter(({ label }) => label > 0);
  const forSlicer = segments.flatMap((style, rank) => slicerNotes(style, rank, header.dimension));
  return { ...header, notes: [[KEY, own], ...forSlicer] };
}

function readOwnStyles(name: string, text: string): StoredStyle[] {
  let content: { version?: unknown } | null;
  try {
    content = JSON.parse(decodeURIComponent(text)) as typeof content;
  } catch {
    throw damaged(name, `its ${KEY} is not JSON`);
  }
  if (typeof content?.version === 'number' && content.version > VERSION) {
    const message = `${quote(name)} has labels of version ${content.version}, and this release reads up to ${VERSION}. Upgrade Voxcast.`;
    throw new VoxcastError('unsupported-version', message);
  }
  const { data } = z.object({ version: z.literal(VERSION), labels: z.array(storedStyleSchema) }).safeParse(content);
  if (!data) throw damaged(name, `its ${KEY} does not describe labels`);
  return data.labels;
}

function readSlicerStyles(notes: Map<string, string>): StoredStyle[] {
  return [...notes].flatMap(([key, title]) => {
    const segment = /^(Segment\d+)_Name$/.exec(key)?.[1];
    const label = labelSchema.safeParse(parseNumber(notes.get(`${segment}_LabelValue`)?.trim() ?? '')).data;
    if (!segment || label === undefined) return [];
    const shares = notes.get(`${segment}_Color`)?.trim().split(/\s+/).map(parseNumber) ?? [];
    const style = { ...defaultLabelStyle(label), label, name: title.slice(0, MAX_LABEL_NAME_LENGTH) };
    const isColor = shares.length === 3 && shares.every((share) => share! >= 0 && share! <= 1);
    return [isColor ? { ...style, color: shares.map((share) => Math.round(255 * share!)) as Color } : style];
  });
}

/** The styles in the header of a label map: our own, or else the names and colours that 3D Slicer writes. */
export function readLabelStyles(name: string, notes: Notes = []): StoredStyle[] {
  const byKey = new Map(notes);
  const own = byKey.get(KEY);
  return own === undefined ? readSlicerStyles(byKey) : readOwnStyles(name, own);
}
