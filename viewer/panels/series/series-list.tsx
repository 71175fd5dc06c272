import type { VNode } from 'preact';
import type { SeriesInfo } from '../../../client-sdk/index.js';
import { openSeries, study } from '../../state/opening.js';
import type { Origin } from '../../state/study.js';
import { formatModality, formatSides, formatStudy } from '../../ui/format.js';

interface CardProps {
  modality: string;
  title: string;
  details: string;
  isOpen: boolean;
  onClick: () => void;
}

export function SeriesCard({ modality, title, details, isOpen, onClick }: CardProps): VNode {
  return (
    <button type="button" class="card" aria-current={isOpen} title={title} onClick={onClick}>
      <span class="badge">{formatModality(modality)}</span>
      <span class="lines">
        <strong>{title}</strong>
        <small>{details}</small>
      </span>
    </button>
  );
}

export function titleOfSeries({ description, format, seriesNumber, seriesUid }: SeriesInfo): string {
  return (
    description || (format === 'dicom' ? `Series ${seriesNumber ?? 'without a name'}` : seriesUid.split('/').at(-1)!)
  );
}

function Series({ origin, info }: { origin: Origin; info: SeriesInfo }): VNode {
  const { seriesUid, modality, dimension, phases } = info;
  const title = titleOfSeries(info);
  const shown = study.value;
  return (
    <SeriesCard
      {...{ modality, title }}
      details={formatSides(dimension) + (phases > 1 ? ` · ${phases} phases` : '')}
      isOpen={[shown?.origin.seriesUid, shown?.volume.params.seriesUid].includes(seriesUid)}
      onClick={() => void openSeries({ name: title, path: origin.path, seriesUid, isUpload: origin.isUpload })}
    />
  );
}

/** The series of one path, under the study that each belongs to. */
export function SeriesList({ origin, series }: { origin: Origin; series: SeriesInfo[] }): VNode {
  const studyUids = [...new Set(series.map(({ studyUid }) => studyUid))];
  return (
    <>
      {studyUids.map((uid) => {
        const members = series.filter(({ studyUid }) => studyUid === uid);
        const heading = formatStudy(members[0]!);
        return (
          <div class="stack" key={uid}>
            {heading && <p class="note">{heading}</p>}
            {members.map((info) => (
              <Series key={info.seriesUid} {...{ origin, info }} />
            ))}
          </div>
        );
      })}
    </>
  );
}
