import { Movie, MovieMaker, MovieMakerKeyFrame, writeMovieToJson, type ImageSize } from '../../../client-sdk/index.js';
import { chooseFiles, download } from '../../../ui-kit/files.js';
import { cineOf } from '../../state/cine.js';
import { storyboardOf } from '../../state/movie.js';
import { attempt } from '../../state/notices.js';
import type { Study } from '../../state/study.js';
import { runTask } from '../../state/task.js';

/** It renders on the 3D view's own engine, so that the movie has whatever that view shows. */
export function exportMovie(study: Study, size: ImageSize, fps: number): Promise<void> {
  return runTask(
    'Rendering the movie',
    'Could not render the movie',
    async (_, { onProgress, signal }) => {
      const [storyboard, cine, view] = [storyboardOf(study), cineOf(study), study.view('3d')];
      storyboard.pause();
      cine.step(0);
      const before = new Movie([new MovieMakerKeyFrame(view.params.peek())]);
      try {
        const options = { size, fps, onProgress, signal: AbortSignal.any([signal, study.signal]) };
        const webp = await new MovieMaker(view.queue.getRenderEngineContext()).createWebp(
          storyboard.movie.peek(),
          options,
        );
        download(webp, `${study.title} movie`, 'webp');
      } finally {
        if (!study.signal.aborted) {
          view.set(before.getFrame(0, storyboard.viewSize));
          cine.step(0);
        }
      }
    },
    study.signal,
  );
}

export function saveKeyFrames(study: Study): void {
  download(
    new Blob([writeMovieToJson(storyboardOf(study).movie.peek())], { type: 'application/json' }),
    'movie',
    'json',
  );
}

export function loadKeyFrames(study: Study): void {
  attempt('Could not load the movie', async () => {
    const [file] = await chooseFiles({ accept: '.json' });
    if (file) await storyboardOf(study).load(file);
  });
}
