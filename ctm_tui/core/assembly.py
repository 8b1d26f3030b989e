"""Puts a system together from what was typed: the product's keys, the parts, and their keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from ctm_tui.catalog.parts import PartPlugin, Parts, built_in_start
from ctm_tui.catalog.registry import BUILT_IN
from ctm_tui.core.definition import Definition, Length
from ctm_tui.core.key_table import SYSTEM, KeyTable, Owner, default_of, with_default
from ctm_tui.core.observing import Observer
from ctm_tui.core.refusals import refusal_of
from ctm_tui.errors import InputError
from ctm_tui.parts.keys import ALTERNATIVES, ALWAYS_TAKEN, Keys, SystemKeys, Takes, is_auto
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.settling import settled
from ctm_tui.parts.start import Start

ANALYSIS = "analysis"
# A part's own key of such a name would be taken for the product's, and act beside it.
RESERVED = (*Takes.MAP, *ALWAYS_TAKEN, "hbar", "Ntilde", "N", "beta")

Checked = TypeVar("Checked", bound=BaseModel)


@dataclass(frozen=True)
class Offer:
    """The keys of an analysis: those that it `takes` of the product's, and its `own`."""

    takes: Sequence[str]
    own: type[Keys] = Keys
    defaults: Mapping[str, object] = field(default_factory=dict)
    alternatives: Sequence[tuple[str, str]] = ()
    length_key: str = ""
    is_built_in: bool = True
    takes_models_start: bool = True

    def defaults_of(self, model: PartPlugin) -> dict[str, Any]:
        """Those of a model that apply."""
        ignored = () if self.takes_models_start else Takes.QUANTUM_START
        return {key: value for key, value in model.part.defaults.items() if key not in ignored}


def parts_named(
    offer: Offer, parts: Parts, values: Mapping[str, Any], usual_model: str
) -> list[PartPlugin]:
    """The model, any start, and the observables. The model may have taken their keys' names."""
    model = parts.models.get(str(values.get("model", usual_model)))
    named = [model]

    def given(key: str) -> Any:
        is_users = key in model.part.model_fields and not model.origin.is_built_in
        is_users |= key in offer.own.model_fields and not offer.is_built_in
        usual = offer.defaults.get(key, ())
        if not is_users:
            usual = offer.defaults_of(model).get(key, usual)
        return values.get(BUILT_IN + key if is_users else key, usual) if key in offer.takes else ()

    if isinstance(start := given("start"), str):
        named.append(parts.of_kind["start"].get(start))
    for name in given("observe"):
        named.append(parts.of_kind["observable"].get(name))
    return list({(part.kind, part.name): part for part in named}.values())


