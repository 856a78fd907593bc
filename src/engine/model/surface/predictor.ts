import { zeros } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { addScaled } from '../../numeric/statistics.js';
import { type Extrapolation, readExtrapolation } from '../extrapolation.js';
import type { Future, Predictor } from '../predictor.js';
import { type Axis, goingOn, placesOn, readAxis, sourceValues, writeAxis } from './axis.js';

/** What a stored model may claim, so that a forged one cannot make a forecast slow. */
const MOST_AXES = 48;
const MOST_LANDMARKS = 200;
/** A long forecast is made in blocks, since each step takes a place on each axis. */
const BLOCK_STEPS = 2048;

/** How far each step is from a `landmark`, squared. `places` has the steps' places on each axis. */
export function distancesFrom(
  landmark: ArrayLike<number>,
  axes: readonly Axis[],
  places: readonly Float64Array[],
  distances: Float64Array,
): Float64Array {
  distances.fill(0);
  for (let axis = 0; axis < axes.length; axis++) {
    const [along, at, apart] = [places[axis], landmark[axis], axes[axis].scale ** 2];
    if (axes[axis].isCategory)
      for (let step = 0; step < distances.length; step++) distances[step] += apart * Number(along[step] !== at);
    else for (let step = 0; step < distances.length; step++) distances[step] += (along[step] - at) * (along[step] - at);
  }
  return distances;
}

export const likenessAt = (distance: number): number => 1 / (1 + distance);

/** A smooth function of features and the clock: a sum of bumps, each about one step of the history. */
export class Surface {
  constructor(
    readonly axes: readonly Axis[],
    /** Each has a place on each axis. */
    readonly landmarks: readonly Float32Array[],
    readonly heights: Float64Array,
  ) {}

  static read(reader: ByteReader, featureCount: number): Surface {
    const axes = reader.list(() => readAxis(reader, featureCount));
    const landmarks = reader.list(() => reader.array(Float32Array));
    const heights = reader.array(Float64Array);
    reader.check(axes.length > 0 && axes.length <= MOST_AXES && landmarks.length <= MOST_LANDMARKS, 'surface');
    reader.check(
      heights.length === landmarks.length && landmarks.every(({ length }) => length === axes.length),
      'surface',
    );
    return new Surface(axes, landmarks, heights);
  }

  write(writer: ByteWriter): void {
    writer.list(this.axes, (axis) => writeAxis(writer, axis));
    writer.list(this.landmarks, (landmark) => writer.array(landmark));
    writer.array(this.heights);
  }

  at(places: readonly Float64Array[]): Float64Array {
    const values = zeros(places[0].length);
    const distances = zeros(values.length);
    for (const [index, landmark] of this.landmarks.entries()) {
      const height = this.heights[index];
      distancesFrom(landmark, this.axes, places, distances);
      for (let step = 0; step < values.length; step++) values[step] += height * likenessAt(distances[step]);
    }
    return values;
  }
}

/** A surface, plus the course of what it leaves. */
export class SurfacePredictor implements Predictor {
  constructor(
    private readonly surface: Surface,
    private readonly rest: Extrapolation,
  ) {}

  static read(reader: ByteReader, featureCount: number): SurfacePredictor {
    return new SurfacePredictor(Surface.read(reader, featureCount), readExtrapolation(reader));
  }

  write(writer: ByteWriter): void {
    this.surface.write(writer);
    this.rest.write(writer);
  }

  effectsAt({ timeline, from, steps, features }: Future): Float64Array {
    const effects = zeros(steps);
    let { axes } = this.surface;
    for (let first = 0; first < steps; first += BLOCK_STEPS) {
      const seconds = timeline.localSeconds(from + first, Math.min(BLOCK_STEPS, steps - first));
      const block = features.map((values) => values.subarray(first, first + seconds.length));
      const values = axes.map(({ source }) => sourceValues(source, block, seconds));
      effects.set(this.surface.at(axes.map((axis, index) => placesOn(axis, values[index]))), first);
      axes = axes.map((axis, index) => goingOn(axis, values[index][seconds.length - 1]));
    }
    return effects;
  }

  predict(future: Future): Float64Array {
    const forecast = this.rest.predict(future);
    addScaled(forecast, this.effectsAt(future), 1);
    return forecast;
  }
}
