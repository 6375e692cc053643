// An instant is `2020-03-04T09:00:00.000Z`. A clock time is `2020-03-04T10:00:00`, and means one only in a time zone.

const DAY = 86_400_000;
const WITH_OFFSET = /^(\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d)?)(?:\.(\d{1,6}))?(?:Z|([+-][\d:]+))$/;

const offsetFormats = new Map<string | undefined, Intl.DateTimeFormat>();

function millisecondsOf(offset: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = offset.slice(1).split(':').map(Number);
  return (offset.startsWith('+') ? 1000 : -1000) * (hours * 3600 + minutes * 60 + seconds);
}

/** As `+01:00`. With no zone, it is the server's. */
function offsetAt(time: number, timeZone: string | undefined): string {
  let format = offsetFormats.get(timeZone);
  if (!format) {
    format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    offsetFormats.set(timeZone, format);
  }
  return format.format(time).split('GMT')[1] || '+00:00';
}

/** The instant of an ISO 8601 text that has an offset, to the microsecond. */
export function instantOf(text: string): string | undefined {
  const [, clock, fraction = '', offset = '+00'] = WITH_OFFSET.exec(text) ?? [];
  const time = new Date(Date.parse(`${clock}Z`) - millisecondsOf(offset));
  if (!(time.getUTCFullYear() >= 1 && time.getUTCFullYear() <= 9999)) return undefined;
  return `${time.toISOString().slice(0, 19)}.${fraction.replace(/0+$/, '').padEnd(3, '0')}Z`;
}

/** The offsets under which a zone's clocks show a time: none if a change skips it, two if a change repeats it. */
export function offsetsOf(clock: string, timeZone: string | undefined): string[] {
  const time = Date.parse(`${clock}Z`);
  const near = new Set([time - DAY, time, time + DAY].map((each) => offsetAt(each, timeZone)));
  return [...near].filter((offset) => offsetAt(time - millisecondsOf(offset), timeZone) === offset);
}

/** What a zone's clocks show at an instant, to the second, with the offset if they show it twice. */
export function clockTimeOf(instant: string, timeZone: string | undefined): string {
  const time = Date.parse(instant);
  const offset = offsetAt(time, timeZone);
  const clock = new Date(time + millisecondsOf(offset)).toISOString().slice(0, -5);
  return offsetsOf(clock, timeZone).length > 1 ? clock + offset : clock;
}

/** When a day begins in a zone, which in some is at one o'clock once a year. */
export function startOfDay(day: string, timeZone: string | undefined): string {
  const midnight = `${day}T00:00:00`;
  return midnight + (offsetsOf(midnight, timeZone)[0] ?? offsetAt(Date.parse(`${midnight}Z`) - DAY, timeZone));
}
