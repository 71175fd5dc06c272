// The boxes of all packages that read and write scans.
import { posix } from 'node:path';
import type { VolumeDataContext } from '../../client-sdk/index.js';
import { asVoxcastError, refuse } from '../faults.js';
import { defineBox, input, optional, output, type BoxContext, type BoxDefinition } from '../graph/box-type.js';
import { types } from '../graph/types.js';

const { image, string, strings } = types;
const categories = ['image', 'read/write'];
const SeriesUID = optional(string, 'Which series, where there are several');

/** Has a failure speak of a path as the script gave it. */
export async function atPath<Result>(
  path: string,
  context: BoxContext,
  use: (daemonPath: string) => Promise<Result>,
): Promise<Result> {
  const known = context.daemonPath(path);
  try {
    return await use(known);
  } catch (failure) {
    const error = asVoxcastError(failure);
    error.message = error.message.replaceAll(JSON.stringify(known), JSON.stringify(path));
    throw error;
  }
}

export async function filesIn(folder: string, context: BoxContext): Promise<string[]> {
  const entries = await atPath(folder, context, async (path) => (await context.server()).browse(path));
  return entries.filter(({ type }) => type === 'file').map(({ name }) => posix.join(folder, name));
}

type Loading = 'loadVolume' | 'loadDicomDirectory';

async function read(
  path: string,
  seriesUid: string | undefined,
  how: Loading,
  context: BoxContext,
): Promise<{ Out: VolumeDataContext }> {
  const server = await context.server();
  const Out = await atPath(path, context, (known) => server[how](known, { seriesUid, ...context.call }));
  for (const warning of Out.params.warnings) context.warn(warning);
  return { Out };
}

function reader(name: string, description: string, how: Loading): BoxDefinition {
  return defineBox({
    name,
    description,
    categories,
    inputs: { In: input(string, 'The file or folder'), SeriesUID },
    outputs: { Out: output(image, 'The volume') },
    process: (inputs, context) => read(inputs.In, inputs.SeriesUID, how, context),
  });
}

export const imageReader = reader('ImageReader', 'Reads a volume of any format', 'loadVolume');
export const metaImageReader = reader('MetaImageReader', 'Reads a MetaImage, or any other format', 'loadVolume');
export const dicomDirReader = reader('DICOMDirReader', 'Reads a DICOM series from a folder', 'loadDicomDirectory');

export const dicomSeriesFileNames = defineBox({
  name: 'DICOMSeriesFileNames',
  description: 'Lists the files of a DICOM folder',
  categories: ['dicom', 'read/write'],
  inputs: { In: input(string, 'The folder') },
  outputs: { Out: output(strings, 'Their paths') },
  process: async ({ In }, context) => ({ Out: await filesIn(In, context) }),
});

export const imageSeriesReader = defineBox({
  name: 'ImageSeriesReader',
  description: 'Reads a volume from all the files of one folder',
  categories,
  inputs: { FileNames: input(strings, 'The files, in any order'), SeriesUID },
  outputs: { Out: output(image, 'The volume') },
  async process({ FileNames, SeriesUID }, context) {
    const named = new Set(FileNames.map((name) => posix.normalize(name)));
    const folder = posix.dirname(FileNames[0] ?? refuse('There are no files to read.'));
    if (named.size === 1) return read(FileNames[0]!, SeriesUID, 'loadVolume', context);
    const present = await filesIn(folder, context);
    if (present.length !== named.size || !present.every((name) => named.has(name))) {
      refuse('These are not all the files of one folder. Give them a folder of their own, or use ExtractImageFilter.');
    }
    return read(folder, SeriesUID, 'loadVolume', context);
  },
});

export const imageWriter = defineBox({
  name: 'ImageWriter',
  description: 'Writes a volume as .nii, .nii.gz or .nrrd',
  categories,
  inputs: { In: input(image, 'The volume'), Filename: input(string, 'The file') },
  outputs: { Out: output(string, 'The file, once it is written') },
  async process({ In, Filename }, context) {
    await context.writing(Filename, async (overwrite) => {
      const saved = await atPath(Filename, context, (path) => In.save(path, { overwrite, ...context.call }));
      // A daemon of release 0.1 answers with nothing.
      for (const warning of saved?.warnings ?? []) context.warn(warning);
    });
    return { Out: Filename };
  },
});
