import {
  getPathCameras,
  type Color,
  type FindPathResult,
  type RenderParams,
  type Vector3,
  type VolumeDataContext,
} from '../../../client-sdk/index.js';

const MOST_STATIONS = 64;
const AROUND = [0, 1, 2, 3, 4, 5].map((sixth) => (sixth * Math.PI) / 3);
const [MUCOSA, DEEP_TISSUE]: [Color, Color] = [
  [236, 160, 140],
  [214, 110, 96],
];

async function medianAt(volume: VolumeDataContext, points: Vector3[]): Promise<number | undefined> {
  const values = (await volume.getValuesAt(points)).filter((value) => value !== null);
  return values.sort((a, b) => a - b)[values.length >> 1];
}

/** A look that shows a traced channel from within, be it darker or brighter than its wall. */
export async function wallLook(
  volume: VolumeDataContext,
  { path, radii }: FindPathResult,
): Promise<Partial<RenderParams>> {
  const { spacing, valueRange } = volume.params;
  const stride = Math.ceil(path.length / MOST_STATIONS);
  const stations = getPathCameras(path)
    .map((camera, at) => ({ camera, wallMm: radii[at]! + 1.5 * Math.max(...spacing) }))
    .filter((_, at) => at % stride === 0);
  const centers = stations.map(({ camera }) => camera.getOffsetVector());
  const ring = stations.flatMap(({ camera, wallMm }) =>
    AROUND.map((angle) => camera.mul([wallMm * Math.cos(angle), wallMm * Math.sin(angle), 0])),
  );
  const [lumen, wall] = await Promise.all([medianAt(volume, centers), medianAt(volume, ring)]);
  if (lumen === undefined || wall === undefined) return {};
  const towardsWall = (share: number): number => lumen + share * (wall - lumen);
  const points = [
    { value: towardsWall(0.35), opacity: 0, color: MUCOSA },
    { value: towardsWall(0.55), opacity: 0.98, color: MUCOSA },
    {
      value: wall > lumen ? Math.max(valueRange[1], wall) : Math.min(valueRange[0], wall),
      opacity: 0.98,
      color: DEEP_TISSUE,
    },
  ];
  const renderRanges = [{ points: points.sort((a, b) => a.value - b.value) }];
  // The light runs along the tube and only grazes its wall.
  return { renderRanges, ambience: 105, brightness: 165, reflection: 45, shininess: 30 };
}
