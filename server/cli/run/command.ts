import { Option, type Command } from 'commander';
import { collect } from '../arguments.js';
import type { RunFlags } from './run.js';

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run a pipeline script, or with none, take its commands at a prompt')
    .argument('[script]', 'a .bbs file')
    .argument('[inputs...]', "the script's own inputs, as name=value")
    .option('--data <folder>', 'where relative paths start, and what selectors list (default: the working folder)')
    .addOption(
      new Option('--server <url>', 'use this daemon and its data folder, and not one of its own').conflicts('data'),
    )
    .addOption(new Option('--token <token>', "that daemon's token").env('VOXCAST_TOKEN'))
    .option('--path <folder>', 'also look here for included scripts (repeatable)', collect)
    .option('--package <file>', 'a module whose default export is a package of boxes (repeatable)', collect)
    .option('--overwrite', 'let writers replace files')
    .option('--graph', "print the script's pipeline as a Mermaid graph, and run nothing")
    // After a script, it is the script's help that is wanted.
    .helpOption(false)
    .option('-h, --help', "show this, or a script's own inputs")
    .action(async (script: string | undefined, inputs: string[], flags: RunFlags) => {
      if (flags.help && script === undefined) return command.outputHelp();
      // Only this command loads the pipelines.
      const { run } = await import('./run.js');
      await run(script, inputs, flags);
    });
}
