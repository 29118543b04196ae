import { useEffect } from 'preact/hooks';
import { Store } from '../common/store.js';
import { go, urlWith } from '../common/url.js';

/** The number tells two choices of the same file apart, since it may have been edited between. */
export const chosenFile = new Store<{ file: File; number: number } | undefined>(undefined);

let choices = 0;

export function chooseFile(file: File | undefined): void {
  chosenFile.set(file && { file, number: ++choices });
}

export function forgetFile(file: File): void {
  if (chosenFile.value?.file === file) chosenFile.set(undefined);
}

/** A file that is dropped anywhere on the page opens the import. */
export function useFileDrop(canWrite: boolean): void {
  useEffect(() => {
    const listening = new AbortController();
    function onDrag(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes('Files')) return;
      // Otherwise the browser would leave the page to show the file.
      event.preventDefault();
      if (!canWrite || document.querySelector('dialog[open]')) return;
      document.body.classList.toggle('dropping', event.type === 'dragover');
      if (event.type !== 'drop') return;
      chooseFile(event.dataTransfer.files[0]);
      go(urlWith({ view: 'import' }));
    }
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  }, [canWrite]);
}
