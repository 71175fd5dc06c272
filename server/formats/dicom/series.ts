import { posix } from 'node:path';
import { fromErrorInfo, toErrorInfo, VoxcastError, type ErrorInfo } from '../../../shared/errors.js';
import type { VolumeHeader } from '../../../shared/volume-params.js';
import { quote, unsupported } from '../faults.js';
import { geometryOf } from '../placement.js';
import { infoOf, originOf, type Series } from '../series.js';
import { sourceOf } from '../source.js';
import { groupBy } from './collections.js';
import type { Image, Plane } from './image.js';
import { phasesOf } from './phases.js';
import { planPhase } from './plan.js';
import type { Reject } from './read-header.js';
import { dicomReader } from './reader.js';
import { resamplingNotes, sliceGridOf } from './slice-grid.js';
import { stacksOf, type Placed, type Stack } from './stacks.js';
import { uptakeFactors } from './uptake.js';

const UNITS = new Map([
  ['HU', 'HU'],
  ['BQML', 'Bq/ml'],
  ['GML', 'g/ml'],
  ['CNTS', 'counts'],
  ['GY', 'Gy'],
]);

const imagesOf = (planes: Plane[]): Image[] => [...new Set(planes.map((plane) => plane.image))];
const isDamage = (fault?: ErrorInfo): fault is ErrorInfo => fault !== undefined && fault.code !== 'unsupported-format';

/** A copy of a file counts once, and a whole copy before a broken one. Anonymisers can give many images one UID. */
function withoutCopies(images: Image[]): Image[] {
  const identity = ({ instanceUid, instanceNumber, frames: [frame], name }: Image): string =>
    [instanceUid ?? name, instanceNumber, JSON.stringify(frame)].join();
  return groupBy(images, identity).map((copies) => copies.find((copy) => !copy.fault) ?? copies[0]!);
}

function leftOut(count: number, example: Plane | undefined, reason: string): string[] {
  return example ? [`Images that ${reason} are left out (${count}, such as ${quote(example.image.name)}).`] : [];
}

function seriesOf(stack: Stack, seriesUid: string, notes: string[], damage?: ErrorInfo): Series {
  const phases = phasesOf(stack.levels);
  const grid = sliceGridOf(phases);
  const planes = phases.flat();
  const images = imagesOf(planes);
  const used = new Set(planes);
  const repeats = stack.levels.flat().filter((plane) => !used.has(plane));
  const fault = damage ?? images.find((image) => image.fault)?.fault;
  const doubts = [...stack.guesses, ...resamplingNotes(grid, phases)];
  if (grid.count < stack.levels.length && phases.some((phase) => phase.length < stack.levels.length)) {
    doubts.push('Some phases lack their outer slices, so all are cut to the extent that they share.');
  }
  const warnings = [
    ...(fault ? [fault.message] : []),
    ...doubts,
    ...stack.distinctions.map((distinction) => `This part differs from the rest of its series in ${distinction}.`),
    ...notes,
    ...leftOut(repeats.length, repeats[0], 'repeat a position, or make no whole phase,'),
    ...new Set(images.flatMap((image) => image.warnings)),
  ];
  const middleOf = (phase: Placed[]): Placed => phase[phase.length >> 1]!;
  const { image, units, type } = middleOf(phases[0]!);
  const { modality, description, frameOfReferenceUid } = image.series;
  const header: VolumeHeader = {
    ...geometryOf(image.name, [image.format.columns, image.format.rows, grid.count], grid),
    modality,
    description,
    warnings,
    units: UNITS.get(units ?? (modality === 'CT' ? 'HU' : '')),
    inverted: image.inverted || undefined,
    seriesUid,
    frameOfReferenceUid,
  };
  return {
    info: { ...image.series, ...infoOf(header, seriesUid, 'dicom', phases.length) },
    incidental: stack.guesses.length > 0 || type.includes('LOCALIZER'),
    distinctions: stack.distinctions,
    doubts,
    open({ suv }) {
      if (fault) throw fromErrorInfo(fault);
      const uptake = suv ? uptakeFactors(images) : undefined;
      return {
        sourceOf(phase) {
          const planes = phases[phase]!;
          const middle = middleOf(planes);
          const window = middle.window?.map((end) => end * (uptake?.factors.get(middle.image) ?? 1));
          const own = { ...header, window: window as VolumeHeader['window'] };
          if (uptake) Object.assign(own, { units: 'g/ml', warnings: [...warnings, ...uptake.warnings] });
          const plan = planPhase(grid, planes, uptake?.factors);
          // The other phases decide the grid, and are covered by it being in the header.
          const origin = originOf(
            plan.frames.map(({ file }) => file),
            [own, phase, suv ?? false],
          );
          return { ...sourceOf(own, dicomReader, plan, plan.parts.length), origin };
        },
      };
    },
  };
}

