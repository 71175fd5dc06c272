import { refuse } from '../faults.js';
import { defineBox, input, optional, output, type BoxPackage } from '../graph/box-type.js';
import { choiceOf, types } from '../graph/types.js';
import { BINARY_VALUES, filterBox } from './filtering.js';
import { patientFromVoxel, perAxis, triple } from './grid.js';
import { dicomDirReader, dicomSeriesFileNames, imageReader, imageSeriesReader, imageWriter } from './reading.js';

const { double, doubles, image, int, ints, region, string } = types;

const imageProperties = defineBox({
  name: 'ImageProperties',
  description: 'Gives the geometry and the range of a volume',
  categories: ['image'],
  inputs: { In: input(image, 'The volume') },
  outputs: {
    TypeName: output(string, 'Its modality, such as CT'),
    Dimension: output(int, 'The number of axes: 3'),
    LargestPossibleRegion: output(region, 'All of it'),
    Size: output(ints, 'Voxels along each axis'),
    Spacing: output(doubles, 'Millimetres between voxels'),
    Origin: output(doubles, 'The patient position of the first voxel'),
    MinMax: output(doubles, 'The lowest and the highest value'),
  },
  process: ({ In }) => ({
    TypeName: In.params.modality,
    Dimension: In.params.dimension.length,
    LargestPossibleRegion: { index: perAxis(() => 0), size: In.params.dimension },
    Size: In.params.dimension,
    Spacing: In.params.spacing,
    Origin: patientFromVoxel(In).getOffsetVector(),
    MinMax: In.params.valueRange,
  }),
});

const imageRegion = defineBox({
  name: 'ImageRegion',
  description: 'Makes a region of voxels',
  categories: ['image'],
  inputs: {
    Index: input(ints, 'Its first voxel. Missing numbers are 0.', []),
    Size: input(ints, 'Voxels along each axis. One that is 0 or missing gives a single slice.'),
  },
  outputs: { Out: output(region, 'The region') },
  process({ Index, Size }) {
    if (Math.max(Index.length, Size.length) > 3) refuse('Index and Size have up to three numbers each.');
    return { Out: { index: perAxis((axis) => Index[axis] ?? 0), size: perAxis((axis) => Size[axis] || 1) } };
  },
});

const binaryThreshold = filterBox(
  'BinaryThresholdImageFilter',
  'Gives one value to the voxels between two thresholds, and another to the rest',
  {
    LowerThreshold: optional(double, 'The lowest value that is inside'),
    UpperThreshold: optional(double, 'The highest value that is inside'),
    ...BINARY_VALUES,
  },
  (values) => ({
    type: 'threshold',
    min: values.LowerThreshold,
    max: values.UpperThreshold,
    inside: values.InsideValue,
    outside: values.OutsideValue,
  }),
);

const extract = filterBox(
  'ExtractImageFilter',
  'Crops a volume to a region',
  { Region: input(region, 'What to keep') },
  ({ Region }) => ({ type: 'extract', ...Region }),
);

const resample = filterBox(
  'ResampleImageFilter',
  'Puts a volume on a finer or a coarser grid',
  {
    Spacing: optional(doubles, 'Millimetres between the new voxels, along each axis'),
    Size: optional(ints, 'New voxels along each axis'),
    Interpolation: input(choiceOf(['Linear'], ['NearestNeighbor', 'Nearest']), 'How new values are found', 'Linear'),
  },
  ({ Spacing, Size, Interpolation }) => ({
    type: 'resample',
    spacing: Spacing ? triple(Spacing, 'Spacing') : Size ? undefined : refuse('Set its Spacing or its Size.'),
    dimension: Size && triple(Size, 'Size'),
    interpolation: Interpolation === 'Linear' ? 'linear' : 'nearest',
  }),
);

export const itk: BoxPackage = {
  name: 'itk',
  description: 'Reading, writing, cropping and resampling',
  boxes: [
    imageReader,
    dicomDirReader,
    dicomSeriesFileNames,
    imageSeriesReader,
    imageWriter,
    imageProperties,
    imageRegion,
    binaryThreshold,
    extract,
    resample,
  ],
};
