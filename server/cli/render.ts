import { writeFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Command } from 'commander';
import { VoxcastError, type Compression } from '../../client-sdk/index.js';
import { addSceneOptions, withScene, type SceneFlags } from './scene.js';

const COMPRESSION_OF_EXTENSION: Record<string, Compression> = {
  '.png': 'png',
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.webp': 'webp',
};

async function render(path: string, { output, ...flags }: SceneFlags & { output: string }): Promise<void> {
  const compression = COMPRESSION_OF_EXTENSION[extname(output).toLowerCase()];
  if (!compression) {
    throw new VoxcastError('invalid-argument', `${JSON.stringify(output)} must end in .png, .jpg or .webp.`);
  }
  const { data } = await withScene(path, flags, ({ engine }) => engine.render({ compression }));
  await writeFile(output, data).catch((error: NodeJS.ErrnoException) => {
    const code = error.code === 'ENOENT' ? 'not-found' : 'forbidden';
    throw new VoxcastError(code, `Cannot write the picture: ${error.message}.`);
  });
}

export function addRenderCommand(program: Command): void {
  const command = program
    .command('render')
    .description('render one picture, with no daemon to start first')
    .argument('<path>', 'a file, a folder, or demo:torso')
    .requiredOption('-o, --output <file>', 'the picture to write: .png, .jpg or .webp');
  addSceneOptions(command, '1024x1024').action(render);
}