function splitSeries(copies: Image[], notes: string[], damage?: ErrorInfo): Series[] {
  const images = withoutCopies(copies);
  const planes = images.flatMap((image) => image.frames.map((frame, frameIndex) => ({ ...frame, image, frameIndex })));
  const stacks = stacksOf(planes);
  const { name, series, fault = damage } = images[0]!;
  if (stacks.length === 0) {
    if (fault) throw fromErrorInfo(fault);
    if (planes.length === 1) throw unsupported(name, 'it is a single slice. Open the folder of its whole series');
    throw unsupported(
      name,
      `the ${planes.length} pictures of its series are not parallel slices at different positions`,
    );
  }
  const stacked = new Set(stacks.flatMap(({ levels }) => imagesOf(levels.flat())));
  const strays = planes.filter((plane) => !stacked.has(plane.image));
  const allNotes = [
    ...notes,
    ...leftOut(strays.length, strays[0], 'are localizers, or differ in plane, size or kind,'),
  ];
  if (images.length < copies.length) allNotes.push(`Copies of images are left out (${copies.length - images.length}).`);
  const uidOf = (rank: number): string => (stacks.length > 1 ? `${series.seriesUid}#${rank + 1}` : series.seriesUid);
  return stacks.map((stack, rank) => seriesOf(stack, uidOf(rank), allNotes, damage));
}

/** Sorts DICOM files into volumes. What makes none is among the `rejects`, with the reason. */
export function dicomSeriesOf(images: Image[], unread: Reject[]): { series: Series[]; rejects: Reject[] } {
  const series: Series[] = [];
  const rejects = [...unread];
  const groups = groupBy(images, (image) => image.series.seriesUid);
  const present = new Set(images.flatMap((image) => image.instanceUid ?? []));
  const damaged = unread.filter(
    ({ fault, foreign, instanceUid = '' }) => isDamage(fault) && !foreign && !present.has(instanceUid),
  );
  const neighbours = new Map(
    groupBy(images, ({ name }) => posix.dirname(name)).map((group) => [
      posix.dirname(group[0]!.name),
      new Set(group.map((image) => image.series.seriesUid)),
    ]),
  );
  for (const group of groups) {
    const { name, series: facts } = group[0]!;
    // A file that broke off before naming its series may belong to any in its folder; surely so if there is just one.
    const suspects = (reject: Reject): Set<string> | undefined =>
      reject.seriesUid ? new Set([reject.seriesUid]) : neighbours.get(posix.dirname(reject.name));
    const related = damaged.filter((reject) => suspects(reject)?.has(facts.seriesUid));
    const damage = related.find((reject) => suspects(reject)?.size === 1)?.fault;
    const notes = damage ? [] : related.slice(0, 3).map(({ fault }) => fault.message);
    try {
      series.push(...splitSeries(group, notes, damage));
    } catch (error) {
      if (!(error instanceof VoxcastError)) throw error;
      rejects.push({ name, fault: toErrorInfo(error), seriesUid: facts.seriesUid });
    }
  }
  const order = ({ info }: Series): string => `${info.studyDate} ${info.studyUid}`;
  series.sort((a, b) => order(a).localeCompare(order(b)) || (a.info.seriesNumber ?? 0) - (b.info.seriesNumber ?? 0));
  return { series, rejects };
}
