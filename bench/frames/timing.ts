import type { FrameRequest, RenderEngineContext, RenderParamsUpdate } from '../../client-sdk/index.js';

export interface FrameTimes {
  renderMs: number;
  encodeMs: number;
  /** All the rest of the client's wait: two round trips, and the frame's way through the socket. */
  transferMs: number;
  totalMs: number;
  bytes: number;
}

/** From sending a change to holding its frame. */
export async function timeFrame(
  engine: RenderEngineContext,
  change: RenderParamsUpdate,
  request?: FrameRequest,
): Promise<FrameTimes> {
  const started = performance.now();
  await engine.setRenderParams(change);
  const { renderMs, encodeMs, data } = await engine.render(request);
  const totalMs = performance.now() - started;
  return { renderMs, encodeMs, transferMs: totalMs - renderMs - encodeMs, totalMs, bytes: data.length };
}

export function rounded(figure: number, places = 1): number {
  return Number(figure.toFixed(places));
}
