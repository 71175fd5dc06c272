import { VoxcastError } from '../../../shared/errors.js';
import { Upload } from '../../formats/files/upload.js';
import { isStorable, type SessionStore } from '../../state/session-store.js';
import { Segmentation } from '../../volumes/labels/segmentation.js';
import type { Call } from './call.js';

/** The arguments by which any method names these resources. */
interface Named {
  segmentation?: number | null;
  volume?: number | null;
  upload?: number;
}

/** It does no harm if these meet the labels of a later moment. */
const isHarmless = (method: string): boolean => method.startsWith('get') || method === 'setSegmentation';

async function keepMade(call: Call, store: SessionStore, method: string, args: Named): Promise<void> {
  const { handles, request } = call;
  // An upload is whole only when it is finished.
  const made =
    method === 'finishUpload' ? [args.upload!] : call.made.filter((each) => !(handles.find(each) instanceof Upload));
  for (const handle of made) {
    const resource = handles.find(handle);
    if (!isStorable(resource) || call.work.signal.aborted) continue;
    if (resource instanceof Segmentation) {
      call.stored.push({ handle, volume: args.volume ?? handles.handleOf(resource.volume) });
    } else if (request?.repeatable) {
      continue;
    } else {
      call.stored.push({ handle });
    }
    await store.keep(handle, resource);
  }
}

/**
 * Runs a handler for a client whose work is kept: what the call makes is on disk before it is answered, and an edit
 * that an earlier daemon has made gets its old result, and is not made twice.
 */
export function runKept(call: Call, method: string, given: object, handler: () => unknown): unknown {
  const [{ store }, { request }, args] = [call.caller, call, given as Named];
  if (!store || !request) return handler();
  const labels = args.segmentation ? store.labelsOf(args.segmentation) : undefined;
  if (labels && request.id <= labels.restoredUpTo && !isHarmless(method)) {
    const answer = labels.answers.find(({ id }) => id === request.id);
    if (answer) return answer.result;
    const message = `The answer to ${method} was lost with the daemon, and later edits have been made. It was not repeated.`;
    throw new VoxcastError('disconnected', message);
  }
  return Promise.resolve(handler()).then(async (result) => {
    if (labels && call.isCommitted) call.stored.push({ handle: args.segmentation!, edit: request.id });
    await keepMade(call, store, method, args);
    return result;
  });
}
