const DAY = /(?!0000)(?<day>\d{4}-\d\d-\d\d)/.source;
const MINUTE = /(?<minute>(?:[01]\d|2[0-3]):[0-5]\d)/.source;
const SECOND = /:(?<second>[0-5]\d)(?:\.(?<fraction>\d{1,9}))?/.source;
const OFFSET = /Z|(?<zone>[+-](?:[01]\d|2[0-3]))(?::?(?<zoneMinute>[0-5]\d))?/.source;
const ISO_DATE = new RegExp(`^${DAY}(?:[T ]${MINUTE}(?:${SECOND})?(?:${OFFSET})?)?$`, 'i');

/**
 * Milliseconds since 1970, by the rule of the database's `shelfmark_date`: UTC unless the text
 * gives an offset.
 */
export function parseIsoDate(text: string): number | undefined {
  const parts = ISO_DATE.exec(text)?.groups ?? {};
  const { day, minute = '00:00', second = '00', fraction = '' } = parts;
  const { zone = '+00', zoneMinute = '00' } = parts;
  // Date rolls 30 February over into March.
  if (day === undefined || new Date(day).getUTCDate() !== Number(day.slice(8))) return undefined;
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3);
  return Date.parse(`${day}T${minute}:${second}.${milliseconds}${zone}:${zoneMinute}`);
}
