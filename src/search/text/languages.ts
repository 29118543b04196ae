import { stemmer as arabic } from '@orama/stemmers/arabic';
import { stemmer as armenian } from '@orama/stemmers/armenian';
import { stemmer as bulgarian } from '@orama/stemmers/bulgarian';
import { stemmer as danish } from '@orama/stemmers/danish';
import { stemmer as dutch } from '@orama/stemmers/dutch';
import { stemmer as finnish } from '@orama/stemmers/finnish';
import { stemmer as french } from '@orama/stemmers/french';
import { stemmer as german } from '@orama/stemmers/german';
import { stemmer as greek } from '@orama/stemmers/greek';
import { stemmer as hungarian } from '@orama/stemmers/hungarian';
import { stemmer as indonesian } from '@orama/stemmers/indonesian';
import { stemmer as irish } from '@orama/stemmers/irish';
import { stemmer as italian } from '@orama/stemmers/italian';
import { stemmer as lithuanian } from '@orama/stemmers/lithuanian';
import { stemmer as norwegian } from '@orama/stemmers/norwegian';
import { stemmer as portuguese } from '@orama/stemmers/portuguese';
import { stemmer as romanian } from '@orama/stemmers/romanian';
import { stemmer as russian } from '@orama/stemmers/russian';
import { stemmer as serbian } from '@orama/stemmers/serbian';
import { stemmer as spanish } from '@orama/stemmers/spanish';
import { stemmer as swedish } from '@orama/stemmers/swedish';
import { stemmer as tamil } from '@orama/stemmers/tamil';
import { stemmer as turkish } from '@orama/stemmers/turkish';
import { stemmer as ukrainian } from '@orama/stemmers/ukrainian';

/** How the words of a language are compared. Every function takes folded words. */
export interface Language {
  /** Two words are forms of one word if any of these gives both the same stem. */
  stemmers: Stemmer[];
  /** Brings the spellings of a word together, before it is stemmed. */
  respell: (word: string) => string;
  /** Whether it writes compounds as one word, as in `Lederjacke`. */
  hasCompounds: boolean;
}

type Stemmer = (word: string) => string;

const STEMMERS = new Map<string, Stemmer>(
  Object.entries({
    ar: arabic,
    bg: bulgarian,
    da: danish,
    de: german,
    el: greek,
    es: spanish,
    fi: finnish,
    // Without its accents, `brodées` loses its endings only one at a time.
    fr: (word: string) => french(french(word)),
    ga: irish,
    hu: hungarian,
    hy: armenian,
    id: indonesian,
    it: italian,
    lt: lithuanian,
    nb: norwegian,
    nl: dutch,
    nn: norwegian,
    no: norwegian,
    pt: portuguese,
    ro: romanian,
    ru: russian,
    sr: serbian,
    sv: swedish,
    ta: tamil,
    tr: turkish,
    uk: ukrainian,
  }),
);
const COMPOUNDING = new Set(['da', 'de', 'fi', 'hu', 'nb', 'nl', 'nn', 'no', 'sv']);

const IRREGULAR_PLURALS = new Map(
  Object.entries({
    buses: 'bus',
    knives: 'knife',
    lenses: 'lens',
    valves: 'valve',
  }),
);

/**
 * What an English noun and its plural have in common. It need not be a word: `boxes` and `shoes`
 * give `box` and `sho`. A full stemmer would also take `universal` for `university`.
 */
export function withoutPlural(word: string): string {
  const singular = (IRREGULAR_PLURALS.get(word) ?? word)
    .replace(/(?<=l|ea|oa|ar)ves$/, 'f')
    .replace(/(?<=..[^s]|.[^aeious])s$/, '');
  return singular.replace(/(?<=..)ie$/, 'y').replace(/(?<=.(?:ss|x|z|ch|sh|o))e$/, '');
}

/** Umlauts have lost their dots by now, so `ue` must become `u` to meet `ü`. */
const respellGerman = (word: string): string => word.replace(/(?<=[ao]|(?<![aeq])u)e/g, '');

/** English plurals hold in every language, since few catalogs are translated throughout. */
export function languageOf(locales: readonly string[]): Language {
  const code = locales[0]?.split('-')[0] ?? '';
  const stemmer = STEMMERS.get(code);
  return {
    stemmers: stemmer ? [withoutPlural, stemmer] : [withoutPlural],
    respell: code === 'de' ? respellGerman : (word) => word,
    hasCompounds: COMPOUNDING.has(code),
  };
}
