"""What a channel's name, or a maker's word for its sensor, says that it measures."""

import re

_AXIS = r"( \d+)? ?[xyz]"
# Each matches whole words of `_words`. None may be a muscle's short name, as TEMP and MAG are.
_OTHER = re.compile(
    r"\b(e[ck]g\w*|eeg\w*|eog\w*|eda|gsr|ppg|bvp|sp o 2|spo 2|sao 2|pleth|heart ?rate|pulse"
    r"|resp|respiration|breath\w*|airflow|temperature|battery|impedance"
    r"|forces?|force ?(plates?|platforms?)|torques?|moments?|load ?cell|grf|cop ?[xy]?|fsr"
    r"|pressure|amti|kistler|bertec|angles?|gonio\w*|quat(ernion)?|orientation"
    rf"|(acc(el(erometer|eration)?)?|gyr(o(scope)?)?|magnetometer)[xyz]?|(?<!add )mag{_AXIS}"
    r"|(fp ?\d* ?)?(?<!glut )(?<!\bg )[fm][xyz]( \d+)*$|[fm] \d [xyz]$"
    r"|trig|\w*triggers?|\w*switch\w*|ttl|sync\w*|status|markers?|events?|digitals?|stim(ulus)?"
    r"|timestamps?|unused|not used|spare|empty"
    r"|fib(er|re) (length|velocity)|reserve|residual)\b"
)
_OPENSIM = re.compile(r"/(value|speed|fiber_\w+|\w*tendon_\w+)$")
_IDLE = re.compile(r"\b(pin|aux)( \d+)?$")
_BARE = re.compile(
    r"((ch|chan|channel|analog|analogue|ai|a|adc|in|input|voltage|electric|potential|sensor|port"
    r"|dev|emg|im|pin|aux|[um]?v|\d+)( |$))+"
)
_MECHANICAL = re.compile(
    r"\b(hip|knee|ankle|elbow|wrist|pelvis|heel|toe|foot|crank|load|grip"
    r"|position|velocity|speed|glove)\b"
)
_MUSCLE = re.compile(
    r"tibial|\btib\b|sole[uo]|gastro|\bvast|rectus|glut|[bt]r?iceps|semi[tm]|perone|fibularis|delt"
    r"|trap|pect|\blatiss|erector|flexors?\b|extensors?\b|ductor|brachi|hamstr|quadri|obliq|spinatus"
    r"|serratus|activation$|excitation$"
    r"|\b[lr]?(ta|sol|so|gm|gl|mg|lg|vl|vm|rf|bf|st|pl|tfl|es|gmed|gmax|fcr|fcu|ecr|ecu|fds)\b"
)


def says_emg(name: str) -> bool:
    """Tell whether a name says EMG, and no other signal after that."""
    return "emg" in name.lower() and not names_another_signal(name)


def names_another_signal(name: str) -> bool:
    """Tell a name that no muscle has. Only what follows the word EMG counts, if it is there.

    >>> [names_another_signal(n) for n in ("FP1_Fz", "ECG II", "Acc sensor: EMG 1", "Add Mag")]
    [True, True, False, False]
    """
    return bool(_OPENSIM.search(name) or _OTHER.search(_words(_after_emg(name))))


def names_an_idle_input(name: str) -> bool:
    """Tell a name such as ``Pin 3``, which an input keeps when nothing is plugged into it."""
    return bool(_IDLE.search(_words(name)))


def is_bare(name: str) -> bool:
    """Tell a name that only numbers an input, such as ``Channel_07`` or ``Sensor 9.EMG9``."""
    return bool(_BARE.fullmatch(_words(name)))


def names_a_muscle(name: str) -> bool:
    """Tell the usual names of the muscles that are most often recorded. There are many more."""
    return bool(_MUSCLE.search(_words(name))) and not names_another_signal(name)


def names_both(name: str) -> bool:
    """Tell a name such as ``VL stim``, which has a muscle in it and another signal too."""
    is_sensor = _OPENSIM.search(name) or re.search(r"\b(acc|gyr|mag)", _words(name))
    return names_another_signal(name) and bool(_MUSCLE.search(_words(name))) and not is_sensor


def names_a_measure(name: str) -> bool:
    """Tell a name with a force or an angle anywhere in it, such as ``kneeangle``."""
    return bool(re.search("force|angle|torque|moment", _words(_after_emg(name))))


def is_explained(name: str) -> bool:
    """Tell whether a name agrees with its channel's being no muscle."""
    tests = (names_another_signal, names_an_idle_input, names_a_measure, sounds_mechanical)
    return any(test(name) for test in tests)


def sounds_mechanical(name: str) -> bool:
    """Tell a name such as ``knee`` or ``heel``, which suggests an angle, a force or a switch."""
    return bool(_MECHANICAL.search(_words(_after_emg(name)))) and not names_a_muscle(name)


def names_an_action(name: str) -> bool:
    """Tell a name such as ``toe ext``, which is a group of muscles if its signal is raw EMG."""
    return bool(re.search(r"\b(flex|ext|abd|add|dorsi|plantar|intrinsic)", _words(name)))


def _after_emg(name: str) -> str:
    return re.split("(?i)emg", name)[-1]


def _words(name: str) -> str:
    """Split a name at its punctuation, its digits and its inner capitals."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name.removeprefix("/forceset/"))
    name = re.sub(r"[(\[]([mµμu]?V|N|N\W?mm?)[)\]]$", "", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.lower()))
