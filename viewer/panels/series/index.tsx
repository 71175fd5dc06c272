import { FolderOpen, FolderUp, Upload, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { Button, IconButton } from '../../../ui-kit/buttons.js';
import { Section } from '../../../ui-kit/fields.js';
import { server } from '../../state/connection.js';
import { askForFiles, askForFolder } from '../../state/intake.js';
import { DEMO_PATH, offer, openPath, study } from '../../state/opening.js';
import type { Panel } from '../panel.js';
import { FolderBrowser } from './folder-browser.js';
import { PacsSearch } from './pacs-search.js';
import { SeriesCard, SeriesList } from './series-list.js';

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
        <p class="note">Or drop them anywhere: DICOM, NIfTI, NRRD, MetaImage or a zip.</p>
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
