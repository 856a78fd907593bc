import type Holidays from 'date-holidays';
import { badInput, type SqlError } from '../../../common/errors.js';
import { nearName } from '../../../common/nearest.js';

const LONGEST_SHOWN = 40;

/** Each region's name by its code: a country's, as `DE`, a state's, as `DE-BY`, or that of a part of a state. */
export function listRegions(source: Holidays): Map<string, string> {
  const regions = new Map<string, string>();
  const english = new Intl.DisplayNames('en', { type: 'region' });
  for (const [country, name] of Object.entries(source.getCountries('en'))) {
    regions.set(country, english.of(country) ?? name);
    for (const [state, stateName] of Object.entries(source.getStates(country, 'en') ?? {})) {
      regions.set(`${country}-${state}`, stateName);
      for (const [part, partName] of Object.entries(source.getRegions(country, state, 'en') ?? {})) {
        regions.set(`${country}-${state}-${part}`, partName);
      }
    }
  }
  return regions;
}

export function toRegionCode(typed: string): string {
  return typed.trim().toUpperCase().replaceAll('_', '-');
}

function nearestRegion(code: string, regions: ReadonlyMap<string, string>): string | undefined {
  const [country, ...rest] = code.split('-');
  // Intl knows the codes that people use unofficially, such as UK.
  const official = /^[A-Z]{2}$/.test(country) ? new Intl.Locale(`und-${country}`).region : undefined;
  const respelled = [official, ...rest].join('-');
  if (regions.has(respelled)) return respelled;

  const isInCountry = official !== undefined && regions.has(official);
  const codes = [...regions.keys()].filter((known) => !isInCountry || known.startsWith(`${official}-`));
  const names = codes.map((known) => regions.get(known) as string);
  const typedName = isInCountry ? rest.join('-') : code;
  const name = typedName.length > 3 ? nearName(typedName, names) : undefined;
  if (name !== undefined) return codes[names.indexOf(name)];
  if (isInCountry) return nearName(respelled, codes) ?? official;
  return codes.find((known) => code.length === 3 && code.startsWith(known)) ?? nearName(code, codes);
}

export function unknownRegion(typed: string, regions: ReadonlyMap<string, string>): SqlError {
  const nearest = nearestRegion(toRegionCode(typed), regions);
  const country = nearest?.slice(0, 2);
  const states = [...regions.keys()].filter((code) => code.split('-').length === 2 && code.startsWith(`${country}-`));
  const guess = nearest === undefined ? '' : `; did you mean "${nearest}" (${regions.get(nearest)})?`;
  return badInput(
    `unknown holiday region "${typed.slice(0, LONGEST_SHOWN)}"${guess}`,
    "A region is a country's two-letter ISO code, as in 'US', or one with a subdivision, as in 'DE-BY'. " +
      (states.length > 0 ? `Those of ${country} are ${states.join(', ')}.` : 'For others, use CUSTOM_HOLIDAYS.'),
  );
}
