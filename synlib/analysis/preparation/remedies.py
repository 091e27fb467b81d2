"""What `synlib check` advises about each decision that a run would take."""

from synlib.analysis.preparation import quality
from synlib.analysis.preparation.cautions import CAUTIONED
from synlib.analysis.preparation.ledger import Action, Kind, Ledger
from synlib.core.grouping import grouped
from synlib.core.words import count, listing, quoted, span

_REMEDIES = {
    Kind.CLIPPED: "It cannot be undone. Set the channel's kind to 'ignore' if its peaks matter.",
    Kind.GAPS: "Short gaps are bridged, and a cycle with long ones is dropped.",
    Kind.FLAT: "Cycles that they spoil are dropped. Check that sensor.",
    Kind.WEAK: "If the sensor was loose, set the channel's kind to 'ignore'.",
    Kind.EVENTS_OUTSIDE: "Give the events' times in seconds, on the recording's own clock.",
    Action.DROP_CHANNEL: "A run drops it for everyone. To keep it, exclude this participant.",
    Action.DROP_PERSON: "A run leaves this participant out. Check their recordings and events.",
    Kind.NO_WHOLE_CYCLE: "A cycle takes two events of one label.",
    Action.DROP_RECORDING: "A run leaves it out.",
    Action.MERGE: "A run takes each pair for one event.",
    Action.DROP_CYCLE: "A run leaves them out, and its report lists each.",
}


def with_remedies(ledger: Ledger, side: str) -> list[str]:
    """Word what a run would drop or flag. `side` follows each participant's name."""
    asked_for = (Action.PASS_OVER, Action.NOTCH, Action.REMOVE)
    automatic = [d for d in ledger.decisions if not d.exclusions and d.action not in asked_for]
    said, hum = [], [decision for decision in automatic if decision.kind == Kind.HUM]
    for hz, decisions in grouped(hum, lambda decision: decision.faults[0].norm).items():
        channels = dict.fromkeys(name for decision in decisions for name in decision.channels)
        shares = span([fault.size for decision in decisions for fault in decision.faults], ".0%")
        affected = listing((decision.participant for decision in decisions), most=3)
        said.append(
            f"{affected}{side}: {quoted(channels, most=5)}: "
            f"{hz:g} Hz hum, {shares} of the power. Run with -p notch_hz {hz:g} to remove it."
        )
    for decision in automatic:
        if decision.kind not in CAUTIONED and decision.action != Action.DROP_CYCLE:
            remedy = _REMEDIES.get(decision.action) or _REMEDIES.get(decision.kind, "")
            if decision.kind == Kind.NO_WHOLE_CYCLE:
                remedy += f" {_REMEDIES[decision.kind]}"
            if decision.kind == Kind.NO_SIDE:
                remedy = ""  # the problem comes with its own
            channels_named = f" {quoted(decision.channels, most=5)}:" if decision.channels else ""
            what = f"{channels_named} {quality.problem(decision)}. {remedy}".rstrip()
            is_file = decision.action == Action.DROP_RECORDING
            file = f", {quality.where(decision, ledger)}" if is_file else ""
            said.append(f"{decision.participant}{side}{file}:{what}")
    dropped = [decision for decision in automatic if decision.action == Action.DROP_CYCLE]
    for person, decisions in grouped(dropped, lambda decision: decision.participant).items():
        causes = dict.fromkeys(
            "of odd length" if d.kind == Kind.ODD_DURATION else quality.problem(d)
            for d in decisions
        )
        lost = f"{count(len(decisions), 'cycle')} ({listing(causes)})"
        said.append(f"{person}{side}: {lost}. {_REMEDIES[Action.DROP_CYCLE]}")
    stated = [decision for decision in ledger.decisions if decision.exclusions]
    for is_bids, decisions in grouped(
        stated, lambda d: "channels." in d.exclusions[0].origin
    ).items():
        table = "channels.tsv" if is_bids else "exclusions.csv"
        lost_items = quality.own_exclusions(decisions, "cycle").items()
        said += [f"{table}: a run leaves out {what} ({why})." for what, why in lost_items]
    return said
