"""Reads a gettext .po file as a catalogue. A sentence that cannot be used stays in English."""

import gettext
import io
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from babel import Locale, messages
from babel.messages.pofile import PoFileError, read_po

from ...market.errors import InputError
from .catalogue import COUNTS, ENGLISH, Catalogue
from .words import GAP

FOLDER = Path(__file__).parent / "catalogues"
TEMPLATE = FOLDER / "messages.pot"
SHIPPED = ("es", "zh")
_LINE = re.compile(r'(#.*|((msgctxt|msgid|msgid_plural|msgstr(\[\d\])?)\s+)?"(\\.|[^\\])*")?')
# The text has been decoded already, whatever its header says, and we have no use for its dates.
_IGNORED = re.compile(r'^"(Content-Type|POT-Creation-Date|PO-Revision-Date):.*', re.MULTILINE)


class Reading(NamedTuple):
    """`notes` tell the instructor what stays in English, and why."""

    catalogue: Catalogue
    notes: list[str]


@cache
def shipped() -> dict[str, Catalogue]:
    """By name, English first."""
    texts = {name: (FOLDER / f"{name}.po").read_text(encoding="utf-8") for name in SHIPPED}
    found = {name: read_catalogue(text, name).catalogue for name, text in texts.items()}
    return {ENGLISH.name: ENGLISH} | found


@cache
def template() -> dict[str, messages.Message]:
    """Every sentence of the game, by its English singular."""
    entries = _parsed(TEMPLATE.read_text(encoding="utf-8"), TEMPLATE.name)
    return {_forms(entry.id)[0]: entry for entry in entries if entry.id}


def read_catalogue(text: str, name: str) -> Reading:
    entries = _parsed(text, name)
    locale, plurals = _locale(entries, name), _plurals(entries, name)
    if "Plural-Forms" not in text:  # Babel's rule for French keeps its second form for millions
        plurals = [sorted(set(plurals)).index(form) for form in plurals]
    usable, notes, unknown = {}, [], 0
    for entry in entries:
        english, forms = _forms(entry.id)[0], _forms(entry.string)
        if not english or not any(forms):
            continue
        if english not in template():
            unknown += 1
        elif fault := _fault(entry, template()[english], set(plurals)):
            notes.append(f"The sentence at line {entry.lineno} stays in English: {fault}.")
        else:
            usable[english] = forms
    if unknown:
        notes.append(f"Sentences that the game does not have, and that are ignored: {unknown}.")
    if not entries.locale_identifier:
        notes.append(
            'Its header names no language, as in "Language: fr\\n", so it counts as English.'
        )
    return Reading(Catalogue(name, locale, usable, plurals), notes)


def _parsed(text: str, name: str) -> messages.Catalog:
    lines = [line.strip() for line in io.StringIO(text, newline=None)]
    for number, line in enumerate(lines, 1):
        if not _LINE.fullmatch(line):  # Babel would drop a letter in place of a missing quote
            raise InputError(
                f'{name}, line {number}: found {line[:60]!r}, where a .po file has msgid "…", '
                'msgstr "…" or a # comment. Check the straight quotes at both ends.'
            )
    plain = re.sub(r"(?m)^(msg\S+)\s+", r"\1 ", "\n".join(lines))
    plain = _IGNORED.sub('""', plain)
    try:
        return read_po(io.StringIO(plain), abort_invalid=True)
    except PoFileError as error:
        raise InputError(f"{name}, line {error.lineno + 1}: {error.args[0]}.") from None
    except (ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{name}: its header or an entry is not whole ({error}).") from None


def _fault(entry: messages.Message, original: messages.Message, plurals: set[int]) -> str | None:
    if entry.fuzzy:
        return "it is marked as fuzzy, or “needs work”"
    if entry.pluralizable != original.pluralizable:
        return "its msgid_plural must be as in the template"
    forms = _forms(entry.string)
    used = sorted(plurals) if original.pluralizable else [0]
    if blank := [index for index in used if not forms[index].strip()]:
        return f"this language needs a text for msgstr[{blank[0]}]"
    wanted = set(GAP.findall(_forms(original.id)[-1]))
    for index in used:
        found = set(GAP.findall(forms[index]))
        if original.pluralizable:
            found |= {"count"} & wanted  # "one channel" needs no figure
        if found != wanted:
            gaps = ", ".join(f"{{{gap}}}" for gap in sorted(wanted))
            return f"its gaps must be {gaps}" if gaps else "it must have no {gaps}"
    return None


def _locale(entries: messages.Catalog, name: str) -> Locale:
    if entries.locale_identifier and not entries.locale:
        raise InputError(
            f"{name}: the language {entries.locale_identifier!r} is unknown. "
            "Give a code such as fr or pt_BR."
        )
    return entries.locale or ENGLISH.locale


def _plurals(entries: messages.Catalog, name: str) -> list[int]:
    try:
        rule = gettext.c2py(entries.plural_expr)
        plurals = [rule(count) for count in COUNTS]
    except (ValueError, ArithmeticError, SyntaxError):
        plurals = [-1]
    if not set(plurals) <= set(range(entries.num_plurals)):
        raise InputError(
            f"{name}: the rule under Plural-Forms does not give one of its forms for every count. "
            "Delete that line to use the language's usual rule."
        )
    return plurals


def _forms(text: str | list[str] | tuple[str, ...] | None) -> list[str]:
    return [text] if isinstance(text, str) else list(text or [""])
