/** The ways in which files write dates and times. */

export interface SpelledTime {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  /** For `31.01.2024` and `01/31/2024`, the mark between the numbers. The first is then given as the day. */
  readonly numbersMark: string | null;
  /** From midnight; null for a date alone. */
  readonly microseconds: number | null;
  readonly zoneMinutes: number | null;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const SHORTEST_MONTH_NAME = 3;

const WEEKDAY = '(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?';
const YEAR = String.raw`(?<year>\d{4})`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const NAMED_MONTH = String.raw`(?<month>[a-z]+)\.?`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?<fraction>\.\d+)?)?(?: ?(?<half>[ap])m)?`;
const ZONE = String.raw`(?<zone>z|utc|gmt|(?<sign>[+-])(?<zoneHour>\d\d)(?::?(?<zoneMinute>\d\d))?)`;
const TIME = `(?:(?:t|,? +)${CLOCK} ?${ZONE}?)?`;

/** A year has four digits, since `01-02-03` can be read in three ways. */
const SPELLINGS = [
  String.raw`${YEAR}(?<between>[-/.])(?<month>\d\d?)\k<between>(?<day>\d\d?)${TIME}`,
  String.raw`${WEEKDAY}(?<day>\d\d?)(?<mark>[-/.])(?<month>\d\d?)\k<mark>${YEAR}${TIME}`,
  String.raw`${WEEKDAY}${DAY}\.?[-/ ]?${NAMED_MONTH},?[-/ ]?${YEAR}${TIME}`,
  `${WEEKDAY}${NAMED_MONTH}[-/ ]${DAY},?[-/ ]${YEAR}${TIME}`,
  `${YEAR}[-/ ]${NAMED_MONTH}[-/ ]${DAY}${TIME}`,
  `${NAMED_MONTH}[-/ ]${YEAR}`,
  String.raw`(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)`,
].map((pattern) => new RegExp(`^${pattern}$`, 'i'));

type Parts = Readonly<Record<string, string | undefined>>;

/** 0 for a word that is no month's English name, whole or cut short. */
function monthOf(text: string): number {
  if (text.length < SHORTEST_MONTH_NAME) return Number(text) || 0;
  return MONTHS.findIndex((name) => name.startsWith(text.toLowerCase())) + 1;
}

/** NaN where no clock shows that. */
function clockOf({ hour, minute, second = '0', fraction = '0', half }: Parts): number {
  const isValid = (half ? Number(hour) >= 1 && Number(hour) <= 12 : Number(hour) <= 24) && Number(minute) <= 59;
  if (!isValid || Number(second) > 60) return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  return (hours * 3600 + Number(minute) * 60 + Number(second)) * 1e6 + Math.round(Number(fraction) * 1e6);
}

function zoneOf({ sign, zoneHour = '0', zoneMinute = '0' }: Parts): number {
  return (sign === '-' ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
}

/** The parts as they are written, which may yet be those of no date. */
export function readSpelledTime(text: string): SpelledTime | null {
  const tidy = text.trim().replace(/[\u00a0\u202f]/g, ' ');
  for (const spelling of SPELLINGS) {
    const parts: Parts | undefined = spelling.exec(tidy)?.groups;
    if (parts === undefined) continue;
    return {
      year: Number(parts.year),
      month: monthOf(parts.month as string),
      day: Number(parts.day ?? 1),
      numbersMark: parts.mark ?? null,
      microseconds: parts.hour === undefined ? null : clockOf(parts),
      zoneMinutes: parts.zone === undefined ? null : zoneOf(parts),
    };
  }
  return null;
}
