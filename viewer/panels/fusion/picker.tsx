import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SeriesInfo } from '../../../client-sdk/index.js';
import { Section } from '../../../ui-kit/fields.js';
import { fusionOf } from '../../state/fusion.js';
import type { Origin } from '../../state/study.js';
import { formatSides, formatStudy } from '../../ui/format.js';
import { Pending } from '../../ui/pending.js';
import { useAnswer } from '../../ui/use-answer.js';
import type { StudyProps } from '../panel.js';
import { SeriesCard, titleOfSeries } from '../series/series-list.js';

const MOST_LISTED = 50;

/** Where the rest of a study is likely to be: with a series that was chosen among several, or else one folder up. */
function likelyPath({ path, seriesUid, isUpload }: Origin): string {
  return isUpload || seriesUid !== undefined ? path : path.split('/').filter(Boolean).slice(0, -1).join('/');
}

export function OverlayPicker({ study }: StudyProps): VNode {
  const [path, setPath] = useState(likelyPath(study.origin));
  const answer = useAnswer((signal) => study.server.scan(path, { signal }), [study, path]);
  const { seriesUid: ownUid, frameOfReferenceUid: ownFrame } = study.volume.params;
  const fusion = fusionOf(study);
  const linesUp = ({ frameOfReferenceUid }: SeriesInfo): boolean => !!ownFrame && frameOfReferenceUid === ownFrame;
  const others = answer.value
    ?.filter(({ seriesUid }) => ![ownUid, study.origin.seriesUid, study.origin.path].includes(seriesUid))
    .sort((a, b) => Number(linesUp(b)) - Number(linesUp(a)));
  return (
    <Section title="Series to lay over this one">
      <label class="field">
        <span>Look in</span>
        <input
          value={path}
          placeholder="The data folder"
          onChange={({ currentTarget }) => setPath(currentTarget.value)}
        />
      </label>
      <Pending answer={answer}>Looking for series…</Pending>
      {others?.length === 0 && <p class="note">There is no other series here.</p>}
      {others?.slice(0, MOST_LISTED).map((info) => {
        const { seriesUid, modality, dimension } = info;
        const title = titleOfSeries(info);
        const kinship = linesUp(info) ? 'lines up' : formatStudy(info);
        return (
          <SeriesCard
            key={seriesUid}
            {...{ modality, title }}
            details={[formatSides(dimension), kinship].filter(Boolean).join(' · ')}
            isOpen={fusion.fused.value?.origin.seriesUid === seriesUid}
            onClick={() => void fusion.open({ name: title, path, seriesUid })}
          />
        );
      })}
      {others && others.length > MOST_LISTED && <p class="note">There are more. Name a folder further in.</p>}
    </Section>
  );
}
