"""What a preset lends to another stock. Each field declares its part, as a `Lend`."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from fisheries_jax.app.config.examples import examples, is_at
from fisheries_jax.app.config.keys import is_within
from fisheries_jax.app.config.sources import Stored, load_preset
from fisheries_jax.app.config.values import filled
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.needs import Entry, entries, is_empty, same
from fisheries_jax.toolkit.setting_fields import Lend, StudySettings


@dataclass
class Loan:
    """A study's settings, and whose each value is."""

    settings: StudySettings
    preset: StudySettings
    """With no preset, the method's defaults."""
    is_copy: bool
    example_files: list[str]
    """The settings that name an unedited copy of one of the preset's files."""
    own: set[str] = field(default_factory=set)
    """The dotted keys whose values are the user's."""
    is_elsewhere: bool = False
    """Whether the preset has been taken to what may be another stock."""
    unsuited: set[Lend] = field(default_factory=set)
    """The kinds of value that cannot hold there."""
    left_out: list[Entry] = field(default_factory=list)

    def is_own(self, key: str) -> bool:
        return any(is_within(own, key) for own in self.own)

    def as_in_preset(self) -> list[Entry]:
        """The single settings that have the preset's values, whoever gave them."""
        presets = {entry.key: entry.value for entry in entries(self.preset)}
        return [
            entry
            for entry in _singles(self.settings)
            if entry.key in self.example_files
            or (entry.key in presets and same(entry.value, presets[entry.key]))
        ]

    def lent(self) -> list[Entry]:
        return [entry for entry in self.as_in_preset() if not self.is_own(entry.key)]

    def warnings(self) -> list[str]:
        """Of what was left out, and of what is still the preset's once the study has read all."""
        if not self.is_elsewhere:
            return []
        name, texts = self.settings.preset, []
        gone = [entry for entry in self.left_out if self._was_expected(entry)]
        if keys := self._names(entry for entry in gone if _kind(entry) != Lend.FACT):
            texts.append(
                f"These describe the {name} preset's stock, and were left out: {keys}. "
                "Give your own where you have them."
            )
        texts += self._could_keep(entry for entry in gone if _kind(entry) == Lend.FACT)
        kept = [entry for entry in self.lent() if self._matters(entry)]
        files = [e for e in kept if e.key in self.example_files or e.declared.header]
        if keys := self._names(files):
            texts.append(f"These still hold the {name} preset's example data: {keys}.")
        if keys := self._names(entry for entry in kept if entry not in files):
            advice = " List those that do under checked, in the study file." * self.is_copy
            text = f"Check that these suit your stock; they are the {name} preset's"
            texts.append(f"{text}: {keys}.{advice}")
        if self.is_copy and (keys := self._names(filter(self._is_adopted, self.as_in_preset()))):
            texts.append(
                f"These were used as yours, but are the {name} preset's figures for its own stock: "
                f"{keys}. Unless yours is that stock, replace them, or take them out of checked."
            )
        return texts

    def explanation(self, needed: Collection[str]) -> list[str]:
        """Why settings that the preset has are asked for."""
        gone = [entry for entry in self.left_out if any(is_within(entry.key, k) for k in needed)]
        text = f"The {self.settings.preset} preset's values describe its stock, and were left out"
        told = [f"{text}: {self._names(gone)}."] if gone else []
        return told + self._could_keep(e for e in gone if self.is_copy and _may_coincide(e))

    def _could_keep(self, gone: Iterable[Entry]) -> list[str]:
        keys = self._names(gone)
        text = f"These still have the {self.settings.preset} preset's values, and were left out"
        advice = "List any that is true of your stock too under checked, in the study file."
        return [f"{text}: {keys}. {advice}"] if keys else []

    def _was_expected(self, entry: Entry) -> bool:
        """Whether the user would take it to be in force."""
        is_part = entry.parent is not None and self.is_own(entry.parent.key)
        is_shown = self.is_copy or is_part or _kind(entry) == Lend.LOCAL
        return is_shown and _kind(entry) != Lend.LABEL and entry.is_in_use()

    def _matters(self, entry: Entry) -> bool:
        if entry.key in self.example_files:
            return not is_empty(entry.value)
        if _kind(entry) in (Lend.OPTION, Lend.LABEL) or is_empty(entry.value):
            return False
        # An assumption is one even where the method's default agrees, but for a part of a group.
        is_whole = self._outermost(entry).declared.lend == Lend.ASSUMPTION
        qualifies = any(map(self.is_own, entry.declared.goes_with))
        return entry.is_in_use() and (not entry.is_default or is_whole or qualifies)

    def _is_adopted(self, entry: Entry) -> bool:
        is_unsuited = _kind(entry) in self.unsuited - {Lend.LABEL} and not _may_coincide(entry)
        return is_unsuited and not entry.is_default and entry.is_in_use() and entry.key in self.own

    def _outermost(self, entry: Entry) -> Entry:
        """The largest group around it that is lent alike, and of which the user gave nothing."""
        for group in entry.lineage()[:-1]:
            inside = [each for each in entries(group.value, group) if _kind(each) != Lend.OPTION]
            is_alike = _kind(group) == _kind(entry) and not (entry.is_named and entry.owner)
            if is_alike and not any(self.is_own(each.key) for each in inside):
                return group
        return entry

    def _names(self, found: Iterable[Entry]) -> str:
        return ", ".join(dict.fromkeys(self._outermost(entry).key for entry in found))


