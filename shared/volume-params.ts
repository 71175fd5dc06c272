import type { Vector3 } from './geometry/vector.js';
import type { VolumeGeometry } from './geometry/volume-space.js';

/** What is known of a volume before its voxels are read. */
export interface VolumeHeader extends VolumeGeometry {
  /** DICOM's code (`CT`, `MR`, `PT`, ...), or `OT` where the files do not say. */
  modality: string;
  /** A name for people to know it by: the series' description, or else the name of its file. */
  description: string;
  /** The description holds the name of a file, which may be a patient's. It is left out of saved files. */
  describedByFileName?: boolean;
  /** Whatever was guessed or repaired while loading, in plain words. */
  warnings: string[];
  /** The unit of the values, such as `HU`, where it is known. */
  units?: string;
  /** The grey window that the files suggest, as lowest and highest value. */
  window?: [min: number, max: number];
  /** Grey pictures show low values as white (DICOM's MONOCHROME1). The values themselves are unchanged. */
  inverted?: boolean;
  /** What sets this phase apart from the others, such as `250 ms`, `40%` or `b = 800 s/mm²`, where the files say. */
  phaseLabel?: string;
  /** The series that it was loaded from, as `scan` names it. */
  seriesUid?: string;
  /** Volumes that share this have comparable patient positions. */
  frameOfReferenceUid?: string;
}

/** What is known of a loaded volume: its grid, its place in the patient, and its values. */
export interface VolumeParams extends VolumeHeader {
  /** The lowest and the highest value. */
  valueRange: [min: number, max: number];
}

/** What DICOM files say of their series and study, where they do. */
export interface StudyFacts {
  /** DICOM's Series Number. */
  seriesNumber?: number;
  /** Volumes that share this have comparable patient positions. */
  frameOfReferenceUid?: string;
  /** Series that share it belong to one study. */
  studyUid?: string;
  /** As `YYYY-MM-DD`. */
  studyDate?: string;
  /** DICOM's Study Description. */
  studyDescription?: string;
  /** DICOM's Patient's Name. */
  patientName?: string;
  /** DICOM's Patient ID. */
  patientId?: string;
}

/** One volume that a path holds, as `scan` lists it. */
export interface SeriesInfo extends StudyFacts {
  /** Pass it to `loadVolume` to choose this series. */
  seriesUid: string;
  /** A name for people to know it by: the series' description, or else the name of its file. */
  description: string;
  /** DICOM's code (`CT`, `MR`, `PT`, ...), or `OT` where the files do not say. */
  modality: string;
  /** Voxels along i (a row), j (a column) and k (the slices). */
  dimension: Vector3;
  /** Millimetres between voxel centres along i, j and k. */
  spacing: Vector3;
  /** 16 numbers in gl-matrix order: the directions of i, j and k (LPS), then the position of the first voxel. */
  orientation: number[];
  /** Time points; 1 for an ordinary volume. */
  phases: number;
  /** The `phaseLabel` of each phase, where they have one. */
  phaseLabels?: string[];
  /** What the headers give reason to doubt, in plain words. Loading may find more. */
  warnings: string[];
  /** `dicom`, `nifti`, `nrrd`, `metaimage`, `mgh`, `tiff`, `demo`, or the name of a custom loader. */
  format: string;
}

/** Voxel counts in bins of equal width from `min` to `max`. */
export interface Histogram {
  /** The real value at which the first bin begins. */
  min: number;
  /** The real value at which the last bin ends. */
  max: number;
  /** The voxels in each bin, from the lowest values up. */
  counts: number[];
}
