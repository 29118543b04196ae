import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Medium } from '../api/types.js';
import { Icon } from './icon.js';

export const isWebUrl = (url: string): boolean => /^https?:\/\//i.test(url);

/** A relative URL would ask our own API for a picture, so it does not count. */
export const isPictureUrl = (url: string): boolean => isWebUrl(url) || /^data:image\//i.test(url);

export const picturesOf = (media: Medium[]): Medium[] =>
  media.filter(({ kind }) => kind === 'image');

export function Picture({ url, alt = '' }: { url?: string; alt?: string }): JSX.Element {
  const [brokenUrl, setBrokenUrl] = useState<string>();
  if (url === undefined || url === brokenUrl || !isPictureUrl(url)) {
    return (
      <span class="picture missing">
        <Icon name="picture" />
        <span>{url === undefined ? 'No picture' : 'Picture unavailable'}</span>
      </span>
    );
  }
  return (
    <span class="picture">
      <img
        referrerpolicy="no-referrer"
        loading="lazy"
        src={url}
        alt={alt}
        onError={() => setBrokenUrl(url)}
      />
    </span>
  );
}
