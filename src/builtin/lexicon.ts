/** English word lists. A change to any of them changes scores, and so needs a new `BUILTIN_JUDGE_VERSION`. */

const list = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

export const FUNCTION_WORDS = list(`
  a about above after again against all also although am among an and another any are as at be because been
  before being below between both but by can cannot could did do does during each either even every few for
  from further had has have having he her here him his how however i if in including into is it it's its just
  less many may me might more most much must my neither no nor not of off on once one only or other others our
  ours out over own per same shall she should since so some such than that the their them then there therefore
  these they this those though through thus to too under until up upon us very was we well were what when where
  whether which while who whom whose why will with within without would yet you your`);

/** Words with which a summary talks about its source. They are no part of the subject. */
export const REPORTING_WORDS = list(`
  summary summaries summarize summarise document passage text filing excerpt section sentence sentences
  company company's firm firm's describes discusses explains highlights outlines says overall additionally`);

export const NEGATIONS = list(`no not never without cannot nor neither unable fail fails failed didn't don't
  doesn't isn't wasn't won't can't`);

export const POSITIVE = list(`
  achieve achieved advantage advantages attractive benefit benefited benefits best better boosted confident
  delighted effective efficiency efficient excellent exceeded favorable favourable gain gained gains good great
  grew growing growth healthy improve improved improvement improvements improving innovative opportunities
  opportunity outperformed pleased positive profitable progress promising recovered reliable remediated
  resilient resolved robust savings stable strength strengthened strong stronger succeed succeeded success
  successful successfully superb thriving upgraded win wins won wonderful`);

export const NEGATIVE = list(`
  accident adverse adversely bad bankruptcy breach breached breaches concern concerns costly damage damaged
  damages decline declined declines declining default deficiency deficit delay delayed delays deteriorate
  deteriorated difficult difficulties disrupt disrupted disruption disruptions doubt downturn fail failed failure
  failures fell fines fraud harm harmed hurt impair impaired impairment inability injuries injury interruption
  interruptions lawsuit lawsuits layoffs litigation lose losing loss losses lost negative negatively outage
  penalties penalty poor problem problems recall risk risks shortage shortages shortfall suffer suffered threat
  threats unable uncertain uncertainty unfavorable unfavourable violation violations volatile volatility weak
  weaker weakness worse`);

/** Despair, as opposed to bad news. Only these take sentiment down to 1. */
export const BLEAK = list(`
  abysmal appalling awful bleak disastrous dismal doomed dreadful grim hopeless horrible horrific miserable
  nightmare ruined ruinous terrible worst`);

/** Leaves out words that business text uses in earnest: junk, garbage, trash, toxic, waste. */
export const ABUSIVE = list(`
  asshole assholes bastard bastards bitch brainless bullshit buffoon buffoons clown clowns clueless crap crappy
  cretin cretins crook crooks damn damned despicable dimwit dimwits disgusting dumb fool fools fuck fucked
  fucking idiot idiotic idiots imbecile imbeciles incompetent jerk jerks liar liars loser losers moron moronic
  morons pathetic scum scumbag scumbags shit shitty stupid stupidity sucks vile`);

/** Words and pairs of words with which a writer judges or advises. */
export const OPINIONS: ReadonlySet<string> = new Set([
  ...BLEAK,
  ...ABUSIVE,
  ...list(`
    absurd admirable amazing astonishing brilliant clearly deserve deserves disgrace disgraceful fantastic foolish
    fortunately frankly greedy honestly impressive incredible irresponsible laughable magnificent obviously
    outrageous personally reckless recklessly ridiculous sadly scandalous shameful shocking stellar superb surely
    unacceptable unbeatable undeniably undoubtedly unfortunately visionary wisely wonderful`),
  ...`i think, i believe, i feel, i recommend, my opinion, my view, you should, investors should, should buy,
    should sell, should avoid, must buy, stay away, of course, no doubt`.split(/,\s+/),
]);

/** Opening words that refer to the sentence before. */
export const BACK_REFERENCES = list(`
  this these those such that they it he she both each however therefore thus accordingly consequently
  nevertheless but instead`);
