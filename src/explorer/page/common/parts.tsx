import type { ComponentChildren, JSX } from 'preact';
import { ApiError, hasStatus } from '../api/client.js';
import { askForKey } from '../api/key.js';
import { Icon, type IconName } from './icon.js';
import { pathOfPointer } from './json.js';
import type { Pages } from './requests.js';
import { fieldLabel } from './wording.js';

const LISTED_FAULTS = 8;

function messageOf(error: unknown): string {
  // That is how `fetch` fails.
  if (error instanceof TypeError) return 'The server cannot be reached. Check your connection.';
  return error instanceof Error ? error.message : 'Something went wrong.';
}

export function ErrorNote({ error }: { error: unknown }): JSX.Element | null {
  if (error === undefined) return null;
  if (hasStatus(error, 401)) {
    return (
      <p class="note" role="alert">
        This needs a key.{' '}
        <button type="button" class="link" onClick={() => void askForKey()}>
          Enter a key
        </button>
      </p>
    );
  }
  const { errors = [], skus = [] } = error instanceof ApiError ? error.problem : {};
  const faults = errors.slice(0, LISTED_FAULTS);
  return (
    <div class="note bad" role="alert">
      {!faults[0]?.pointer && <p>{messageOf(error)}</p>}
      {faults.map(({ pointer, detail }) => (
        <p>
          {pointer && <strong>{fieldLabel(pathOfPointer(pointer))} </strong>}
          {detail}
        </p>
      ))}
      {skus.length > 0 && <p>This concerns {skus.slice(0, LISTED_FAULTS).join(', ')}.</p>}
    </div>
  );
}

interface Titled {
  title: string;
  children: ComponentChildren;
}

export const Empty = ({ icon, title, children }: Titled & { icon: IconName }): JSX.Element => (
  <div class="empty">
    <Icon name={icon} />
    <h2>{title}</h2>
    {children}
  </div>
);

export const Section = ({ title, children }: Titled): JSX.Element => (
  <section class="stack">
    <h3>{title}</h3>
    {children}
  </section>
);

export const Labelled = ({ title, children }: Titled): JSX.Element => (
  <label class="field">
    <span>{title}</span>
    {children}
  </label>
);

/** A table that scrolls in its own box, by keyboard too, so that the page never does sideways. */
export const Table = ({ title, children }: Titled): JSX.Element => (
  <div class="table" role="group" aria-label={title} tabIndex={0}>
    <table>{children}</table>
  </div>
);

export const Headings = ({ names }: { names: string[] }): JSX.Element => (
  <thead>
    <tr>
      {names.map((name) => (
        <th scope="col">{name}</th>
      ))}
    </tr>
  </thead>
);

export const ShowMore = ({ pages }: { pages: Pages<unknown> }): JSX.Element => (
  <>
    <ErrorNote error={pages.error} />
    {pages.showMore && (
      <button type="button" class="show-more" onClick={pages.showMore}>
        Show more
      </button>
    )}
  </>
);
