import { signal } from '@preact/signals';
import { fitView } from '../../../client-sdk/index.js';
import { perStudy, type Study } from '../../state/study.js';

const SIZE = { width: 176, height: 176 };
/** A little closer than a fitted view, which at this size would be mostly margin. */
const CLOSER = 1.15;

/** Addresses of pictures, by preset name. */
export const thumbnailsOf = perStudy((study) => {
  const thumbnails = signal<Record<string, string>>({});
  study.signal.addEventListener('abort', () =>
    Object.values(thumbnails.peek()).forEach((url) => URL.revokeObjectURL(url)),
  );
  return thumbnails;
});

/** Renders those that are missing, of the study's own volume. One at a time, so that the views stay quick. */
export async function renderThumbnails(study: Study, names: string[], signal: AbortSignal): Promise<void> {
  const [{ server, brightest: volume }, thumbnails] = [study, thumbnailsOf(study)];
  const missing = names.filter((name) => !thumbnails.peek()[name]);
  if (missing.length === 0) return;
  const { transform, zoom } = fitView(volume.params, { renderImageSize: SIZE });
  const engine = await server.createRenderEngine({
    renderImageSize: SIZE,
    transform,
    zoom: zoom * CLOSER,
    quality: 'medium',
  });
  try {
    await engine.setVolumeData(volume);
    for (const name of missing) {
      await engine.setRenderParams(await server.loadPreset(name, volume));
      const { data } = await engine.render({ compression: 'jpeg', quality: 88, signal });
      const url = URL.createObjectURL(new Blob([data as Uint8Array<ArrayBuffer>], { type: 'image/jpeg' }));
      thumbnails.value = { ...thumbnails.peek(), [name]: url };
    }
  } finally {
    await engine.releaseSessionResources();
  }
}
