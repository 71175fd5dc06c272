import { refuse } from '../faults.js';
import { defineBox, input, optional, output, type BoxPackage } from '../graph/box-type.js';
import { types } from '../graph/types.js';
import { BINARY_VALUES, filterBox } from './filtering.js';
import { patientFromVoxel, perAxis, triple } from './grid.js';
import { imagePlanes } from './image-planes.js';
import { metaImageReader } from './reading.js';
import { STYLE, styled } from './scene.js';
import { appendPolyData, coneSource, sphereSource } from './shapes.js';

const { actor, bool, double, doubles, image, int, ints, mesh } = types;
const In = input(image, 'The volume');

const imageCharacteristics = defineBox({
  name: 'ImageCharacteristics',
  description: 'Gives the sizes and spacings of a volume',
  categories: ['image'],
  inputs: { In },
  outputs: {
    SizeX: output(int, 'Voxels in a row'),
    SizeY: output(int, 'Rows in a slice'),
    SizeZ: output(int, 'Slices'),
    SpacingX: output(double, 'Millimetres between the voxels of a row'),
    SpacingY: output(double, 'Millimetres between rows'),
    SpacingZ: output(double, 'Millimetres between slices'),
  },
  process({ In: { params } }) {
    const [[SizeX, SizeY, SizeZ], [SpacingX, SpacingY, SpacingZ]] = [params.dimension, params.spacing];
    return { SizeX, SizeY, SizeZ, SpacingX, SpacingY, SpacingZ };
  },
});

const gaussianSmooth = filterBox(
  'ImageGaussianSmooth',
  'Smooths a volume with a Gaussian',
  {
    StdDevX: input(double, 'The standard deviation along a row, in voxels', 1),
    StdDevY: input(double, 'The same across rows', 1),
    StdDevZ: input(double, 'The same across slices', 1),
  },
  ({ StdDevX, StdDevY, StdDevZ }, { params }) => ({
    type: 'gaussian',
    sigmaMm: perAxis((axis) => [StdDevX, StdDevY, StdDevZ][axis]! * params.spacing[axis]),
  }),
);

const anisotropicDiffusion = filterBox(
  'ImageAnisotropicDiffusion3D',
  'Smooths a volume, but not across its edges',
  {
    Diffusion: input(double, 'The difference in a millimetre that stops the diffusion', 5),
    DiffusionFactor: input(double, 'How far a voxel moves towards its neighbours, up to 1', 1),
    NumberOfIterations: input(int, 'How many passes', 4),
    Faces: input(bool, 'Whether the 6 neighbours across faces count', true),
    Edges: input(bool, 'Whether the 12 across edges do', true),
    Corners: input(bool, 'Whether the 8 across corners do', true),
    GradientMagnitudeThreshold: input(bool, "Holds the voxel's gradient to the threshold, not each neighbour", false),
  },
  (values) => ({
    type: 'diffusion',
    threshold: values.Diffusion,
    factor: values.DiffusionFactor,
    iterations: values.NumberOfIterations,
    neighbors: (['faces', 'edges', 'corners'] as const).filter(
      (_, index) => [values.Faces, values.Edges, values.Corners][index],
    ),
    measure: values.GradientMagnitudeThreshold ? 'gradient' : 'neighbor',
  }),
);

const dilateErode = filterBox(
  'ImageDilateErode3D',
  'Grows one value at the cost of another',
  {
    DilateValue: input(double, 'The value that grows', 255),
    ErodeValue: input(double, 'The value that gives way', 0),
    KernelSize: input(ints, 'The odd widths of the ellipsoid, in voxels. 1 leaves an axis alone.', [3, 3, 3]),
  },
  ({ DilateValue, ErodeValue, KernelSize }, { params }) => {
    const widths = triple(KernelSize, 'KernelSize');
    if (widths.some((width) => width % 2 !== 1)) refuse('KernelSize needs odd numbers from 1 up, like "5 5 3".');
    const radiusMm = perAxis((axis) => (widths[axis] / 2) * params.spacing[axis]);
    return { type: 'dilate-erode', dilateValue: DilateValue, erodeValue: ErodeValue, radiusMm };
  },
);

