import { damaged, quote } from '../faults.js';
import { Fields, linesOf } from './text-header.js';

const FIELD_NAMES = new Set(
  (
    'dimension type blocksize encoding endian content min max oldmin oldmax datafile lineskip byteskip number ' +
    'sampleunits sizes spacings thicknesses axismins axismaxs centers centerings labels units kinds space ' +
    'spacedimension spaceunits spaceorigin spacedirections measurementframe'
  ).split(' '),
);

export interface NrrdHeader {
  fields: Fields;
  /** The free `key:=value` pairs. */
  pairs: Map<string, string>;
  listed: string[];
  doubts: string[];
  /** Where attached data starts. */
  end?: number;
}

/** Voxels right after a header hardly ever look like these. */
const TYPED_FIELD = /^([a-z][a-z ]+): ?[ -~]+$/i;
const TYPED_PAIR = /^\w[\w .-]{2,}:=[ -~]*$/;

const isFieldName = (key: string): boolean => FIELD_NAMES.has(key.toLowerCase().replaceAll(/\s/g, ''));

/** Says whether the line is a field or a pair. */
function take({ fields, pairs, doubts }: NrrdHeader, line: string): boolean {
  const colon = line.indexOf(':');
  if (colon > 0 && line[colon + 1] !== '=' && isFieldName(line.slice(0, colon))) {
    fields.add(line.slice(0, colon), line.slice(colon + 1));
    return true;
  }
  const pairAt = line.indexOf(':=');
  if (pairAt < 0) return false;
  const key = line.slice(0, pairAt);
  pairs.set(key, line.slice(pairAt + 2));
  if (/^\s*(space|spacings|axis|endian|byte|line)/i.test(key) && isFieldName(key)) {
    doubts.push(`The header's ${quote(key)} is written with ":=" instead of ":", and so is not applied.`);
  }
  return true;
}

/** A blank line ends a header by the standard. People type them between fields too, so what follows one is looked at. */
export function readNrrdHeader(name: string, head: Buffer): NrrdHeader {
  const header: NrrdHeader = { fields: new Fields(name), pairs: new Map(), listed: [], doubts: [] };
  let [isStarted, isPastBlank] = [false, false];
  for (const { line, end } of linesOf(name, head, () => header.end !== undefined)) {
    const dataFile = header.fields.text('data file');
    if (!isStarted) isStarted = line !== '';
    else if (line === '') [header.end, isPastBlank] = [header.end ?? end, true];
    else if (dataFile && /^LIST(\s+\d+)?$/.test(dataFile)) header.listed.push(line);
    else if (line.startsWith('#')) continue;
    else if (header.end !== undefined && !dataFile) {
      const isTyped = isFieldName(TYPED_FIELD.exec(line)?.[1] ?? '') || TYPED_PAIR.test(line);
      if (!isTyped || header.fields.integer('line skip', 0) || header.fields.integer('byte skip', -1)) break;
      header.end = undefined;
      take(header, line);
    } else if (!take(header, line)) {
      // A misspelt field must not pass for an absent one: its default would misplace the volume.
      if (!isPastBlank || !dataFile)
        throw damaged(name, `its header has the line ${quote(line)}, which is no NRRD field`);
      header.doubts.push(`The header's line ${quote(line)} is no NRRD field. It and all after it are not applied.`);
      break;
    }
  }
  return header;
}