def lend(settings: StudySettings, origin: Stored) -> Loan:
    """Take out of ``settings`` whatever of their preset's cannot hold for the user's stock."""
    base = load_preset(settings.preset).settings if settings.preset else {"method": settings.method}
    require(
        base["method"] == settings.method,
        f"The {settings.preset} preset is for the method {base['method']}, not {settings.method}.",
    )
    copies = [key for key, file in examples(base).items() if is_at(file, getattr(settings, key))]
    loan = Loan(settings, filled(type(settings), base), origin.is_copy, copies, set(origin.typed))
    unchanged = {entry.key for entry in loan.as_in_preset()}
    changed = [entry for entry in _singles(settings) if entry.key not in unchanged]
    if not settings.preset:
        left_open = {entry.key for entry in _singles(settings) if entry.value is None}
        loan.own = (loan.own | {entry.key for entry in changed}) - left_open
        return loan
    if origin.is_copy:
        # A copy spells out every value, so only a comparison can tell whose each is.
        loan.own |= {entry.key for entry in changed}
        qualifiers = [e for e in loan.lent() if any(map(loan.is_own, e.declared.goes_with))]
        loan.own |= {entry.key for entry in qualifiers}

    # To name the preset's own data again is not to leave its stock.
    changed = [entry for entry in changed if loan.is_own(entry.key)]
    new_data = [entry for entry in changed if entry.lineage()[0].declared.stock]
    # Some stocks differ in numbers alone. In a preset itself, those are trials on the same stock.
    is_edited = origin.is_copy and any(_kind(entry) != Lend.LABEL for entry in changed)
    loan.is_elsewhere = bool(new_data) or is_edited
    loan.unsuited = {Lend.LABEL} if loan.is_elsewhere else set()
    if new_data:
        loan.unsuited |= {Lend.FACT, Lend.ESTIMATE}
    if not origin.is_settled and any(_is_other_place(entry, loan.preset) for entry in new_data):
        loan.unsuited.add(Lend.LOCAL)
    _leave_out(loan, {Lend.LABEL} & loan.unsuited if origin.is_settled else loan.unsuited)
    if loan.is_elsewhere and "notes" not in origin.typed:
        settings.notes = [note for note in settings.notes if note not in loan.preset.notes]
    return loan


def _leave_out(loan: Loan, kinds: Collection[Lend]) -> None:
    given = [e for e in _singles(loan.settings) if loan.is_own(e.key) and e.value is not None]
    replaced = {entry.declared.replaces for entry in given}
    for entry in loan.lent():
        if entry.key in replaced or (_kind(entry) in kinds and not entry.is_default):
            setattr(entry.owner, entry.name, entry.default)
            loan.left_out += [] if entry.key in replaced else [entry]
    for entry in [entry for entry in entries(loan.settings) if entry.is_named]:
        kept_by = entry.lineage()[-2].declared.kept_by
        is_wanted = kept_by and entry.name in getattr(loan.settings, kept_by)
        if _kind(entry) in kinds and not (loan.is_own(entry.key) or is_wanted):
            del entry.owner[entry.name]
            loan.left_out.append(entry)


def _singles(settings: StudySettings) -> list[Entry]:
    """Those that hold no others."""
    every = list(entries(settings))
    groups = {entry.parent for entry in every}
    return [entry for entry in every if entry not in groups]


def _kind(entry: Entry) -> Lend:
    """An entry that the user can name is lent whole or not at all."""
    if entry.declared.lend or entry.parent is None or entry.parent.is_named:
        return entry.declared.lend or Lend.OPTION
    return _kind(entry.parent)


def _may_coincide(entry: Entry) -> bool:
    """One year or CV may be two populations'. A table or a list of them is not."""
    is_number = isinstance(entry.value or entry.default or 0, int | float)
    return _kind(entry) == Lend.FACT or (_kind(entry) == Lend.LOCAL and is_number)


def _is_other_place(entry: Entry, preset: StudySettings) -> bool:
    places = entry.declared.places
    if places is None or entry.value is None:
        return False
    return set(places(entry.owner)) != set(places(preset))
