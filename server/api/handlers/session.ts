import { VoxcastError } from '../../../shared/errors.js';
import type { sessionMethods } from '../../../shared/protocol/methods/session.js';
import { Volume } from '../../volumes/volume.js';
import type { Handlers } from '../calls/call.js';
import { Job } from '../calls/job.js';
import { pastLimit } from '../limits.js';

export const sessionHandlers: Handlers<keyof typeof sessionMethods> = {
  release: ({ handle }, { handles }) => handles.release(handle),

  cancel: ({ id }, { caller }) => caller.cancel(id),

  ping() {},

  renewToken: async ({ token }, { caller }) => ({ expiresInMs: await caller.renew(token) }),

  reserveHandles: ({ upTo }, { handles }) => handles.reserve(upTo),

  renumber: ({ handle, to }, { handles }) => handles.renumber(handle, to),

  async restoreKept({ handle, volume }, call) {
    const { handles, caller, work } = call;
    if (!caller.store) throw new VoxcastError('not-found', 'This daemon has no state folder. Make it again.');
    handles.checkReserved(handle);
    const under = volume === undefined ? undefined : handles.get(volume, Volume);
    call.keep(await caller.store.restore(handle, under, work), handle);
    return { edit: caller.store.labelsOf(handle)?.restoredUpTo };
  },

  async discardKept({ handles }, { caller }) {
    for (const handle of handles) await caller.store?.discard(handle);
  },

  close: (_, { caller }) => caller.leave(),

  startJob({ method, args, job }, call) {
    const prepared = call.caller.prepare(method, args);
    if (!prepared.long) throw new VoxcastError('invalid-argument', `${method} is no job. Call it directly.`);
    const { limits } = call.services;
    if (job !== undefined) call.handles.checkReserved(job);
    if (call.handles.all(Job).filter(({ info }) => info.state === 'running').length >= limits.jobs) {
      throw pastLimit(limits, 'jobs', 'Too many jobs are running', 'Finish or cancel one');
    }
    return { job: call.keep(new Job(method, prepared, call), job) };
  },

  getJobInfo: ({ job }, { handles }) => handles.get(job, Job).info,

  async finishJob({ job: handle, method }, call) {
    const { handles } = call;
    const job = handles.get(handle, Job);
    if (job.method !== method) {
      throw new VoxcastError('invalid-argument', `Job ${handle} is a ${job.method} job. Finish it as one.`);
    }
    try {
      return await job.finish(call);
    } finally {
      handles.release(handle);
    }
  },

  cancelJob: ({ job }, { handles }) => handles.get(job, Job).cancel(),
};
