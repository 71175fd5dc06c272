import { FolderOpen, FolderUp, Upload, X } from 'lucide-preact';
import type { VNode } from 'preact';
import type { ServerContext } from '../../../client-sdk/index.js';
import { Button, IconButton } from '../../../ui-kit/buttons.js';
import { Section } from '../../../ui-kit/fields.js';
import { useAnswer } from '../../ui/use-answer.js';
import { server } from '../../state/connection.js';
import { askForFiles, askForFolder } from '../../state/intake.js';
import { DEMO_PATH, offer, openPath, study } from '../../state/opening.js';
import type { Panel } from '../panel.js';
import { FolderBrowser } from './folder-browser.js';
import { PacsSearch } from './pacs-search.js';
import { SeriesCard, SeriesList } from './series-list.js';
import { UnreadableList } from './unreadable-list.js';

function Unreadable({ server, path }: { server: ServerContext; path: string }): VNode {
  const answer = useAnswer((signal) => server.scan(path, { signal, unreadable: true }), [server, path]);
  return <UnreadableList found={answer.value} />;
}

function Series(): VNode {
  const [connected, offered] = [server.value, offer.value];
  return (
    <>
      {offered && (
        <Section
          title={`In ${offered.name}`}
          action={<IconButton icon={X} label="Hide this list" onClick={() => (offer.value = undefined)} />}
        >
          <SeriesList origin={offered} series={offered.series} />
          {connected && <Unreadable server={connected} path={offered.path} />}
        </Section>
      )}
      {connected && <FolderBrowser server={connected} />}
      {connected && <PacsSearch server={connected} />}
      <Section title="From this device">
        <div class="row">
          <Button icon={Upload} onClick={askForFiles}>
            Files
          </Button>
          <Button icon={FolderUp} onClick={askForFolder}>
            Folder
          </Button>
        </div>
        <p class="note">Or drop them anywhere: DICOM, NIfTI, NRRD, MetaImage, MGZ, TIFF, a zip or a tar.</p>
      </Section>
      <Section title="Demo">
        <SeriesCard
          modality="CT"
          title="Torso phantom"
          details="Generated, no patient"
          isOpen={study.value?.origin.path === DEMO_PATH}
          onClick={() => void openPath(DEMO_PATH)}
        />
      </Section>
    </>
  );
}

export const seriesPanel: Panel = { id: 'series', title: 'Series', icon: FolderOpen, Always: Series };
