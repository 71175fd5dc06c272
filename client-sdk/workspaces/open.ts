import { VoxcastError } from '../../shared/errors.js';
import type { RenderParams } from '../../shared/render-params/schema.js';
import type { Manifest, WorkspaceInfo } from '../../shared/workspaces.js';
import type { CallOptions } from '../connection.js';
import { handleOn, type ResourceContext } from '../contexts/resource-context.js';
import { SegmentationContext } from '../contexts/segmentation-context.js';
import type { ServerContext } from '../contexts/server-context.js';
import { VertexCallListContext } from '../contexts/vertex-call-list-context.js';
import { VolumeDataContext } from '../contexts/volume-data-context.js';
import { loadSource, untilSteady } from './source.js';

/** How `openWorkspace` finds the volumes, and what it does about one that it cannot have. */
export interface OpenWorkspaceOptions extends CallOptions {
  /** Volumes to use in place of the saved ones, by key, as for a scan that has moved. They have to be the same scans. */
  volumes?: Record<string, VolumeDataContext>;
  /** Opens what it can and lists the rest in `missing`, instead of failing. */
  partial?: boolean;
}

/** An opened workspace, by the keys that it was saved with. Its volumes, segmentations and lists are yours to release. */
export interface Workspace {
  /** Its name, revision and times, as `listWorkspaces` gives them. */
  info: WorkspaceInfo;
  /** Loaded again, and checked to be the scans that were saved. */
  volumes: Record<string, VolumeDataContext>;
  /** With their labels and styles, and nothing to undo. Give them to `setSegmentation`. */
  segmentations: Record<string, SegmentationContext>;
  /** For the second argument of `setRenderParams`. */
  lists: Record<string, VertexCallListContext>;
  /** For `setRenderParams`. */
  views: Record<string, Partial<RenderParams>>;
  /** The app's own JSON, or `null` if none was saved. */
  data: unknown;
  /** What `partial` has left out. For a scan that has changed, `error.details.scanChanged` is true. */
  missing: {
    /** The record that would have held it. */
    kind: 'volumes' | 'segmentations' | 'lists';
    /** The key that it was saved under. */
    key: string;
    /** Why it could not be opened. */
    error: VoxcastError;
  }[];
}

type Kind = Workspace['missing'][number]['kind'];

function parse(name: string, json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new VoxcastError('invalid-data', `The data of the workspace ${JSON.stringify(name)} is not JSON.`);
  }
}

function changed({ key, source }: Manifest['volumes'][number]): VoxcastError {
  const scan = JSON.stringify(source && 'path' in source ? source.path : key);
  const message = `${scan} is not the scan that the workspace was saved with: it has changed. Give the original one.`;
  return new VoxcastError('invalid-data', message, { scanChanged: true, key });
}

/** `made` collects what has to be released if it fails. */
async function open(
  server: ServerContext,
  name: string,
  options: OpenWorkspaceOptions,
  made: ResourceContext[],
): Promise<Workspace> {
  const { connection } = server;
  const { partial, signal, onProgress } = options;
  const { info, manifest, data: json } = await connection.call('readWorkspace', { name }, { signal });
  const [data, missing] = [parse(name, json), [] as Workspace['missing']];
  const count = manifest.volumes.length + manifest.segmentations.length + manifest.lists.length;
  let done = 0;
  const step = {
    signal,
    onProgress: onProgress && ((percent: number) => onProgress(Math.floor((100 * done + percent) / count))),
  };
  const own = <Made extends ResourceContext>(resource: Made): Made => (made.push(resource), resource);

  async function openAll<Name extends Kind, Made>(
    kind: Name,
    make: (entry: Manifest[Name][number]) => Promise<Made>,
  ): Promise<Record<string, Made>> {
    const opened: [string, Made][] = [];
    for (const entry of manifest[kind]) {
      try {
        opened.push([entry.key, await make(entry)]);
      } catch (error) {
        if (!partial || !(error instanceof VoxcastError)) throw error;
        if (error.details?.isReplaced || ['cancelled', 'disconnected'].includes(error.code)) throw error;
        missing.push({ kind, key: entry.key, error });
      }
      done++;
    }
    return Object.fromEntries(opened);
  }

  const given = new Map(Object.entries(options.volumes ?? {}));
  for (const volume of given.values()) handleOn(connection, volume, 'volume');
  const volumes = await openAll('volumes', async (entry) => {
    const { key, source, part, identity } = entry;
    const copy = async (): Promise<VolumeDataContext> =>
      new VolumeDataContext(connection, await connection.call('openWorkspaceVolume', { name, part: part! }, step));
    const volume = given.get(key) ?? own(await (source ? loadSource(server, source, step) : copy()));
    if ((await volume.getIdentity({ signal })) === identity) return volume;
    if (!given.has(key)) await volume.releaseSessionResources();
    throw changed(entry);
  });
  const segmentations = await openAll('segmentations', async ({ volume: key, part }) => {
    const absence = missing.find((each) => each.kind === 'volumes' && each.key === key);
    if (absence) throw absence.error;
    const volume = volumes[key]!;
    const { segmentation } = await connection.call('openWorkspaceLabels', { name, part, volume: volume.handle }, step);
    return own(new SegmentationContext(connection, segmentation, volume));
  });
  const lists = await openAll('lists', async ({ part }) =>
    own(new VertexCallListContext(connection, await connection.call('openWorkspaceMesh', { name, part }, step))),
  );
  const views = Object.fromEntries(manifest.views.map(({ key, params }) => [key, params]));
  return { info, volumes, segmentations, lists, views, data, missing };
}

export function openWorkspace(
  server: ServerContext,
  name: string,
  options: OpenWorkspaceOptions = {},
): Promise<Workspace> {
  return untilSteady(async () => {
    const made: ResourceContext[] = [];
    return open(server, name, options, made).catch(async (error: unknown) => {
      await Promise.allSettled(made.map((resource) => resource.releaseSessionResources()));
      throw error;
    });
  });
}
