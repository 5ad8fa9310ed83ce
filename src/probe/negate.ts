import type { Random } from '../base/random.js';

/** A pattern and its replacement. */
type Rule = readonly [RegExp, string];

/** A rule for whole words. `\b` knows only ASCII. */
const rule = (pattern: string, replacement: string): Rule => [
  new RegExp(String.raw`(?<![\p{L}\p{M}'’-])(?:${pattern})(?![\p{L}\p{M}'’-])`, 'gu'),
  replacement,
];

/** For languages that put one word before the verb. */
const particle = (not: string, verbs: string): Rule[] => [
  rule(`${not} (${verbs})`, '$1'),
  rule(verbs, `${not} $&`),
];

/** The first rule that matches is used. Those that remove a negation come first, so that none is doubled. */
const BY_LANGUAGE: Record<string, readonly Rule[]> = {
  en: [
    rule(
      `(is|are|was|were|will|would|could|should|must|does|do|did|has|have|had)(?: not(?! only)|n['’]t)`,
      '$1',
    ),
    rule('cannot', 'can'),
    rule('(?:may|might) not', 'will certainly'),
    rule('(?:is|are|was|were|will|would|could|should|must)(?= (?!no|never|neither))', '$& not'),
    rule(String.raw`(?:has|have|had)(?= (?:been|\w+ed)\b)`, '$& not'),
    rule('(?:may|might|can)(?= (?!no|never))', 'cannot'),
    rule('rose', 'did not rise'),
    rule('fell', 'did not fall'),
    rule('grew', 'did not grow'),
    rule('(increas|decreas|declin|improv)ed(?= (?:by|to|from) )', 'did not $1e'),
  ],
  de: [
    rule('nicht (?!nur)(\\p{L}+)', '$1'),
    rule(
      '(?:ist|sind|war|waren|wird|werden|wurden?|hat|haben|kann|können|stieg|stiegen|sank|sanken)(?= (?!kein))',
      '$& nicht',
    ),
  ],
  nl: [
    rule('niet (?!alleen)(\\p{L}+)', '$1'),
    rule('(?:is|was|waren|wordt|worden|heeft|hebben|kan|steeg|daalde)(?= (?!geen))', '$& niet'),
  ],
  fr: [
    rule(`n(?:e |['’])(\\p{L}+) pas`, '$1'),
    rule('est|était|a|ont', 'n’$& pas'),
    rule('sont|sera|seront|peut|peuvent', 'ne $& pas'),
  ],
  es: particle('no', '(?:se )?(?:es|son|fue|fueron|está|están|ha|han|puede|pueden|tiene|aumentó|subió|cayó)'),
  it: particle('non', '(?:si )?(?:è|sono|ha|hanno|può|possono|sarà)'),
  pt: particle('não', 'é|são|foi|foram|está|estão|tem|pode|podem|aumentou|subiu|caiu'),
  ru: particle('не', 'был[аио]?|буд[еу]т|может|могут|явля[ею]тся|вырос(?:л[аио])?|снизил(?:ся|[аио]сь)'),
};

/** These match only their own script, and so need no language to be named. */
const BY_SCRIPT: readonly Rule[] = [
  [/ませんでした(?=。)/g, 'ました'],
  [/ました(?=。)/g, 'ませんでした'],
  [/ます(?=。)/g, 'ません'],
  [/(?<=\p{sc=Han})した(?=。)/gu, 'しなかった'],
  [/(?:である|です)(?=。)/g, 'ではない'],
  [/没有/g, '有'],
  [/不(是|会|能)/g, '$1'],
  [/(增长|增加|下降|上升|减少|提高)了/g, '没有$1'],
  [/(?<![但于只总还或])是(?![\p{sc=Hiragana}否正])|可能会|将会/gu, '不$&'],
  [/했(다|습니다)(?=\.)/g, '하지 않았$1'],
  rule('नहीं (\\p{L}[\\p{L}\\p{M}]*)', '$1'),
  rule('हुआ|हुई|हुए|बढ़ा|बढ़ी|किया', 'नहीं $&'),
  rule('(?:لا|لن) (\\p{L}+)', '$1'),
  rule('كان|كانت|ارتفع|ارتفعت|انخفض|انخفضت', 'ما $&'),
];

/** Turns one statement into its opposite. A project that names no language is taken to be in English. */
export function negate(summary: string, language: string | undefined, random: Random): string | undefined {
  const own = BY_LANGUAGE[new Intl.Locale(language ?? 'en').language] ?? [];
  for (const [pattern, replacement] of [...own, ...BY_SCRIPT]) {
    const matches = [...summary.matchAll(pattern)];
    if (matches.length === 0) continue;
    const once = new RegExp(pattern, pattern.flags.replace('g', 'y'));
    once.lastIndex = matches[random.below(matches.length)]!.index;
    return summary.replace(once, replacement);
  }
  return undefined;
}
