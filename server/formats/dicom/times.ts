import { isoDate, type Attributes } from './attributes.js';

// A moment is seconds since 1970 by the scanner's own clock, whatever its time zone.

export const DAY_SECONDS = 86_400;

/** Seconds since midnight of a time (TM), also in the old form with colons. */
export function secondsOf(time: string | undefined): number | undefined {
  const [, hours, minutes = 0, seconds = 0] = /^(\d\d):?(\d\d)?:?(\d\d(?:\.\d*)?)?/.exec(time ?? '') ?? [];
  return hours === undefined ? undefined : Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

/** Of a date (DA) and a time. A missing date counts as the first day. */
export function momentOf(date: string | undefined, time: string | undefined): number | undefined {
  const seconds = secondsOf(time);
  return seconds === undefined ? undefined : seconds + (Date.parse(isoDate(date) ?? '') || 0) / 1000;
}

export const timeOfDay = (moment: number): number => ((moment % DAY_SECONDS) + DAY_SECONDS) % DAY_SECONDS;

/** The seconds ahead of UTC that a date and time (DT) ends with. */
export function offsetOf(dateTime: string | undefined): number | undefined {
  const [, sign, hours, minutes] = /([-+])(\d\d):?(\d\d)$/.exec(dateTime ?? '') ?? [];
  return sign ? (sign === '-' ? -60 : 60) * (60 * Number(hours) + Number(minutes)) : undefined;
}

/** The seconds by which the dates and times of a data set are ahead of UTC, where it says. */
export function zoneOf(top: Attributes): number | undefined {
  const stated = offsetOf(top.text('TimezoneOffsetFromUTC'));
  const dateTime = top.text('AcquisitionDateTime');
  const isLocal = Math.abs(secondsOf(dateTime?.slice(8))! - secondsOf(top.text('AcquisitionTime'))!) < 1;
  return stated ?? (isLocal ? offsetOf(dateTime) : undefined);
}

/** Of a date and time (DT). With no offset of its own, or no `zone` to move it to, it is taken as written. */
export function momentAt(dateTime: string | undefined, zone: number | undefined): number | undefined {
  const [written, offset] = [momentOf(dateTime, dateTime?.slice(8)), offsetOf(dateTime)];
  return written === undefined || offset === undefined || zone === undefined ? written : written - offset + zone;
}
