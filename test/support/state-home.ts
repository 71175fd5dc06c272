import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** `voxcast serve` keeps work in the user's state folder. The daemons that tests start get a temporary one. */
export default function useTemporaryStateHome() {
  const folder = (process.env.XDG_STATE_HOME = mkdtempSync(join(tmpdir(), 'voxcast-test-state-')));
  delete process.env.VOXCAST_STATE;
  return () => rmSync(folder, { recursive: true, force: true });
}
