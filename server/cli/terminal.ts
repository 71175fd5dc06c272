import { Presets, SingleBar } from 'cli-progress';

/** Text from files and arguments as one line, with nothing that a terminal would take for a command. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}

/** Runs a long call with a progress bar on stderr, if that is a terminal. */
export async function withProgress<Result>(
  label: string,
  call: (onProgress: (progress: number) => void) => Promise<Result>,
): Promise<Result> {
  const bar = new SingleBar(
    { format: `${label} {bar} {percentage}%`, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  bar.start(100, 0);
  try {
    return await call((progress) => bar.update(progress));
  } finally {
    bar.stop();
  }
}
