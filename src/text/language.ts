/**
 * Whether this is a BCP 47 tag for which Node has data. For any other tag `Intl` would fall back to the machine's
 * locale, and results would differ between machines.
 */
export function isKnownLanguage(tag: string): boolean {
  try {
    return Intl.NumberFormat.supportedLocalesOf(tag).length > 0;
  } catch {
    return false;
  }
}

/** A project that names no language is taken to be in English. */
export function isEnglish(language: string | undefined): boolean {
  return language === undefined || /^en(?:-|$)/i.test(language);
}

/** Whether most letters are of another script than Latin, so that the text cannot be English. */
export function isInOtherScript(text: string): boolean {
  const others = text.match(/[^\P{L}\p{sc=Latin}]/gu)?.length ?? 0;
  return others > 0 && others > (text.match(/\p{sc=Latin}/gu)?.length ?? 0);
}
