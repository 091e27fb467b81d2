"""The words that laboratories use in the names of files and folders."""

import re

UNNAMED = "unnamed"
PERSON = (
    r"(?i:p|pp|s|id|pt|vp|sub|sbj|subj|subject|pat|patient|part|participant|ctrl|control|child|kid"
    r"|infant|baby|person|user|volunteer|athlete|case|proband|sujet|sujeto)"
)
GROUP = (
    r"(?i:young|old|older|elderly|controls?|ctrl|healthy|patients?|stroke|pd|hc|cp|td|als|sci"
    r"|children|adults|toddlers)"
)
TASK = (
    r"(?i:walk|walking|gait|run|running|stairs|static|mvc|rest|reach|lift|squat|calib\w*"
    r"|abd|abduction|adduction|flx|flex|flexion|extension|shrug|grasp|jump|cycling|stand|sts)"
)
MANNER = r"(?i:slow|fast|normal|preferred|barefoot|shod|treadmill|overground|light|heavy)"
REPEAT = r"(?i:t|r|tr|trl|trial|rep|repetition|take|rec|attempt|try|no|nr|num|number|pass|file)"
"""Before a number, these count the repetitions of a task."""
PIECE = r"(?i:stride|gc|gaitcycle|cyc|seg|segment|set|block|bout|epoch|lap|split)"
"""These count the pieces of a recording or of a sitting."""
EITHER = r"(?i:run|cycle|step)"
"""These are tasks in some laboratories, and count in others."""
LEVEL = (
    r"(?i:task|cond|condition|speed|vel|load|level|weight|force|exercise|ex|gesture|movement|motion"
    r"|activity|target|dir|direction|angle|incline|slope|grade|cadence|posture|position|pos|height)"
)
OCCASION = r"(?i:session|sess|ses|visit|day|week|wk|month|timepoint|tp)"
VISIT = (
    rf"(?i:{OCCASION}\d+|\d+(days?|weeks?|wks?|months?|mo)"
    r"|(pre|post|mid)(test|op|training)?\d*|(followup|fu|retention|baseline)\d*|before|after|retest)"
)
SIDE = r"(?i:l|r|left|right)"
_FILLER = r"(?i)s?emg|data|raw|export(s|ed)?|recordings?|c3d|csv|mat|edf|trials|strides"
_DATE = (
    r"(?<!\d)((20[0-4]\d|19[89]\d)[-_.]?(0\d|1[0-2])[-_.]?[0-3]\d|\d\d[-.]\d\d[-.](20)?\d\d"
    r"|[0-3]\d_[0-3]\d_20\d\d|\d\d?(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\d{2,4})(?!\d)"
)
_UNIT = r"(?i:kg|lbs?|kmh|kph|mph|mps|deg|pct|percent|%|bpm|rpm|hz|cm|mm|nm)"
_GLUED = "L|R|Left|Right|Pre|Post|Trial|Rep|Stride|Session|Day|Visit"


def words_of(text: str) -> list[str]:
    """Split the name of a file or folder, less dates and words that any file could have.

    >>> words_of("Subject 3 walk_0.8 stride_12L 2024-03-01 EMG")
    ['Subject3', 'walk', '0.8', 'stride12', 'L']
    """
    if text.startswith("sub-"):  # BIDS
        text = re.sub(r"_(task-(?!\d)|ses-(?!\d))", "_", text).replace("_run-", "_trial")
    text = re.sub(r"(?i)follow[ _-]up", "followup", re.sub(_DATE, " ", text)).strip(" _-")
    text = re.sub(rf"(?<=[a-z\d])(?=({_GLUED})(?![a-z]|[A-Z]{{2}}|[A-Z](?![a-z])))", "_", text)
    text = re.sub(r"(?<![A-Za-z])(Left|Right|Pre|Post)(?=[A-Z][a-z])", r"\1_", text)
    # Alone, an R before a number is the right side, and an S or a T could be anything.
    named = rf"(?![RrTt][ _#-]){REPEAT}|{PERSON}|{OCCASION}|{PIECE}|{LEVEL}|(?i:age)"
    text = re.sub(rf"(?<![A-Za-z\d])({named})(?: ?#|[ _-])(?=\d)", r"\1", text)  # Subject 3
    text = re.sub(rf"(?<=\d)[ _-](?={_UNIT}(?![A-Za-z]))", "", text)  # 5 kg
    text = re.sub(r"(?<=\d),(?=\d)", ".", re.sub(r"(?<=\d)[ _]?of[ _]?\d+", "", text))  # 2 of 5
    text = re.sub(rf"^({GROUP})[ _-](?=\d)", r"\1", text)
    text = re.sub(rf"^((?:{PERSON}|{GROUP}|[A-Z]{{1,3}})\d+)(?=[A-Za-z]{{3}})", r"\1_", text)
    text = re.sub(r"(?<=[A-Za-z])(\d+)(?=[A-Za-z]+\d)", r"\1_", text)  # S1T2, task2rep3
    # A hyphen parts two words, except that the one in slope_-5 is a minus.
    words = re.split(r"(?:[\s_,()#\[\]]|(?<![_ ])-|-(?!\d)|(?<!\d)\.|\.(?!\d))+", text)
    return [word for word in words if word and not re.fullmatch(_FILLER, word)]


def is_one(word: str, *kinds: str) -> bool:
    """Tell whether a word is of any of these kinds, each a regular expression."""
    return any(re.fullmatch(kind, word) for kind in kinds)
