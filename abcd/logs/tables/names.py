"""What a column's name suggests. Each pattern is for a `Column.key`."""

import re

NUMBERED = re.compile(r"x[_.\[(]?(\d{1,6})[\])]?")
VALUE_NAME = re.compile(
    r"f|f_?x|f\(.*\)|f_?val(ue)?|fun|func|value|val|loss|cost|fitness|score|energy|error|result|target|raw_y"
    r"|(obj|objective|func|function)(_?(val|value|fn|fun|func|function))?"
)
COUNTER = re.compile(
    r"|unnamed:_\d+|index|idx|id|row|no\.?|number|n?_?f?_?evals?|nfev|(evaluation|trial|call)s?|(eval|trial)_(id|index)"
    r"|iter(ation)?|tid|trial_(no|number)|counter_1"
)
STEP = re.compile(r"[ikn]|nit|it|step|gen(eration)?|epoch|count|run")
# These names might belong to a variable, so such a column is left out only if it never turns back.
RUNNING = re.compile(rf"{STEP.pattern}|t|time.*|(.*_)?best.*|f_?(min|best|opt)|min_?f")
BOOKKEEPING = re.compile(r"elapsed.*|duration|(run|wall|cpu)_?time|timestamp|date.*|seed|status|state|worker|pid")
CONSTRAINT = re.compile(r"(g|con|cons|cstr|constr|constraints?|ineq)_?\d*|c_?\d+|(.*_)?(violation|feasible|maxcv|cv)")


def _with_word(words: str) -> re.Pattern[str]:
    return re.compile(rf"(.*[_/.:])?({words})([_/.:@].*)?")


# A name with a word of LOSS is no score, whatever else it holds. SCORE's words nearly always mean that more is better.
LOSS = _with_word("loss|error|err|cost|neg|negative|minus|mse|rmse|mae|nll|misfit|residual|penalty|regret")
SCORE = _with_word(
    "acc|accuracy|auc|auroc|f1|r2|recall|precision|iou|dice|bleu|ndcg|psnr|ssim|reward|profit|revenue|yield|efficiency"
    "|utility|sharpe|throughput|likelihood|loglik|loglikelihood"
)
NEGATED = _with_word("neg|negative|minus")
CONVENTIONAL_F = re.compile(r"f|f_?x|f\(.*\)|f_?val(ue)?|fun|energy")


def is_score(key: str) -> bool:
    return bool(SCORE.fullmatch(key)) and not LOSS.fullmatch(key)


def is_minimised(key: str) -> bool:
    """Whether the name settles it. A negation does not: neg_log_loss is maximised, and neg_likelihood is not."""
    return bool(CONVENTIONAL_F.fullmatch(key) or (LOSS.fullmatch(key) and not NEGATED.fullmatch(key)))


def is_measured(key: str) -> bool:
    """Whether it is named like an outcome. A loss_weight or an error_tol is a setting."""
    last = re.split(r"[_/.:]", key)[-1]
    return bool(SCORE.fullmatch(last) or LOSS.fullmatch(last) or last in ("score", "fitness"))
