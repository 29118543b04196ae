const ISO_DATE =
  /^(?!0000)(\d{4}-\d\d-\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?(?:Z|([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?)?)?$/i;

/** Milliseconds since 1970, by the rule of the database's `shelfmark_date`: UTC unless the text gives an offset. */
export function parseIsoDate(text: string): number | undefined {
  const [
    ,
    day,
    hour = '00',
    minute = '00',
    second = '00',
    fraction = '',
    zone = '+00',
    zoneMinute = '00',
  ] = ISO_DATE.exec(text) ?? [];
  // Date rolls 30 February over into March.
  if (day === undefined || new Date(day).getUTCDate() !== Number(day.slice(8))) return undefined;
  return Date.parse(
    `${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}:${zoneMinute}`,
  );
}
