const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** What each element of this name holds. In S3's replies these have no attributes and never nest. */
export function elements(xml: string, name: string): string[] {
  return xml
    .split(`<${name}>`)
    .slice(1)
    .flatMap((rest) => {
      const end = rest.indexOf(`</${name}>`);
      return end < 0 ? [] : [rest.slice(0, end)];
    });
}

/** The text of the first element of this name. */
export function textOf(xml: string, name: string): string | undefined {
  return elements(xml, name)[0]?.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g,
    (entity, named: string | undefined, number: string | undefined) => {
      if (named) return ENTITIES[named]!;
      const code = Number(`0${number}`);
      return code <= 0x10ffff ? String.fromCodePoint(code) : entity;
    },
  );
}