class Assembly:
    """For one model, with its start and observables. With more, it serves to read their keys."""

    def __init__(self, offer: Offer, parts: Sequence[PartPlugin]) -> None:
        self._offer, self._parts = offer, parts
        self._taken = frozenset((*ALWAYS_TAKEN, *offer.takes))
        self.table = self._table()

    def definition(self, values: Mapping[str, Any]) -> tuple[Definition, Keys]:
        """With the analysis's own keys. Raises ValueError or InputError for what is wrong."""
        self.table.check_known(values)
        keys = settled(self._system_keys(values))
        own = self._validated(self._offer.own, ANALYSIS, self.values_of(ANALYSIS, values))
        model, start = self._made(self._parts[0], values, keys), None
        for part in self._parts:
            if part.kind == "start":
                start = self._made(part, values, keys)
        definition = Definition(
            keys,
            model,
            Steps.of(model, keys.harmonics),
            start or start_for(keys),
            self._taken,
            dict(own),
            Length.by_usual_keys(dict(own), keys.T),
        )
        return definition, own

    def observers(self, values: Mapping[str, Any], keys: SystemKeys) -> list[Observer]:
        observables = (part for part in self._parts if part.kind == "observable")
        return [
            Observer(part.name, self._made(part, values, keys), number)
            for number, part in enumerate(observables)
        ]

    def values_of(self, owner: str, values: Mapping[str, Any]) -> dict[str, Any]:
        """By its own names, with the defaults that apply."""
        return {
            key.name: values[typed] if typed in values else default_of(key.field)
            for typed, key in self.table.keys.items()
            if key.owner == owner and (typed in values or not _waits_to_be_filled(key.field))
        }

    def _made(self, part: PartPlugin, values: Mapping[str, Any], keys: SystemKeys) -> Any:
        own = self.values_of(owner_of(part), values)
        shared = {name: getattr(keys, name) for name in self._shared_keys(part)}
        return self._validated(part.part, owner_of(part), own | shared)

    def _system_keys(self, values: Mapping[str, Any]) -> SystemKeys:
        filled = self.values_of(SYSTEM, values)
        if "hbar" not in self._taken:
            filled["Ntilde"] = None
        for part in self._parts:  # as they are listed, however they were spelled
            if part.kind != "observable":
                filled[part.kind] = part.name
        filled["observe"] = [part.name for part in self._parts if part.kind == "observable"]
        checked = self._validated(SystemKeys, SYSTEM, filled)
        return SystemKeys.model_construct(set(self.table.given_to(SYSTEM, values)), **vars(checked))

    def _validated(self, kind: type[Checked], owner: str, values: Mapping[str, Any]) -> Checked:
        try:
            return kind.model_validate(values)
        except ValidationError as error:
            raise refusal_of(error, self.table.units, self.table.typed_names(owner)) from None

    def _table(self) -> KeyTable:
        """A user's code has the first right to a name, so no new key of the product takes it."""
        offer, prefix = self._offer, BUILT_IN.rstrip(".")
        taken = {
            name: info for name, info in SystemKeys.model_fields.items() if name in self._taken
        }
        system = Owner(SYSTEM, prefix, self._with_defaults(SystemKeys, taken))
        own = Owner(ANALYSIS, prefix, self._with_defaults(offer.own, offer.own.model_fields))
        of_parts = [(part, self._owner(part)) for part in self._parts]
        users = [owner for part, owner in of_parts if not part.origin.is_built_in]
        built_in = [owner for part, owner in of_parts if part.origin.is_built_in]
        if offer.is_built_in:
            by_right = [*users, system, own, *built_in]
        else:
            by_right = [own, *users, system, *built_in]
        table = KeyTable.of(by_right, [system, own, *(owner for _, owner in of_parts)])
        shared = [pair for pair in ALTERNATIVES if set(pair) <= self._taken]
        return replace(table, alternatives=(*shared, *offer.alternatives))

    def _with_defaults(
        self, kind: type[Keys], fields: Mapping[str, FieldInfo]
    ) -> dict[str, FieldInfo]:
        """Those of the analysis, and over them the model's."""
        defaults, model = dict(self._offer.defaults), self._parts[0]
        for name, value in self._offer.defaults_of(model).items():
            if name in fields and name not in model.part.model_fields:
                defaults[name] = checked_default(kind, name, value, model.name)
        defaults["model"] = model.name
        return {
            name: with_default(info, defaults[name]) if name in defaults else info
            for name, info in fields.items()
        }

    def _owner(self, part: PartPlugin) -> Owner:
        reserved = {*(self._taken & set(RESERVED)), self._offer.length_key}
        if part.kind != "model":
            reserved |= {"start", "observe"}
        fields, defaults = {}, getattr(part.part, "defaults", {}) if part.kind == "model" else {}
        for name, info in part.part.model_fields.items():
            if name in reserved:
                raise name_is_reserved(part.kind, part.name, name)
            if name not in self._shared_keys(part):
                fields[name] = with_default(info, defaults[name]) if name in defaults else info
        return Owner(owner_of(part), part.name if part.kind == "observable" else part.kind, fields)

    def _shared_keys(self, part: PartPlugin) -> list[str]:
        """A built-in start reads those of the product's keys that stand for it."""
        if not (part.origin.is_built_in and part.kind == "start"):
            return []
        return [name for name in part.part.model_fields if name in self._taken]


def owner_of(part: PartPlugin) -> str:
    return f"{part.kind} {part.name}"


def start_for(keys: SystemKeys) -> Start:
    """The built-in start that these keys stand for."""
    start: Start
    if keys.state:
        start = built_in_start("state").model_construct(state=keys.state)
    elif keys.start:
        start = built_in_start("packet").model_construct(point=keys.start)
    elif keys.momentum is not None or keys.cloud:
        start = built_in_start("wave").model_construct(momentum=keys.momentum, cloud=keys.cloud)
    else:
        start = built_in_start("rest")()
    return start


def name_is_reserved(kind: str, part: str, key: str) -> InputError:
    return InputError(
        f"The {kind} {part} has a key '{key}', and this analysis has its own of that name."
        f" Rename it in the {kind}.",
        kind,
    )


def checked_default(kind: type[BaseModel], key: str, value: object, model: str) -> object:
    """As the key's own type."""
    try:
        return getattr(kind.model_validate({key: value}), key)
    except ValidationError as error:
        raise bad_default(model, key, value, error) from None


def bad_default(model: str, key: str, value: object, error: ValidationError) -> InputError:
    return InputError(
        f"The model {model} has the default {key}={value!r}: {error.errors()[0]['msg']}."
        " Mend its defaults.",
        "model",
    )


def _waits_to_be_filled(info: FieldInfo) -> bool:
    """Its default stands for no value, and may lie outside its bounds."""
    return is_auto(info) or (info.default is None and info.default_factory is None)
