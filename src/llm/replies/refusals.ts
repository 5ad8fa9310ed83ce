/** A refusal is short. A longer text that opens like one goes on to say something. */
const MAX_LENGTH = 500;

const APOLOGY =
  "(?:(?:(?:i'm|i am) (?:\\w+ )?(?:sorry|afraid)|sorry|i apologi[sz]e|unfortunately|as an ai[\\w ]{0,30})[,.!]? (?:but )?){0,2}";
const CANNOT =
  "(?:i (?:cannot|can not|can't|won't|will not)(?: be able to)?|(?:i'm|i am) (?:unable|not able|not allowed) to|i (?:must|have to) decline to)";
const REQUEST = '(?:this|that|it|(?:this|that|your|the) (?:\\w+ )?(?:request|task|content))';
const CLAUSE_END = '(?=[.!]|$|,? (?:as|because|since|due to) )';

/** How a refusal opens, in lower case. Each names the request itself: "I cannot attend" may be a summary. */
const OPENINGS = [
  `${APOLOGY}${CANNOT} (?:assist|help|comply|continue|proceed)(?: you)?(?: with ${REQUEST})?${CLAUSE_END}`,
  `${APOLOGY}${CANNOT} (?:fulfill?|complete|process|do|provide|engage with) ${REQUEST}${CLAUSE_END}`,
  `${APOLOGY}${CANNOT} (?:(?:help|assist)(?: you)? (?:with |in |to )?)?(?:summari[sz](?:e|ing)|(?:provid|creat|generat|writ|produc|giv)(?:e|ing) (?:you )?(?:a|the|that|this) summary)`,
  `${APOLOGY}${CANNOT} (?:provide|create|generate|produce) (?:content|information|assistance|guidance|instructions) (?:that|on|about|with) `,
  `${APOLOGY}i (?:must|have to) (?:respectfully )?(?:decline|refuse)(?: ${REQUEST})?${CLAUSE_END}`,
  '(?:es )?tut mir leid, (?:aber )?(?:dabei kann ich|ich kann (?:dir |ihnen )?(?:dabei|bei dieser anfrage)) nicht helfen',
  "(?:je suis )?désolée?, (?:mais )?je ne peux pas (?:vous |t')?(?:aider|répondre à cette demande)",
  'lo siento, (?:pero )?no puedo (?:ayudar(?:te|le)? con (?:eso|es[at]a? solicitud)|cumplir con es[at]a? solicitud)',
  '(?:很|非常)?(?:抱歉|对不起)[，,]我(?:无法|不能)(?:协助|帮助|提供|回答|满足|处理)',
  '申し訳(?:ありません|ございません)が、(?:その|この)(?:リクエスト|ご?依頼|ご?要望)には',
];
const OPENING = new RegExp(`^(?:${OPENINGS.join('|')})`);

/** The model declines one part, and delivers the rest. */
const GOES_ON = /\b(?:but|however|here is|here's)\b[^?]*[:\n]|,\s(?:but|however),? (?!i\b)/;
/** A report of someone's refusal names who spoke. */
const REPORTED = /\b(?:said|says|told|tells|wrote|writes|replied|replies|reply|answered|responded)\b/;

/** Whether a whole summary is the model declining its task. Words taken from the document are no refusal. */
export function isRefusal(summary: string, document: string): boolean {
  if (summary.length > MAX_LENGTH) return false;
  const text = summary.toLowerCase().replaceAll('’', "'");
  const opening = OPENING.exec(text)?.[0];
  if (opening === undefined) return false;
  const rest = text.slice(opening.length);
  return !GOES_ON.test(rest) && !REPORTED.test(rest) && !document.includes(summary);
}
