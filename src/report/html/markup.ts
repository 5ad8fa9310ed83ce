/** Markup that is safe to put in a page. Only `html` and `trusted` make it. */
export class Html {
  constructor(readonly source: string) {}
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
/** Control characters, and the overrides that would reorder the text after them. */
const CONTROL_CHARACTERS = /(?![\t\n\r])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

function render(content: Content): string {
  if (content instanceof Html) return content.source;
  if (content === false || content === null || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content)
    .replace(/[&<>"']/g, (character) => ENTITIES[character]!)
    .replace(CONTROL_CHARACTERS, '\ufffd');
}

/** A template whose values stay text, in an element or in a quoted attribute. Its own indentation is dropped. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, at) => part.replace(/\n\s*/g, ' ') + render(values[at])).join(''));
}

/** For the project's own styles and script. Never for what a user wrote. */
export function trusted(source: string): Html {
  return new Html(source);
}