const connectivity = filterBox(
  'SegmentationConnectivity',
  'Keeps the voxels between two thresholds that are joined to a seed',
  {
    PositionXYZ: input(ints, 'The seed, as a voxel'),
    ThresholdMinMax: input(doubles, 'The lowest and the highest value'),
    ...BINARY_VALUES,
  },
  ({ PositionXYZ, ThresholdMinMax, InsideValue: inside, OutsideValue: outside }, volume) => {
    if (ThresholdMinMax.length !== 2) refuse('ThresholdMinMax needs two numbers, like "200 3000".');
    const [voxel, { dimension }] = [triple(PositionXYZ, 'PositionXYZ'), volume.params];
    if (voxel.some((at, axis) => at < 0 || at >= dimension[axis]!)) {
      refuse(`PositionXYZ is outside the volume's ${dimension.join('×')} voxels. They count from 0.`);
    }
    const [min, max] = ThresholdMinMax;
    return {
      type: 'connectivity',
      seeds: [volume.fromPatient(patientFromVoxel(volume).mul(voxel))],
      min,
      max,
      inside,
      outside,
    };
  },
);

const marchingCubes = defineBox({
  name: 'MarchingCubes',
  description: 'Makes the surface around the values from one up',
  categories: ['image', 'mesh'],
  inputs: { In, Value: input(double, 'The value at the surface', 400) },
  outputs: { Out: output(mesh, 'A watertight mesh') },
  async process({ In, Value }, context) {
    const Out = await In.extractSurface({ threshold: Value, ...context.call });
    if (Out.params.triangleCount === 0)
      context.warn(`The surface is empty: the highest value is ${In.params.valueRange[1]}.`);
    return { Out };
  },
});

const isoSurfaceExtractor = defineBox({
  name: 'IsoSurfaceExtractor',
  description: 'Makes a surface with a colour, for a scene',
  categories: ['image', 'mesh'],
  inputs: { In, Isovalue: input(double, 'The value at the surface', 400), ...STYLE },
  outputs: { Out: output(actor, 'The surface') },
  async process({ In, Isovalue, ...style }, { box, call }) {
    // Another colour needs no new surface.
    const isSame =
      !box.isForced && box.mode !== 'Always' && !['In', 'Isovalue'].some((name) => box.inputs.get(name)!.isModified);
    const kept = isSame ? box.latest(actor, 'Out')?.lists?.[0]?.list : undefined;
    const look = styled(style);
    return { Out: { lists: [{ ...look, list: kept ?? (await In.extractSurface({ threshold: Isovalue, ...call })) }] } };
  },
});

const mipCreator = defineBox({
  name: 'MIPCreator',
  description: 'Makes a maximum intensity projection for a scene. With neither Shift nor Scale its window is fitted.',
  categories: ['image', '3D object creator'],
  inputs: {
    In,
    Shift: optional(double, 'Grey, from 0 to 255, is (value + Shift) × Scale'),
    Scale: optional(double, 'See Shift'),
  },
  outputs: { Out: output(actor, 'The projection') },
  process({ In, Shift, Scale }) {
    if (Scale !== undefined && Scale <= 0) refuse('Scale must be above 0.');
    const black = 0 - (Shift ?? 0);
    const window = (Shift ?? Scale) !== undefined && {
      renderRangeMin: black,
      renderRangeMax: black + 255 / (Scale ?? 1),
    };
    return { Out: { volume: In, params: { renderType: 'thick-mip' as const, ...window } } };
  },
});

export const vtk: BoxPackage = {
  name: 'vtk',
  description: 'Filters, surfaces and things to show',
  boxes: [
    metaImageReader,
    imageCharacteristics,
    gaussianSmooth,
    anisotropicDiffusion,
    dilateErode,
    connectivity,
    marchingCubes,
    isoSurfaceExtractor,
    mipCreator,
    imagePlanes,
    sphereSource,
    coneSource,
    appendPolyData,
  ],
};
