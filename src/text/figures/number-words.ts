/** Numbers that are written as words. `Intl` has no data for these. */

type Entry = readonly [word: string, value: number];

/** Words for `first`, `first + step` and so on. A slash separates forms of one word. */
function series(words: string, first: number, step: number): Entry[] {
  return words
    .split(/\s+/)
    .flatMap((forms, i) => forms.split('/').map((word): Entry => [word, first + step * i]));
}

function cardinals(belowTwenty: string, tens: string, hundreds?: string): Entry[] {
  return [
    ...series(belowTwenty, 0, 1),
    ...series(tens, 20, 10),
    ...(hundreds ? series(hundreds, 100, 100) : []),
  ];
}

/** The numbers from 21 to 99, in a language that writes each as one word. */
function withCompounds(entries: Entry[], join: (ten: string, unit: string) => string): Entry[] {
  const units = entries.filter(([, value]) => value >= 1 && value <= 9);
  const tens = entries.filter(([, value]) => value >= 20 && value <= 90);
  return [
    ...entries,
    ...tens.flatMap(([ten, a]) => units.map(([unit, b]): Entry => [join(ten, unit), a + b])),
  ];
}

export const ENGLISH_NUMBERS: ReadonlyMap<string, number> = new Map(
  cardinals(
    `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen
     eighteen nineteen`,
    'twenty thirty forty fifty sixty seventy eighty ninety',
  ),
);

/** English words that imply a number. They support a figure, and are never one themselves. */
export const IMPLIED_NUMBERS: ReadonlyMap<string, number> = new Map([
  ...series(
    `first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth fifteenth
     sixteenth seventeenth eighteenth nineteenth`,
    1,
    1,
  ),
  ...series('twentieth thirtieth fortieth fiftieth sixtieth seventieth eightieth ninetieth', 20, 10),
  ...series('twice/double/doubled triple/tripled quadruple/quadrupled', 2, 1),
  ['half', 0.5],
  ['decade', 10],
]);

interface NumberWords {
  numbers: Iterable<Entry>;
  /** The scale words that `Intl` lacks. */
  scales: Record<string, number>;
}

/** By language, without its region. */
export const NUMBER_WORDS: Record<string, NumberWords> = {
  en: { numbers: [...ENGLISH_NUMBERS, ...IMPLIED_NUMBERS], scales: { dozen: 12, hundred: 100 } },
  de: {
    numbers: withCompounds(
      cardinals(
        `null ein/eins/eine/einer/einem/einen zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn
         vierzehn fünfzehn sechzehn siebzehn achtzehn neunzehn`,
        'zwanzig dreißig/dreissig vierzig fünfzig sechzig siebzig achtzig neunzig',
        'einhundert zweihundert dreihundert vierhundert fünfhundert sechshundert siebenhundert achthundert neunhundert',
      ),
      (ten, unit) => `${unit}und${ten}`,
    ),
    scales: { hundert: 100, tsd: 1e3, mia: 1e9 },
  },
  es: {
    numbers: [
      ...cardinals(
        `cero un/uno/una dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciséis
         diecisiete dieciocho diecinueve`,
        'veinte treinta cuarenta cincuenta sesenta setenta ochenta noventa',
        'cien/ciento doscientos trescientos cuatrocientos quinientos seiscientos setecientos ochocientos novecientos',
      ),
      ...series(
        'veintiuno/veintiún veintidós veintitrés veinticuatro veinticinco veintiséis veintisiete veintiocho veintinueve',
        21,
        1,
      ),
    ],
    scales: {},
  },
  fr: {
    numbers: cardinals(
      `zéro un/une deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize dix-sept
       dix-huit dix-neuf`,
      'vingt trente quarante cinquante soixante septante quatre-vingt/quatre-vingts/huitante nonante',
    ),
    scales: { cent: 100, cents: 100, mds: 1e9, mrd: 1e9 },
  },
  it: {
    numbers: withCompounds(
      cardinals(
        `zero un/uno/una due tre/tré quattro cinque sei sette otto nove dieci undici dodici tredici quattordici
         quindici sedici diciassette diciotto diciannove`,
        'venti trenta quaranta cinquanta sessanta settanta ottanta novanta',
        'cento duecento trecento quattrocento cinquecento seicento settecento ottocento novecento',
      ),
      (ten, unit) => (/^[uo]/.test(unit) ? ten.slice(0, -1) : ten) + unit,
    ),
    scales: { mld: 1e9 },
  },
  pt: {
    numbers: cardinals(
      `zero um/uma dois/duas três quatro cinco seis sete oito nove dez onze doze treze catorze/quatorze quinze
       dezesseis/dezasseis dezessete/dezassete dezoito dezenove/dezanove`,
      'vinte trinta quarenta cinquenta sessenta setenta oitenta noventa',
      'cem/cento duzentos trezentos quatrocentos quinhentos seiscentos setecentos oitocentos novecentos',
    ),
    scales: {},
  },
};

/** Read in every language, unless the language gives the word another value, as German does to "Billion". */
export const COMMON_SCALES: ReadonlyMap<string, number> = new Map([
  ...series('thousand/k', 1e3, 0),
  ...series('lakh/lakhs', 1e5, 0),
  ...series('million/m/mn/mm/mln', 1e6, 0),
  ...series('crore/crores', 1e7, 0),
  ...series('billion/b/bn/bln', 1e9, 0),
  ...series('trillion/tn', 1e12, 0),
]);

export const HAN_DIGITS: ReadonlyMap<string, number> = new Map(
  series('〇/零 一 二/两/兩 三 四 五 六 七 八 九', 0, 1),
);

/** Chinese, Japanese and Korean. They need no space around them, and are read in every language. */
export const EAST_ASIAN_SCALES: ReadonlyMap<string, number> = new Map([
  ...series('十/십', 10, 0),
  ...series('百/백', 100, 0),
  ...series('千/천', 1e3, 0),
  ...series('万/萬/만', 1e4, 0),
  ...series('亿/億/억', 1e8, 0),
  ...series('兆/조', 1e12, 0),
]);
