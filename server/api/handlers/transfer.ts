import type { transferMethods } from '../../../shared/protocol/methods/transfer.js';
import { checkUpload, Upload } from '../../formats/files/upload.js';
import { IncomingVolume } from '../../volumes/incoming-volume.js';
import { bytesNeeded } from '../../volumes/layout.js';
import { saveVolume } from '../../volumes/save.js';
import { Volume } from '../../volumes/volume.js';
import type { Handlers } from '../calls/call.js';
import { pastLimit } from '../limits.js';
import { uploadPath, writableFolder } from '../calls/paths.js';

export const transferHandlers: Handlers<keyof typeof transferMethods> = {
  async beginUpload({ files }, call) {
    const { spool, catalog, limits } = call.services;
    checkUpload(files);
    const folder = await spool.makeFolder();
    const upload = call.keep(new Upload(files, spool, folder, catalog.of(folder)));
    // Counted once it is held, so that uploads which begin together cannot each find the same room.
    const bytes = call.handles.all(Upload).reduce((sum, { size }) => sum + size, 0);
    if (bytes <= limits.uploadBytes) return { upload };
    call.takeBack();
    throw pastLimit(limits, 'uploadBytes', `The uploads would take ${bytes} bytes`, 'Release one, or send less');
  },

  writeUpload: ({ upload, data }, { handles }) => handles.get(upload, Upload).intake.put(data),

  async finishUpload({ upload: handle }, { handles }) {
    const upload = handles.get(handle, Upload);
    await upload.open();
    return { path: uploadPath(handle, upload) };
  },

  beginVolume({ type, ...described }, call) {
    bytesNeeded(described.dimension, call.services.pool.size);
    return { incoming: call.keep(new IncomingVolume(call.services.cache, described, type)) };
  },

  writeVolume: ({ incoming, data }, { handles }) => handles.get(incoming, IncomingVolume).intake.put(data),

  async finishVolume({ incoming }, call) {
    const volume = await call.handles.get(incoming, IncomingVolume).finish();
    return { volume: call.keep(volume), params: volume.params, fingerprint: volume.survey.fingerprint() };
  },

  saveVolume({ volume, path, overwrite = false }, call) {
    const target = { folder: writableFolder(call, path), name: path, overwrite };
    return saveVolume(call.services.pool, call.handles.get(volume, Volume), target, call.work);
  },
};
