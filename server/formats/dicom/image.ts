import type { ErrorInfo } from '../../../shared/errors.js';
import type { Vector3 } from '../../../shared/geometry/vector.js';
import type { StudyFacts } from '../../../shared/volume-params.js';
import type { StoredFile } from '../files/stored-file.js';
import type { SampleType } from '../samples.js';
import type { Codec } from './transfer-syntax.js';

/** What one DICOM file says of its series. */
export interface SeriesFacts extends StudyFacts {
  seriesUid: string;
  modality: string;
  description: string;
}

/** What a PET image says towards its standardised uptake value. Moments are in seconds. */
export interface UptakeFacts {
  units?: string;
  suvType?: string;
  corrections?: string;
  decayCorrection?: string;
  weightKg?: number;
  doseBq?: number;
  halfLifeSeconds?: number;
  injectedAt?: number;
  /** The time of day, where the date of the injection is not given. */
  injectionTime?: number;
  seriesAt?: number;
  acquiredAt?: number;
  philipsFactor?: number;
}

/** One picture of a file. */
export interface Frame {
  position?: Vector3;
  /** The directions along a row and down a column. */
  axes?: [Vector3, Vector3];
  /** Millimetres between pixels along a row and down a column. */
  spacing?: [number, number];
  /** The distance to the next slice that the tags claim; used only where positions are missing. */
  nominalGapMm?: number;
  sliceLocation?: number;
  slope: number;
  intercept: number;
  window?: [min: number, max: number];
  units?: string;
  /** Image or frame type. */
  type: string;
  /** Echo time or energy window. */
  channel?: number;
  temporalPosition?: number;
  triggerTime?: number;
  acquisition?: number;
  referenceTime?: number;
  acquiredAt?: number;
}

/** How a file stores its frames. */
export interface PixelFormat {
  columns: number;
  rows: number;
  type: SampleType;
  bitsStored: number;
  highBit: number;
  /** The stored values that mean "no measurement". */
  padding?: [min: number, max: number];
}

/** Where a file keeps its frames. */
export interface PixelData {
  file: StoredFile;
  /** Where the deflated data set begins. Offsets then count its inflated bytes. */
  deflatedFrom?: number;
  bigEndian: boolean;
  /** Set where the frames are encapsulated. */
  codec?: Codec;
  /** Where each frame starts, and then where the last ends. */
  offsets: number[];
}

/** The header of a grey DICOM image, as data that can be cloned between threads. */
export interface Image {
  name: string;
  series: SeriesFacts;
  instanceUid?: string;
  instanceNumber?: number;
  inverted: boolean;
  format: PixelFormat;
  frames: Frame[];
  uptake?: UptakeFacts;
  warnings: string[];
  /** Absent where only the header was fetched, and where there is a `fault`. */
  pixels?: PixelData;
  /** Why the pixels cannot be read. */
  fault?: ErrorInfo;
}

/** A frame with the image that it belongs to. */
export interface Plane extends Frame {
  image: Image;
  frameIndex: number;
}
