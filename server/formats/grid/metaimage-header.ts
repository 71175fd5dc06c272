import { distance } from 'fastest-levenshtein';
import { damaged, quote, truncated } from '../faults.js';
import { Fields, linesOf } from './text-header.js';

/** The fields that are applied, or named in a warning where they would matter. */
const READ = (
  'NDims DimSize ElementType ElementDataFile ElementNumberOfChannels ElementSpacing ElementSize DistanceUnits ' +
  'TransformMatrix Orientation Rotation Offset Position Origin AnatomicalOrientation CenterOfRotation HeaderSize ' +
  'BinaryData BinaryDataByteOrderMSB ElementByteOrderMSB CompressedData ElementToIntensityFunctionSlope ' +
  'ElementToIntensityFunctionOffset'
).split(' ');
/** The format's other fields, which bear on neither values nor positions. */
const HARMLESS = (
  'ObjectType ObjectSubType TransformType Name ID ParentID Color Modality SequenceID AcquisitionDate ElementMin ' +
  'ElementMax CompressedDataSize CompressionLevel FileFormatVersion APIVersion'
).split(' ');
const KNOWN = new Set([...READ, ...HARMLESS].map((field) => field.toLowerCase()));

/** What ITK copies from the file that it converted, having applied it: its own keys, DICOM tags and NIfTI's fields. */
const COPIED = /^(ITK_|NRRD_|[\da-f]{4}\|[\da-f]{4}$|(vox|scl|xyzt|slice|[qs]form|qoffset|cal)_|toffset$|(pix)?dim\[)/;
/** Other keys are a writer's own. These words suggest that it meant one to be applied. */
const TELLING =
  /offset|origin$|position|spac|size|order|endian|[lm]sb|scale|slope|intercept|orient|direction|matrix|rotat|transform|unit|flip|skip|bits|compress/i;
const MAX_DOUBTS = 8;

const lettersOf = (word: string): string => [...word.toLowerCase()].sort().join('');

function doubtsOnKey(key: string): string[] {
  const plain = key.toLowerCase().replaceAll(/[\s_-]/g, '');
  if (KNOWN.has(key.toLowerCase().replaceAll(/\s/g, '')) || COPIED.test(key) || key.length > 100) return [];
  const isMeant = (field: string): boolean =>
    distance(plain, field.toLowerCase()) <= (field.length > 6 ? 2 : 1) ||
    lettersOf(plain) === lettersOf(field) ||
    (plain.length > 6 && field.toLowerCase().endsWith(plain));
  const meant = READ.find(isMeant);
  if (!meant && !TELLING.test(key)) return [];
  const hint = meant ? `Should it be ${quote(meant)}?` : 'The values or their positions may be wrong.';
  return [`The header's ${quote(key)} is not a MetaImage field that is read, and is not applied. ${hint}`];
}

export interface MetaImageHeader {
  fields: Fields;
  listed: string[];
  doubts: string[];
  /** Where attached data starts. */
  end: number;
}

/** ElementDataFile is the last field by the standard. Fields that were typed after it are read too. */
export function readMetaImageHeader(name: string, head: Buffer): MetaImageHeader {
  const header: MetaImageHeader = { fields: new Fields(name), listed: [], doubts: [], end: 0 };
  const { fields, listed, doubts } = header;
  const isAttached = (): boolean => fields.text('ElementDataFile')?.toUpperCase() === 'LOCAL';
  for (const { line, end } of linesOf(name, head, isAttached)) {
    const equals = line.indexOf('=');
    const key = line.slice(0, Math.max(equals, 0)).trim();
    const isField = KNOWN.has(key.toLowerCase());
    if (line === '' || /^(#|\/\/)/.test(line)) continue;
    if (isAttached() && !isField) break;
    if (/^LIST\b/i.test(fields.text('ElementDataFile') ?? '') && !isField) listed.push(line);
    else if (equals < 0) throw damaged(name, `its header has the line ${quote(line)}, which is no field`);
    else if (!/^Comment$/i.test(key)) {
      fields.add(key, line.slice(equals + 1));
      if (doubts.length < MAX_DOUBTS) doubts.push(...doubtsOnKey(key));
    }
    header.end = end;
  }
  if (!fields.text('ElementDataFile')) throw truncated(name, 'its header has no "ElementDataFile"');
  return header;
}
