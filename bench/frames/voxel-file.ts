import { openAsBlob } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, join, relative } from 'node:path';
import { connect, type ServerContext } from '../../client-sdk/index.js';
import { createServer } from '../../server/index.js';

async function upload(server: ServerContext, place: string): Promise<string> {
  const entries = (await stat(place)).isDirectory() && (await readdir(place, { recursive: true, withFileTypes: true }));
  const paths = entries
    ? entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name))
    : [place];
  const named = async (path: string): Promise<File> =>
    new File([await openAsBlob(path)], relative(place, path) || basename(path));
  return (await server.uploadFiles(await Promise.all(paths.map(named)))).path;
}

/** Writes a volume as NIfTI into `folder`. It goes by way of an upload, so that nothing is written beside the scan. */
export async function writeForPeer(data: string | undefined, path: string, folder: string): Promise<string> {
  const daemon = createServer({ data: folder });
  try {
    const server = await connect(daemon.openChannel());
    const volume = await server.loadVolume(data === undefined ? path : await upload(server, join(data, path)));
    await volume.save('voxels.nii');
    return join(folder, 'voxels.nii');
  } finally {
    await daemon.close();
  }
}
