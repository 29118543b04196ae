import type { JSX } from 'preact';
import type { Medium } from '../api/types.js';
import { TextInput } from '../common/controls.js';
import { Icon } from '../common/icon.js';
import { Labelled, Section } from '../common/parts.js';
import { Picture } from '../common/picture.js';
import { useSettled } from '../common/requests.js';

/** It waits until the typing stops, so that no half of an address is asked for. */
const Thumbnail = ({ url }: { url: string }): JSX.Element => (
  <Picture url={useSettled(url, 400) || undefined} />
);

export function MediaForm({
  media,
  onChange,
}: {
  media: Medium[];
  onChange: (media: Medium[]) => void;
}): JSX.Element {
  const add = (kind: string): void => onChange([...media, { kind, url: '' }]);
  return (
    <Section title="Pictures and files">
      {media.map((medium, index) => {
        const noun = medium.kind === 'image' ? 'picture' : 'file';
        const name = `${noun} ${index + 1}`;
        const others = media.toSpliced(index, 1);
        const change = (part: Partial<Medium>): void =>
          onChange(media.with(index, { ...medium, ...part }));
        return (
          <div class="row medium">
            {noun === 'picture' && <Thumbnail url={medium.url} />}
            <Labelled title={`Address of ${name}`}>
              <TextInput
                required
                inputMode="url"
                placeholder="https://…"
                value={medium.url}
                onChange={(url) => change({ url })}
              />
            </Labelled>
            <Labelled title={`Title of ${name}`}>
              <TextInput value={medium.title ?? ''} onChange={(title) => change({ title })} />
            </Labelled>
            <button
              type="button"
              class="plain"
              aria-label={`Put ${name} first`}
              disabled={index === 0}
              onClick={() => onChange([medium, ...others])}
            >
              <Icon name="up" />
            </button>
            <button
              type="button"
              class="plain"
              aria-label={`Remove ${name}`}
              onClick={() => onChange(others)}
            >
              <Icon name="close" />
            </button>
          </div>
        );
      })}
      <div class="row">
        <button type="button" onClick={() => add('image')}>
          Add a picture
        </button>
        <button type="button" onClick={() => add('attachment')}>
          Add a file
        </button>
      </div>
    </Section>
  );
}
