import { buffer } from 'node:stream/consumers';
import { VoxcastError } from '../../../shared/errors.js';
import type { workspaceMethods } from '../../../shared/protocol/methods/workspaces.js';
import { locateFile } from '../../formats/files/stored-file.js';
import { Mesh } from '../../meshes/mesh.js';
import { Engine } from '../../rendering/engine/engine.js';
import type { Bytes } from '../../state/container.js';
import { identityOf } from '../../state/scan-identity.js';
import { decodeLabels } from '../../state/stored-labels.js';
import { decodeMesh } from '../../state/stored-mesh.js';
import { decodeVolume } from '../../state/stored-volume.js';
import { encodeHead, identityText, infoOf } from '../../state/workspaces/head.js';
import { importParts, readExportedHead } from '../../state/workspaces/import.js';
import { Snapshot } from '../../state/workspaces/snapshot.js';
import { noteStored } from '../../state/workspaces/store.js';
import { Segmentation } from '../../volumes/labels/segmentation.js';
import { Volume } from '../../volumes/volume.js';
import { grantFor, workspacesOf } from '../access/workspace-rights.js';
import type { Call, Handlers } from '../calls/call.js';
import { resolvePath } from '../calls/paths.js';

const PIECE_BYTES = 1 << 20;

function decodePart<Result>(
  call: Call,
  name: string,
  id: string,
  decode: (bytes: Bytes) => Promise<Result>,
): Promise<Result> {
  return workspacesOf(call.services, 'read').withPart(name, id, (folder, part) => decode(folder.readPart(part)));
}

export const workspaceHandlers: Handlers<keyof typeof workspaceMethods> = {
  // Opening a scan waits for it.
  getVolumeIdentity: async ({ volume }, { services, handles, work }) =>
    identityText(await identityOf(services.pool, handles.get(volume, Volume), { ...work, priority: 'final' })),

  async saveWorkspace({ name, volumes, segmentations, lists, views: given, data, ...terms }, call) {
    const { services, handles } = call;
    const store = workspacesOf(services, 'write');
    // A page that is closing sends its last save and leaves.
    const work = { ...call.work, signal: undefined, report: undefined };
    work.charge?.(data.length);
    const views = given.map(({ key, view }) => ({
      key,
      params: typeof view === 'number' ? handles.get(view, Engine).params : view,
    }));
    const snapshot = new Snapshot({
      volumes: volumes.map((each) => ({ ...each, volume: handles.get(each.volume, Volume) })),
      segmentations: segmentations.map((each) => ({
        ...each,
        segmentation: handles.get(each.segmentation, Segmentation),
      })),
      lists: lists.map(({ key, list }) => ({ key, mesh: handles.get(list, Mesh) })),
    });
    const saving = store.save(name, terms, async (addPart) => {
      const grantedPaths = await grantFor(services, volumes);
      return { ...(await snapshot.store(services.pool, addPart, work)), views, data, grantedPaths };
    });
    return infoOf(await saving.finally(() => snapshot.release()));
  },

  listWorkspaces: (_, { services }) => workspacesOf(services, 'read').list(),

  deleteWorkspace: ({ name, revision }, { services }) => workspacesOf(services, 'write').remove(name, revision),

  async readWorkspace({ name }, { services }) {
    const head = await workspacesOf(services, 'read').read(name);
    return { info: infoOf(head), manifest: { ...head.manifest, grantedPaths: undefined }, data: head.data };
  },

  async openWorkspaceVolume({ name, part }, call) {
    const volume = await decodePart(call, name, part, (bytes) => decodeVolume(call.services, bytes, call.work));
    noteStored(volume, part);
    return { volume: call.keep(volume), params: volume.params, fingerprint: volume.survey.fingerprint() };
  },

  async openWorkspaceLabels({ name, part, volume: handle }, call) {
    const volume = call.handles.get(handle, Volume);
    const segmentation = await volume.use(() =>
      decodePart(call, name, part, (bytes) => decodeLabels(call.services, volume, bytes, call.work)),
    );
    await segmentation.read(({ legend }) => noteStored(legend, part));
    return { segmentation: call.keep(segmentation) };
  },

  async openWorkspaceMesh({ name, part }, call) {
    const mesh = await decodePart(call, name, part, (bytes) => decodeMesh(call.services, bytes, call.work));
    noteStored(mesh, part);
    return { list: call.keep(mesh), params: mesh.params };
  },

  async exportWorkspace({ name }, { services }) {
    const { manifest, data } = await workspacesOf(services, 'read').read(name);
    return {
      head: await encodeHead({ manifest: { ...manifest, grantedPaths: undefined }, data }),
      parts: manifest.parts,
    };
  },

  exportWorkspacePart: ({ name, part: id, piece }, { services }) =>
    workspacesOf(services, 'read').withPart(name, id, async (folder, part) => {
      const [pieceCount, start] = [Math.ceil(part.bytes / PIECE_BYTES) || 1, piece * PIECE_BYTES];
      if (piece >= pieceCount)
        throw new VoxcastError('invalid-argument', `There are ${pieceCount} pieces, counted from 0.`);
      return { pieceCount, data: await buffer(folder.readPart(part, { start, end: start + PIECE_BYTES - 1 })) };
    }),

  async importWorkspace({ path, name, overwrite }, call) {
    const { services, work } = call;
    const store = workspacesOf(services, 'write');
    const { catalog, within } = await resolvePath(call, path);
    const file = await locateFile(catalog.folderFor(within), within);
    const head = await readExportedHead(file, work);
    const grantedPaths = await grantFor(services, head.manifest.volumes);
    const saved = await store.save(name ?? head.manifest.name, { overwrite }, async (addPart) => ({
      ...(await importParts(file, head, addPart, work)),
      grantedPaths,
    }));
    return infoOf(saved);
  },
};
