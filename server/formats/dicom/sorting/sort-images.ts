import { posix } from 'node:path';
import { toErrorInfo, VoxcastError } from '../../../../shared/errors.js';
import { groupBy } from '../collections.js';
import type { Image } from '../image.js';
import type { Reject } from '../read-header.js';
import { joinScattered, MIN_SCATTERED_SERIES } from './scattered.js';
import { imagesOf, vacancyOf, volumesOf, type SortedVolume, type Surroundings } from './volumes.js';

const MAX_NAMED_FAULTS = 3;

const uidOf = (image: Image): string => image.series.seriesUid;

/** Gives what the files that could not be read mean for a series. */
function surroundingsAmong(images: Image[], unread: Reject[]): (members: Image[]) => Surroundings {
  const present = new Set(images.flatMap((image) => image.instanceUid ?? []));
  const lost = unread.filter(({ foreign, instanceUid = '' }) => !foreign && !present.has(instanceUid));
  const folders = groupBy(images, ({ name }) => posix.dirname(name));
  const neighbours = new Map(folders.map((group) => [posix.dirname(group[0]!.name), new Set(group.map(uidOf))]));
  const named = new Map(groupBy(lost, ({ seriesUid }) => seriesUid).map((group) => [group[0]!.seriesUid, group]));
  const isDamaged = ({ fault }: Reject): boolean => fault.code !== 'unsupported-format';
  // A file that broke off before naming its series may belong to any in its folder; surely so if there is just one.
  const unnamed = (named.get(undefined) ?? []).filter(isDamaged);
  const suspectsOf = ({ name }: Reject): Set<string> | undefined => neighbours.get(posix.dirname(name));
  return (members) => {
    const uids = [...new Set(members.map(uidOf))];
    const own = uids.flatMap((uid) => named.get(uid) ?? []);
    const near = unnamed.filter((reject) => uids.some((uid) => suspectsOf(reject)?.has(uid)));
    const damage = (own.find(isDamaged) ?? near.find((reject) => suspectsOf(reject)!.size <= uids.length))?.fault;
    return { damage, doubts: damage ? [] : near.slice(0, MAX_NAMED_FAULTS).map(({ fault }) => fault.message) };
  };
}

/** The volumes that several series make together. They give way to any that a scanner sent as one. */
function joinedVolumes(alike: Image[][], around: (members: Image[]) => Surroundings): SortedVolume[] {
  const members = alike.flat().sort((a, b) => uidOf(a).localeCompare(uidOf(b)));
  return volumesOf(members, around(members)).flatMap((volume) => {
    const memberUids = [...new Set(imagesOf(volume.phases.flat()).map(uidOf))];
    const doubt = `Each slice has a SeriesInstanceUID of its own. ${memberUids.length} series are joined by position.`;
    const joined = { ...volume, memberUids, incidental: true, doubts: [doubt, ...volume.doubts] };
    return memberUids.length < MIN_SCATTERED_SERIES ? [] : [joined];
  });
}

/** Sorts DICOM files into volumes. What makes none is among the `rejects`, with the reason. */
export function sortImages(images: Image[], unread: Reject[]): { volumes: SortedVolume[]; rejects: Reject[] } {
  const volumes: SortedVolume[] = [];
  const rejects = [...unread];
  const around = surroundingsAmong(images, unread);
  const reject = ([image]: Image[], error: unknown): void => {
    if (!(error instanceof VoxcastError)) throw error;
    rejects.push({ name: image!.name, fault: toErrorInfo(error), seriesUid: uidOf(image!) });
  };
  const flat = groupBy(images, uidOf).filter((series) => {
    try {
      const found = volumesOf(series, around(series));
      volumes.push(...found);
      return found.length === 0;
    } catch (error) {
      reject(series, error);
      return false;
    }
  });
  const left = joinScattered(flat, (alike) => {
    try {
      const found = joinedVolumes(alike, around);
      const used = new Set(found.flatMap(({ memberUids }) => memberUids!));
      volumes.push(...found);
      return alike.filter(([image]) => !used.has(uidOf(image!)));
    } catch (error) {
      // Pictures that were never meant as one volume are each rejected for what they are.
      if (error instanceof VoxcastError) return alike;
      throw error;
    }
  });
  for (const series of left) reject(series, vacancyOf(series, around(series).damage));
  return { volumes, rejects };
}
