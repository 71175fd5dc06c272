import type { ArgsOf, MethodName, ResultOf } from '../shared/protocol/table.js';
import type { Connection } from './connection.js';

export async function startJob<Name extends MethodName>(
  connection: Connection,
  method: Name,
  args: ArgsOf<Name>,
): Promise<number> {
  return (await connection.call('startJob', { method, args })).job;
}

export async function finishJob<Name extends MethodName>(
  connection: Connection,
  method: Name,
  job: number,
): Promise<ResultOf<Name>> {
  return await connection.call('finishJob', { job, method });
}
