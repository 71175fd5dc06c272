import { VoxcastError } from '../../../shared/errors.js';
import type { sessionMethods } from '../../../shared/protocol/methods/session.js';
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

  startJob({ method, args }, call) {
    const prepared = call.caller.prepare(method, args);
    if (!prepared.long) throw new VoxcastError('invalid-argument', `${method} is no job. Call it directly.`);
    const { limits } = call.services;
    if (call.handles.all(Job).filter(({ info }) => info.state === 'running').length >= limits.jobs) {
      throw pastLimit(limits, 'jobs', 'Too many jobs are running', 'Finish or cancel one');
    }
    return { job: call.keep(new Job(method, prepared, call.caller)) };
  },

  getJobInfo: ({ job }, { handles }) => handles.get(job, Job).info,

  async finishJob({ job: handle, method }, { handles, work }) {
    const job = handles.get(handle, Job);
    if (job.method !== method) {
      throw new VoxcastError('invalid-argument', `Job ${handle} is a ${job.method} job. Finish it as one.`);
    }
    try {
      return await job.finish(work.signal);
    } finally {
      handles.release(handle);
    }
  },

  cancelJob: ({ job }, { handles }) => handles.get(job, Job).cancel(),
};
