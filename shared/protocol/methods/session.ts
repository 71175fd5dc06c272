import { z } from 'zod';
import type { ErrorInfo } from '../../errors.js';
import { handleSchema, method } from '../method.js';

/** How a job stands, as `getJobInfo` gives it. */
export interface JobInfo {
  /** From 0 to 100. It is 100 only when the job is done. */
  progress: number;
  /** Once it is not `running`, the job's `finishJob…` call answers without waiting. */
  state: 'running' | 'done' | 'failed' | 'cancelled';
  /** Why it failed. */
  error?: ErrorInfo;
}

const job = handleSchema;
const methodName = z.string().max(64);

export const sessionMethods = {
  release: method({ handle: handleSchema }).returns<void>(),
  /** Cancels the request with this id, if it is still under way. */
  cancel: method({ id: z.int().nonnegative() }).returns<void>(),
  /** Does nothing: the answer shows that the link is alive. */
  ping: method({}).returns<void>(),
  /** Lets the connection stay until this token expires. It must have the subject and the rights of the first. */
  renewToken: method({ token: z.string().max(16_384) }).returns<{ expiresInMs?: number }>(),
  /** For a client that has come back: numbers up to this are its old handles, and are given to nothing new. */
  reserveHandles: method({
    upTo: z
      .int()
      .min(1)
      .max(2 ** 52),
  }).returns<void>(),
  /** Gives a resource that was made again its old, reserved number. */
  renumber: method({ handle: handleSchema, to: handleSchema }).returns<void>(),
  /** Brings back what the state folder keeps, under its reserved number. `edit` is the last change that it has. */
  restoreKept: method({ handle: handleSchema, volume: handleSchema.optional() }).returns<{ edit?: number }>(),
  /** Removes from the state folder what the client will not restore. */
  discardKept: method({ handles: z.array(handleSchema) }).returns<void>(),
  /** Ends the session for good, and is not answered. */
  close: method({}).returns<void>(),
  /** `job` is the reserved number of a job that is started again. */
  startJob: method({ method: methodName, args: z.unknown(), job: job.optional() }).returns<{ job: number }>(),
  getJobInfo: method({ job }).returns<JobInfo>(),
  /** Waits for the job, and gives what its method gives. */
  finishJob: method({ job, method: methodName }).returns<unknown>(),
  cancelJob: method({ job }).returns<void>(),
};
