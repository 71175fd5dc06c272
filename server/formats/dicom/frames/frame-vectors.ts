import { add, scale, type Vector3 } from '../../../../shared/geometry/vector.js';
import { unsupported } from '../../faults.js';
import { numberOf, numbersOf } from '../attributes.js';
import type { Frame } from '../image.js';
import type { Header } from './header.js';
import { axesOf, normalOf, positionOf } from './plane.js';

const PROJECTIONS = /(^|\\)(GATED )?TOMO(\\|$)|\\(STATIC|DYNAMIC|GATED|WHOLE BODY)\\(EMISSION|TRANSMISSION)/;
/** FrameTime and FrameTimeVector, as a FrameIncrementPointer names them. */
const TIME_POINTER = /^24,(4195|4197)$/;
const NM_VECTORS = ['RRIntervalVector', 'PhaseVector', 'TimeSliceVector', 'DetectorVector', 'RotationVector'] as const;
const SAME_PLACE_MM = 0.01;

/** PS3.3 C.8.8.3.2: offsets along the normal if the first is 0, else the z of each frame of an axial grid. */
function doseOffsets({ doubts }: Header, offsets: number[], origin?: Vector3, normal?: Vector3): number[] {
  const [first] = offsets as [number];
  const isAbsolute = first !== 0 && origin && normal && Math.abs(first - origin[2]) < SAME_PLACE_MM;
  if (first !== 0 && !(isAbsolute && Math.abs(normal[2]) > 0.999)) {
    doubts.add(
      'GridFrameOffsetVector starts at neither 0 nor ImagePositionPatient. The first frame is put at the latter.',
    );
  }
  const direction = isAbsolute && normal[2] < 0 ? -1 : 1;
  return offsets.map((offset) => (offset - first) * direction);
}

/** How far each frame lies from the first along the normal, in millimetres. */
function offsetsOf(header: Header, count: number, origin?: Vector3, normal?: Vector3): number[] | undefined {
  const { top, doubts } = header;
  const grid = numbersOf(top, 'GridFrameOffsetVector', count);
  if (grid) return doseOffsets(header, grid, origin, normal);
  const locations = numbersOf(top, 'SliceLocationVector', count);
  const spacingMm = numberOf(top, 'SpacingBetweenSlices');
  const gapMm = spacingMm || numberOf(top, 'SliceThickness');
  // Only NM defines the side to which frames are stacked (PS3.3 C.8.4.15).
  const isDefined = top.text('Modality') === 'NM' && spacingMm && !locations;
  if (origin && !isDefined) {
    const source = locations ? 'SliceLocationVector' : spacingMm ? 'SpacingBetweenSlices' : 'SliceThickness';
    doubts.add(
      `Only the first frame has a position. The others are placed by ${source}, so the volume may be mirrored.`,
    );
  }
  if (locations) return locations.map((location) => location - locations[0]!);
  if (!gapMm) return undefined;
  return Array.from({ length: count }, (_, index) => ((top.short('SliceVector', index) ?? index + 1) - 1) * gapMm);
}

/** Frames that share one position tag, and are told apart by lists with a value for each: NM and RT dose. */
export function describeFrameVectors(header: Header, first: Frame, count: number): Frame[] {
  const { name, top } = header;
  if (PROJECTIONS.test(first.type))
    throw unsupported(name, 'its frames are projections. Open the reconstructed series');
  const [detector] = top.items('DetectorInformationSequence');
  const [axes, origin] = [axesOf(detector) ?? first.axes, positionOf(detector) ?? first.position];
  const normal = axes && normalOf(axes);
  // Converters write FrameTime into any multi-frame file, but a distance between slices only where there are slices.
  const hasDepth = top.text('SpacingBetweenSlices') ?? top.text('GridFrameOffsetVector');
  const isFilm = !hasDepth && TIME_POINTER.test(top.binary('FrameIncrementPointer', 'US').join());
  const offsets = isFilm ? Array<number>(count).fill(0) : offsetsOf(header, count, origin, normal);
  return Array.from({ length: count }, (_, index) => ({
    ...first,
    axes,
    position: origin && normal && offsets ? add(origin, scale(normal, offsets[index]!)) : undefined,
    sliceLocation: isFilm ? undefined : offsets?.[index],
    nominalGapMm: isFilm ? undefined : first.nominalGapMm,
    channel: top.short('EnergyWindowVector', index),
    conditions: {
      ...first.conditions,
      temporalPosition: top.short('TimeSlotVector', index) ?? first.conditions.temporalPosition,
      indices: NM_VECTORS.map((keyword) => top.short(keyword, index)),
    },
  }));
}
