import { type DateEvent, daysOfRule, MOST_EVENTS, MOVES, type Rule } from '../../model/algorithm-1/events.js';
import { dayOf, MOST_DAYS_IN_MONTH } from '../../model/dates.js';
import { knownValues, meanSize, median, robustDeviation, roundingOf } from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import { isDaily, weekdayDepartures } from '../smoothing/departures.js';
import { jumpsAt } from './anomalies.js';
import { interpolate } from './gaps.js';

const FEWEST_STEPS = 45;
/** Weaker patterns of the date are left to the members. */
const DEVIATIONS = 6;
/** A rule is judged by its latest few days, of which this share must stand out the same way. */
const LATEST = 8;
const AGREEING_SHARE = 0.75;
/** How many rules may pass by chance, on average, where days stand out at random. */
const BY_CHANCE = 0.02;
const NOVEMBER = 10;

/** The plainest first, which wins where several fit the same days. */
function rulesFor(month: number | null): Rule[] {
  const days = [-1, ...Array.from({ length: MOST_DAYS_IN_MONTH - 1 }, (_, index) => index + 1), -2, -3];
  const weeks = [1, 8, 15, 22, -7];
  const moves = month === null ? MOVES.slice(0, 3) : MOVES.slice(0, 1);
  return [
    ...moves.flatMap((move) => days.map((day) => ({ month, day, move }))),
    ...MOVES.slice(3).flatMap((move) => weeks.map((day) => ({ month, day, move }))),
  ];
}

const MONTHLY_RULES = rulesFor(null);
const YEARLY_RULES: readonly Rule[] = [
  // The Friday and the Monday after the fourth Thursday, which no count of Fridays or Mondays gives.
  { month: NOVEMBER, day: 23, move: 'fri' },
  { month: NOVEMBER, day: 26, move: 'mon' },
  ...Array.from({ length: 12 }, (_, month) => rulesFor(month)).flat(),
];

interface Match {
  readonly rule: Rule;
  /** Every step that it falls on, and those of the latest that stand out. */
  readonly steps: readonly number[];
  readonly hits: readonly number[];
  readonly misses: number;
}

class EventSearch {
  private readonly departures: Float64Array;
  /** 1 or -1 where a step stands out. */
  private readonly signs: Int8Array;
  private readonly stepOfDay = new Map<number, number>();
  private readonly seconds: Float64Array;

  constructor(private readonly series: RegularSeries) {
    const { values, timeline } = series;
    this.departures = weekdayDepartures(interpolate(values), timeline);
    const deviation = robustDeviation(this.departures.filter((_, step) => !Number.isNaN(values[step])));
    const limit = DEVIATIONS * Math.max(deviation, roundingOf(values));
    this.signs = new Int8Array(values.length).map((_, step) =>
      Math.abs(this.departures[step]) > limit && !Number.isNaN(values[step]) ? Math.sign(this.departures[step]) : 0,
    );
    this.seconds = timeline.localSeconds(0, values.length);
    for (let step = 0; step < values.length; step++) this.stepOfDay.set(dayOf(this.seconds[step]), step);
  }

  /** Blanks the days of each of `rules` that holds, and returns those. */
  take(rules: readonly Rule[], most: number): DateEvent[] {
    const { series, signs, departures } = this;
    const share = meanSize(signs);
    if (share * signs.length < 2) return [];
    const holds = ({ hits, misses }: Match): boolean =>
      hits.length >= Math.max(2, AGREEING_SHARE * (hits.length + misses)) &&
      rules.length * share ** hits.length * LATEST ** misses < BY_CHANCE &&
      !series.features.some((feature) => hits.slice(-2).every((step) => jumpsAt(feature, step)));
    const candidates = rules
      .map((rule) => this.match(rule))
      .filter(holds)
      .sort((one, other) => other.hits.length - other.misses - (one.hits.length - one.misses));

    const events: DateEvent[] = [];
    for (const candidate of candidates) {
      // An earlier event may have taken its days.
      const match = this.match(candidate.rule);
      if (events.length === most || !holds(match)) continue;
      const sizes = match.steps.slice(-LATEST).map((step) => departures[step]);
      const effect = median(match.hits.slice(-3).map((step) => departures[step]));
      const error = (meanSize(sizes.map((size) => size - effect)) * (sizes.length + 1)) / (sizes.length - 1);
      events.push({ ...match.rule, effect, error });
      for (const step of match.steps) series.values[step] = Number.NaN;
    }
    return events;
  }

  private match(rule: Rule): Match {
    const { series, signs, seconds } = this;
    const steps = daysOfRule(rule, dayOf(seconds[0]), dayOf(seconds[seconds.length - 1]))
      .map((day) => this.stepOfDay.get(day) ?? -1)
      .filter((step) => step >= 0 && !Number.isNaN(series.values[step]));
    const latest = steps.slice(-LATEST);
    const sign = Math.sign(latest.reduce((total, step) => total + signs[step], 0));
    const hits = latest.filter((step) => sign !== 0 && signs[step] === sign);
    return { rule, steps, hits, misses: latest.length - hits.length };
  }
}

/**
 * Finds the days of the month or year on which a daily series stands far out, such as a pay day, and blanks them in
 * `series.values`: no member could fit so sharp a pattern, and each would be thrown by it.
 */
export function takeEvents(series: RegularSeries): DateEvent[] {
  const { timeline, values } = series;
  if (!isDaily(timeline) || knownValues(values).length < FEWEST_STEPS) return [];
  const search = new EventSearch(series);
  const monthly = search.take(MONTHLY_RULES, MOST_EVENTS / 4);
  const yearly = values.length > timeline.stepsPerYear ? search.take(YEARLY_RULES, MOST_EVENTS - monthly.length) : [];
  return [...monthly, ...yearly];
}
