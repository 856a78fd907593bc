/** Where each step of a series falls on the calendar. Step 0 is the first; any later step, future ones too, is valid. */
export interface Timeline {
  /** The mean length of a step, in seconds (a business day counts 7/5 of a day). */
  readonly stepSeconds: number;
  /** Whole season lengths that the frequency suggests, in steps, shortest first: [24, 168] hourly, [7] daily. */
  readonly seasons: readonly number[];
  /** Steps in a mean year: 365.2425 daily, 12 monthly. */
  readonly stepsPerYear: number;
  /** True when closed hours or weekdays are not steps. The steps then follow the wall clock already, and unevenly. */
  readonly skipsClosedSlots?: boolean;
  /** True when a step of several days is dated by its last one, as a month's end or a fiscal period's is. */
  readonly isDatedAtEnd?: boolean;
  /** The wall-clock time of steps `from` to `from + count - 1`, in seconds since 1970-01-01 00:00 local. */
  localSeconds(from: number, count: number): Float64Array;
}

export interface FeatureColumn {
  readonly name: string;
  readonly kind: 'numeric' | 'categorical';
  /** One value per step; NaN where it was NULL or the step had no row. */
  readonly values: Float64Array;
}

/** Named days, past and future. A series' model refers to a holiday by its place in the list that it was trained with. */
export interface Holiday {
  readonly name: string;
  /** True for a day that most people have off; false for one that is only marked, or is the user's own. */
  readonly isDayOff: boolean;
  /** Local dates, in days since 1970-01-01, ascending. */
  readonly days: Int32Array;
}

/** A series with one value per step: what input rows become, and what the forecasters learn from. */
export interface RegularSeries {
  readonly timeline: Timeline;
  /** NaN at steps with no known value. The first and last values are known. */
  readonly values: Float64Array;
  readonly features: readonly FeatureColumn[];
  readonly holidays?: readonly Holiday[];
  /** As `wordsOfKey`. */
  readonly keyWords?: readonly number[];
}

export interface SeriesWithHolidays extends RegularSeries {
  readonly holidays: readonly Holiday[];
}
