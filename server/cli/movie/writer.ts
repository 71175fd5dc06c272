import type { FrameRequest, ImageSize, MovieFrame } from '../../../client-sdk/index.js';
import type { OutputKind } from './draft.js';

export interface Encoding {
  size: ImageSize;
  fps: number;
  /** From 1 to 100. */
  quality: number;
}

/** Puts frames on the disk as they come, so that a long movie takes no more memory than a short one. */
export interface MovieWriter {
  /** How it wants its frames. */
  request: FrameRequest;
  add: (frame: MovieFrame) => Promise<unknown>;
  /** After the last frame. */
  finish?: () => Promise<unknown>;
  /** At the end, however it came. */
  close?: () => Promise<unknown>;
}

export interface MovieFormat {
  makes: OutputKind;
  open: (path: string, encoding: Encoding) => MovieWriter | Promise<MovieWriter>;
}
