import { Store } from '../common/store.js';

/** It is in `sessionStorage`, so it is for this tab only. */
const KEY = 'shelfmark-key';

interface KeyQuestion {
  reason: string | null | undefined;
  /** Without a secret, the user has declined. */
  answer: (secret?: string) => void;
}

export const keyQuestion = new Store<KeyQuestion | undefined>(undefined);
/** How many keys have been entered. Everything is read again when this rises. */
export const keysEntered = new Store(0);

export const storedKey = (): string | null => sessionStorage.getItem(KEY);

let asking: Promise<boolean> | undefined;
let wasDeclined = false;

/** Whether the last question was closed without an answer. */
export const hasDeclinedKey = (): boolean => wasDeclined;

/** Requests that are refused at the same time share one question. */
export function askForKey(reason?: string | null): Promise<boolean> {
  asking ??= new Promise((resolve) => {
    keyQuestion.set({
      reason,
      answer(secret) {
        asking = undefined;
        wasDeclined = !secret;
        keyQuestion.set(undefined);
        if (secret) {
          sessionStorage.setItem(KEY, secret);
          keysEntered.set(keysEntered.value + 1);
        }
        resolve(Boolean(secret));
      },
    });
  });
  return asking;
}
