import { torsoReader } from './demo/torso.js';
import { dicomReader } from './dicom/reader.js';
import { rawReader } from './grid/raw.js';
import { slabReader } from './grid/slices.js';
import { textReader } from './grid/text-samples.js';
import type { SliceReader } from './source.js';
import { tiffReader } from './tiff/reader.js';

const READERS: SliceReader<never>[] = [torsoReader, dicomReader, rawReader, slabReader, textReader, tiffReader];

export function readerNamed(name: string): SliceReader<never> {
  const reader = READERS.find((candidate) => candidate.name === name);
  if (!reader) throw new Error(`The slice reader ${name} is not listed.`);
  return reader;
}
