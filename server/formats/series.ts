import { createHash } from 'node:crypto';
import type { ErrorInfo } from '../../shared/errors.js';
import type { SeriesInfo, VolumeHeader } from '../../shared/volume-params.js';
import type { StoredFile } from './files/stored-file.js';
import type { Notes } from './grid/grid.js';
import type { Origin, Source } from './source.js';

/** A series whose files have been checked, and whose phases can now be read, best in order. */
export interface OpenSeries {
  sourceOf(phase: number): Source;
  close?(): void | Promise<void>;
}

/** One volume, or the phases of one, that a path holds. */
export interface Series {
  info: SeriesInfo;
  /** A localizer, or a file of a kind that often lies beside a scan. It gives way to other volumes unless it is chosen. */
  incidental?: boolean;
  /** The DICOM series that it is made of, where each slice came as a series of its own. */
  memberUids?: string[];
  /** What sets it apart from the other parts of its DICOM series. */
  distinctions?: string[];
  /** Those of the warnings that bear on values, positions or order: `strict` refuses them. */
  doubts: string[];
  notes?: Notes;
  /** Why `open` will fail. */
  fault?: ErrorInfo;
  open(options: { suv?: boolean; strict?: boolean }): OpenSeries | Promise<OpenSeries>;
}

export function infoOf(header: VolumeHeader, seriesUid: string, format: string, phases = 1): SeriesInfo {
  const { description, modality, dimension, spacing, orientation, warnings } = header;
  return { seriesUid, description, modality, dimension, spacing, orientation, phases, warnings, format };
}

export function digest(data: unknown): string {
  return createHash('sha256').update(JSON.stringify(data)).digest('base64');
}

/** `reading` is whatever, beside the content of the files, decides what the volume holds. */
export function originOf(files: StoredFile[], reading: unknown): Origin {
  const stamps = new Map(files.map(({ path, stamp }) => [path, stamp]));
  return { files: [...stamps.keys()], stamps: [...stamps.values()], key: digest([[...stamps], reading]) };
}
