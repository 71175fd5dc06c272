import { torsoReader } from './demo/torso.js';
import type { SliceReader } from './source.js';

const READERS: SliceReader<never>[] = [torsoReader];

export function readerNamed(name: string): SliceReader<never> {
  const reader = READERS.find((candidate) => candidate.name === name);
  if (!reader) throw new Error(`The slice reader ${name} is not listed.`);
  return reader;
}
