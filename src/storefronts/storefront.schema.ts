import { z } from 'zod';
import { whereSchema } from '../query/filter/where.schema.js';
import { localeSchema } from '../query/search.schema.js';
import { code, component, listOf } from '../validation/schemas.js';

const MAX_LOCALES = 30;
const MAX_SYNONYMS_IN_GROUP = 20;

const filledText = z.string().regex(/\S/, { error: 'must not be blank' });
const synonym = filledText.regex(/^.{0,100}$/s, { error: 'must be at most 100 characters long' });

const members = z.strictObject({
  code,
  name: filledText,
  public: z.boolean().describe('Anyone may search it, without a key and from any origin.'),
  locales: listOf(localeSchema, MAX_LOCALES).describe('The first is the default.'),
  where: whereSchema,
  properties: listOf(z.string()).describe('The top-level keys that exist for shoppers.'),
  attachments: z.boolean().describe('Shoppers see all of `media`, and not only the images.'),
  synonyms: listOf(
    listOf(synonym, MAX_SYNONYMS_IN_GROUP).min(2, { error: 'must hold at least two synonyms' }),
  ).describe('Groups of words or phrases that find each other.'),
});

export const storefrontSchema = component('Storefront', members);

export const storefrontInputSchema = component(
  'StorefrontInput',
  members.partial().meta({
    examples: [
      {
        public: true,
        where: { properties: { path: ['status'], equals: 'active' } },
        properties: ['brand', 'color', 'price'],
      },
    ],
  }),
);

export type Storefront = z.infer<typeof storefrontSchema>;
export type StorefrontInput = z.infer<typeof storefrontInputSchema>;
