import { z } from 'zod';

export const frameRequestSchema = z.strictObject({
  /** `final` by default. An `interactive` frame is quicker and may be smaller than asked. */
  stage: z.enum(['final', 'interactive']).optional(),
  /** `none` by default: RGBA, top row first. */
  compression: z.enum(['none', 'jpeg', 'png', 'webp']).optional(),
  /** The least fidelity that the compression must keep, from 1 to 100. WebP at 100 is lossless, as PNG always is. */
  quality: z.int().min(1).max(100).optional(),
});

export type FrameRequest = z.infer<typeof frameRequestSchema>;
export type RenderStage = NonNullable<FrameRequest['stage']>;
export type Compression = NonNullable<FrameRequest['compression']>;

export interface Frame {
  width: number;
  height: number;
  /** The caller's own: nothing writes to it later. */
  data: Uint8Array;
  compression: Compression;
  stage: RenderStage;
  /** The time point shown; 0 for an ordinary volume. */
  phase: number;
  renderMs: number;
  encodeMs: number;
}
