import { isRecord } from '../../base/json.js';
import { MASK, namesSecret } from '../../base/secrets.js';
import { fill, placeholdersIn } from '../../text/template.js';
import type { AppInput } from '../app.js';

/** A JSON value with each of its strings replaced. Keys stay. */
function mapStrings(value: unknown, map: (text: string, key: string) => unknown, key = ''): unknown {
  if (typeof value === 'string') return map(value, key);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, map, key));
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, mapStrings(part, map, name)]));
}

export function stringsIn(body: unknown): string[] {
  const strings: string[] = [];
  mapStrings(body, (text) => strings.push(text));
  return strings;
}

/** The column of a string that is one placeholder and nothing else. JSON in a string is none. */
export function wholePlaceholder(text: string): string | undefined {
  const [name] = placeholdersIn(text);
  return text === `{${name}}` && !/[":]/.test(text) ? name : undefined;
}

/** A string that is one placeholder becomes the column's value, of its own type. With no template, the body is the row. */
export function fillBody(template: unknown, input: AppInput): unknown {
  const row = input.row();
  if (template === undefined) return row;
  return mapStrings(template, (text) => {
    const column = wholePlaceholder(text);
    return column !== undefined && Object.hasOwn(row, column) ? row[column] : fill(text, input.textOf);
  });
}

export function fillUrl(template: string, { textOf }: AppInput): string {
  // The buffer replaces half a surrogate pair, which `encodeURIComponent` would throw on.
  return fill(template, (column) => encodeURIComponent(Buffer.from(textOf(column) ?? '').toString()));
}

const isSecret = (name: string, value: string): boolean =>
  namesSecret(name) && placeholdersIn(value).length === 0;

const PARAMETER = /([?&])([^=&]+)=([^&]+)/g;

export function maskUrl(url: string): string {
  return url.replace(PARAMETER, (whole, mark: string, name: string, value: string) =>
    isSecret(name, value) ? `${mark}${name}=${MASK}` : whole,
  );
}

export function maskBody(body: unknown): unknown {
  return mapStrings(body, (text, key) => (isSecret(key, text) ? MASK : text));
}

/** The values that `maskUrl` and `maskBody` hide. */
export function secretsIn(url: string, body: unknown): string[] {
  const pairs = Array.from(url.matchAll(PARAMETER), ([, , name, value]): [string, string] => [name!, value!]);
  mapStrings(body, (text, key) => pairs.push([key, text]));
  return pairs.filter((pair) => isSecret(...pair)).map(([, value]) => value);
}
